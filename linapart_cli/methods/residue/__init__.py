"""The default method, with its kernels and the arrangements of letters that they walk."""
