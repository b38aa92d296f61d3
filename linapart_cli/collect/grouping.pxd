import cython

from ..syntax.program cimport Program

cdef int NUMBER, SUM, PRODUCT, POWER, MOST_PIECES, BYTES_PER_PIECE

@cython.final
cdef class Grouping:
    cdef Program program
    cdef list texts

    @cython.locals(index=int, needed=list)
    cpdef list steps(self, int root)
    cdef list _groups(self, int index)
    @cython.locals(group=list, pieces=list, others=list)
    cdef void _add_term(self, int term, dict texts) except *
    cdef str _monomial(self, int index)
    cdef str _signed(self, int index)
