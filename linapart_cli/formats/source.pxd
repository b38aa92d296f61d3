import cython

cdef Py_ssize_t MARGIN

@cython.final
cdef class Source:
    cdef public str name, text
    cdef public Py_ssize_t start, line, column
    cdef public object size, stored
    cdef object _read, _blocks

    @cython.locals(end=Py_ssize_t)
    cpdef match(self, pattern, Py_ssize_t offset=*)
    cpdef str span(self, pattern, Py_ssize_t offset=*)
    cpdef Py_ssize_t after_blanks(self, Py_ssize_t offset) except -1
    cpdef bint has(self, str text) except -1
    cpdef Py_ssize_t safe_end(self) noexcept
    cpdef str peek(self, Py_ssize_t begin, Py_ssize_t end)
    cpdef str take(self, Py_ssize_t length)
    cpdef bint at_end(self) except -1

@cython.locals(last=Py_ssize_t)
cpdef tuple position(str text, Py_ssize_t line, Py_ssize_t column)
