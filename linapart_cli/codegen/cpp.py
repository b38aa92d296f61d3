"""C++11: a template over the type of the numbers."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from flint import fmpq

from .c import NOT_INLINED, C

KEYWORDS = """and and_eq bitand bitor catch class co_await co_return co_yield compl concept const_cast consteval
constinit decltype delete dynamic_cast explicit export friend mutable namespace new noexcept not not_eq operator or
or_eq private protected public reinterpret_cast requires static_cast template this throw try typeid typename using
virtual xor xor_eq std T""".split()
HEXADECIMAL_DIGITS = 64  # of a constant: 77 decimal ones
LARGEST_PLAIN = 1 << 24  # whole numbers up to this are exact in every type
# The digits are added from the top for as long as that is exact. The first that is not brings the only rounding, and
# half a unit more stands for all that follow it.
ROUNDING = """
struct Constant { const char *digits; int exponent; };

// The hexadecimal digits, with a point after the first, times 16 to the exponent: rounded once to the nearest T.
template <typename T> T rounded(const Constant &constant)
{
    T sum(0), unit(1);
    for (const char *at = constant.digits; *at; ++at, unit = unit/T(16)) {
        const T term = T(*at - (*at < 'a' ? '0' : 'a' - 10))*unit, next = sum + term;
        if (!(next - sum == term)) {
            sum = at[1] ? sum + (term + unit/T(2)) : next;
            break;
        }
        sum = next;
    }
    for (int i = 0; i < constant.exponent; ++i) sum = sum*T(16);
    for (int i = 0; i > constant.exponent; --i) sum = sum/T(16);
    return sum;
}
"""
TABLE = """
template <typename T> std::vector<T> all_rounded()
{
    std::vector<T> values;
    for (const Constant &constant : constants) values.push_back(rounded<T>(constant));
    return values;
}
"""
QUADMATH = ["#if defined(__SIZEOF_FLOAT128__) && defined(__has_include)", "#if __has_include(<quadmath.h>)"]


class Cpp(C):
    title, imaginary, complex_zero = "C++", "T(0, 1)", "T(0)"
    reserved = C.reserved | frozenset(KEYWORDS)
    type = "T"

    @cached_property
    def constants(self) -> dict[tuple[str, int], int]:
        return {}

    def number(self, value: fmpq) -> str:
        if value.q == 1 and value <= LARGEST_PLAIN:
            return f"T({value})"
        return self.entry("c", self.constants.setdefault(_hexadecimal(value), len(self.constants)))

    def call(self, name: str, args: list[str]) -> str:
        return f"{self.interface.name}_detail::{name.title()}({', '.join(f'T({arg})' for arg in args)})"

    def lines(self) -> Iterator[str]:
        name, with_quadmath = self.interface.name, self.called and not self.interface.is_complex
        yield from self.comment()
        yield from (f"#ifndef LINAPART_{name}_INCLUDED", f"#define LINAPART_{name}_INCLUDED", "")
        yield from (f"#include <{header}>" for header in ("cmath", "complex", "vector"))
        if with_quadmath:
            yield from (*QUADMATH, "#include <quadmath.h>", "#endif", "#endif")
        yield from ("", *NOT_INLINED, "", f"namespace {name}_detail {{")
        yield from self._functions()
        if with_quadmath:
            yield from ("", *QUADMATH, *self._quadruple_functions(), "#endif", "#endif")
        yield from self._table()
        if len(self.parts) > 1:
            for number, part in enumerate(self.parts, 1):
                head = f"template <typename T> LINAPART_PART void part{number}"
                yield from self.function(head, part.arrays, self.body(part))
        yield from ("", "}  // namespace", "#undef LINAPART_PART")
        table = [f"static const std::vector<T> table = {name}_detail::all_rounded<T>();", "const T *c = table.data();"]
        body = chain(table if self.constants else [], self.main(f"{name}_detail::part"))
        yield from self.function(f"template <typename T> void {name}", ["in", "out"], body)
        yield from ("", "#endif")

    def _functions(self) -> Iterator[str]:
        """A type of a library brings its own, which are found by their argument."""
        for name, count in sorted(self.called.items()):
            parameters, args = ", ".join(f"T {x}" for x in "xy"[:count]), ", ".join("xy"[:count])
            body = f"using std::{name}; return {name}({args});"
            yield f"template <typename T> T {name.title()}({parameters}) {{ {body} }}"

    def _quadruple_functions(self) -> Iterator[str]:
        for name, count in sorted(self.called.items()):
            parameters, args = ", ".join(f"__float128 {x}" for x in "xy"[:count]), ", ".join("xy"[:count])
            function = "fabsq" if name == "abs" else f"{name}q"
            yield f"inline __float128 {name.title()}({parameters}) {{ return {function}({args}); }}"

    def _table(self) -> Iterator[str]:
        if self.constants:
            yield from ROUNDING.splitlines()
            yield from ("", "static const Constant constants[] = {")
            yield from (f'    {{"{digits}", {exponent}}},' for digits, exponent in self.constants)
            yield from ("};", *TABLE.splitlines())


def _hexadecimal(value: fmpq) -> tuple[str, int]:
    """The leading digits of a positive number, and the exponent of the first. A last 1 stands for any that follow."""
    shift = HEXADECIMAL_DIGITS - (value.p.bit_length() - value.q.bit_length()) // 4
    scaled = value * fmpq(16) ** shift
    digits = f"{int(scaled.floor()):x}"
    return digits.rstrip("0") if scaled.q == 1 else f"{digits}1", len(digits) - 1 - shift


LANGUAGE = Cpp
