import cython

cdef Py_ssize_t NOT_BEGUN

@cython.locals(codes=bytes, outer=list, begin=cython.Py_ssize_t, taken=cython.Py_ssize_t, at=cython.Py_ssize_t, character=cython.Py_UCS4)
cpdef list stretches_of_terms(str text, Py_ssize_t length)
cdef bint _ends_operand(Py_UCS4 character) noexcept
