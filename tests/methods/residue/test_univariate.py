import pytest
import symengine
from support import decompose, value


@pytest.mark.parametrize(
    "text",
    [
        "x^9/((x^2+x+1)^2*(x^3-2)*(x+3))",
        "x^2/((x-a)*(x^2+b*x+c)^2*(x^3+d))",
        "x^7/((a*x^2+1)^2*(b*x-1))",
        "1/((x^2+b*x+c)^6*(x-a)^5)",
        "1/(x^2+1)+x/((x^2+1)*(x^2+2))",
    ],
)
def test_each_term_has_one_denominator_of_higher_degree(text):
    result = decompose(text, "x")
    assert value(result) == value(text)
    x = symengine.Symbol("x")
    for coefficient, poles in result.terms:
        assert len(poles) <= 1
        for denominator, _ in poles:
            degree = next(k for k in range(9) if denominator.diff(x, k + 1).expand() == 0)
            assert coefficient.diff(x, degree).expand() == 0
    assert str(decompose(str(result), "x")) == str(result)


def test_no_factor_only_makes_denominators_coprime():
    result = decompose("1/((x^2-1)*(x-1)*(x^2+5*x+6))", factor=False)
    assert {str(letter) for _, poles in result.terms for letter, _ in poles} == {"-1 + x", "1 + x", "6 + 5*x + x**2"}
    assert value(result) == value("1/((x^2-1)*(x-1)*(x^2+5*x+6))")
