import cython

from ..syntax.program cimport Program

cdef extern from *:
    ctypedef unsigned long long wide "unsigned __int128"

cdef int NUMBER, NAME, IMAGINARY, SUM, PRODUCT, POWER, RAISE
cdef unsigned long long MIX_1, MIX_2, WORD

@cython.final
cdef class Values:
    cdef Program program
    cdef object identity, point
    cdef long long first_prime, second_prime
    cdef long long[::1] residues
    cdef signed char[::1] known
    cdef dict keys

    cpdef of(self, int root)
    cpdef assign(self, int index, value)
    cdef int _make_room(self) except -1
    cdef inline void _descend(self, int index) except *
    cdef int _evaluate(self, int index) except -1
    cdef inline long long _arithmetic(self, int index, int lane, long long prime) except *
    @cython.locals(base=int, exponent=int)
    cdef bint _is_radical(self, int index) except -1
    @cython.locals(label=tuple, first=cython.longlong, second=cython.longlong)
    cdef tuple _key(self, int index)
    cdef long long _function(self, int index, int lane, long long key) except *

@cython.locals(word=cython.ulonglong)
cdef long long _mixed(long long key, unsigned long long residue) noexcept
cdef unsigned long long _permuted(unsigned long long word) noexcept
@cython.locals(product=wide)
cdef long long _times(long long left, long long right, unsigned long long prime) except -1
@cython.locals(result=cython.longlong)
cdef long long _power(long long base, long long exponent, long long prime) except -1
@cython.locals(previous=cython.longlong, multiplier=cython.longlong)
cdef long long _inverse(long long value, long long prime) except -1
