import cython

from .program cimport Program

cdef int SUM, PRODUCT, POWER

cpdef list reachable(Program program, roots, int opened=*, int wanted=*)
cdef int _visit(Program program, int index) except -1
@cython.locals(index=int)
cpdef list denominators(Program program, roots)
cpdef list in_denominators(Program program, roots, int wanted)
@cython.locals(index=int)
cpdef set holding(Program program, int root, held)
@cython.locals(index=int)
cpdef int substituted(Program program, int root, dict replacements) except -1
@cython.locals(index=int)
cpdef fold(Program program, int root, step, int opened=*)
