LANGUAGES = ("c", "cpp", "fortran", "python")
