"""One expression parser and one printer. What differs between programs is data, in `dialects`."""
