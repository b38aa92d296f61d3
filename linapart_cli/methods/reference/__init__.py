"""The published methods, with which the default one is compared: the paper's elimination, Leinartas and Groebner."""
