"""Seeded generators of inputs: the paper's benchmark families (its section 5), and tables shaped like IBP output."""

import random
from math import prod

from flint import fmpq_mpoly_ctx

# Letters of a one-mass box in eps, s and t, and of a five-point process in eps and four ratios of invariants.
BOX = ["s", "t", "s+t", "s-1", "t-1", "s+t-1"], ["eps", "2*eps-1", "eps-1", "2*eps-3"]
FIVE_POINT = (
    ["a", "b", "c", "d", "a+1", "a+b", "b+c", "c-1", "a-c+1", "b+c-1", "a+b-d", "a-c-d", "b-d-1"],
    ["eps-1", "2*eps-1", "3*eps-1", "4*eps-1"],
)


def names(stem: str, count: int) -> list[str]:
    return [f"{stem}{i}" for i in range(1, count + 1)]


def _row(rng: random.Random, length: int) -> list[int]:
    return [rng.randint(10**4, 10**5) for _ in range(length + 1)]


def _form(row: list[int], symbols: list[str]) -> str:
    return f"({row[0]}+" + "+".join(f"{number}*{symbol}" for number, symbol in zip(row[1:], symbols)) + ")"


def family(
    n: int, powers: list[int], spectators: int = 0, relations: int = 0, degree: int = 0, seed: int = 1
) -> tuple[str, str]:
    """(expression, variables): random letters with these powers, and more that are combinations of the first n."""
    rng, variables = random.Random(seed), names("x", n)
    symbols = variables + names("a", spectators)
    rows = [_row(rng, len(symbols)) for _ in powers]
    for _ in range(relations):
        weights = [rng.randint(1, 99) for _ in range(n)]
        rows.append([sum(w * row[i] for w, row in zip(weights, rows)) for i in range(len(symbols) + 1)])
    letters = [_form(row, symbols) + (f"^{m}" if m > 1 else "") for row, m in zip(rows, powers + [1] * relations)]
    top = _form(_row(rng, n), [f"{x}^{degree}" for x in variables]) if degree else "1"
    return f"{top}/({'*'.join(letters)})", ",".join(variables)


def denominators(rng: random.Random, alphabet: tuple[list[str], list[str]], weight: int) -> str:
    """A cell with numerator 1 and the given total power."""
    powers: dict[str, int] = {}
    for _ in range(weight):
        letter = rng.choice(alphabet[rng.random() < 0.2])
        powers[letter] = powers.get(letter, 0) + 1
    return "1/(" + "*".join(f"({letter})" + (f"^{m}" if m > 1 else "") for letter, m in powers.items()) + ")"


def coefficient(rng: random.Random, alphabet: tuple[list[str], list[str]], variables: str, terms: int) -> str:
    """A short sum of partial fractions, put over one denominator as a reduction program would leave it."""
    context = fmpq_mpoly_ctx.get(tuple(variables.split(",")), "lex")
    letters = {text: type(context.gen(0))(text, context) for part in alphabet for text in part}
    summands = []
    for _ in range(terms):
        chosen = [*rng.sample(alphabet[0], min(3, context.nvars() - 1)), rng.choice(alphabet[1])]
        summands.append((rng.choice([-6, -3, -2, -1, 1, 2, 3, 4]), {text: rng.choice([1, 1, 2]) for text in chosen}))
    highest = {text: max(powers.get(text, 0) for _, powers in summands) for text in letters}
    top = context.constant(0)
    for number, powers in summands:
        term = context.constant(number)
        for text, letter in letters.items():
            term *= letter ** (highest[text] - powers.get(text, 0))
        top += term
    bottom = "*".join(f"({text})" + (f"^{m}" if m > 1 else "") for text, m in highest.items() if m)
    return f"({str(top).replace(' ', '')})/({bottom})"


def large_coefficient(rng: random.Random, power: int) -> str:
    """A sum of 200 fractions over their common denominator, which has each of the five-point letters to `power`."""
    context = fmpq_mpoly_ctx.get(("a", "b", "c", "d", "eps"), "lex")
    powers = dict.fromkeys(FIVE_POINT[0], power) | dict.fromkeys(FIVE_POINT[1], 2)
    letters = {text: type(context.gen(0))(text, context) for text in powers}
    bottom, top = prod(letters[text] ** m for text, m in powers.items()), context.constant(0)
    for _ in range(200):
        chosen = [*rng.sample(FIVE_POINT[0], 3), rng.choice(FIVE_POINT[1])]
        top += rng.randint(-999, 999) * bottom / prod(letters[text] ** rng.randint(1, powers[text]) for text in chosen)
    return f"({str(top).replace(' ', '')})/({'*'.join(f'({text})^{m}' for text, m in powers.items())})"


def rules(rng: random.Random, count: int, terms: int) -> str:
    """Many small reduction rules in eps, s and t."""

    def integral() -> str:
        return f"G[{','.join(str(rng.randint(0, 2)) for _ in range(7))}]"

    sums = (
        " + ".join(f"{integral()}*{coefficient(rng, BOX, 'eps,s,t', terms)}" for _ in range(4)) for _ in range(count)
    )
    return "{" + ",\n".join(f"{integral()} -> {text}" for text in sums) + "}\n"


def mass_sum(rng: random.Random, count: int) -> str:
    """One long sum in the squares of m1 to m6, with functions of the masses."""
    masses, terms = names("m", 6), []
    for _ in range(count):
        below = "".join("*({}^2-{}^2)^(-{})".format(*rng.sample(masses, 2), rng.randint(1, 2)) for _ in range(2))
        above = f"{rng.randint(1, 9)}*{rng.choice(masses)}^{rng.choice([2, 4, 6])}"
        terms.append(f"{above}*f({','.join(rng.sample(masses, 2))}){below}")
    return "+".join(terms) + "\n"


def nested(rng: random.Random, terms: int) -> str:
    """An amplitude as products of a few brackets in scalar products, some of which cancel."""
    products = [f"sp[p{i},k{j}]" for i in range(4) for j in range(3)]
    brackets = [f"({'+'.join('*'.join(rng.sample(products, 2)) for _ in range(3))}-1)" for _ in range(8)]
    brackets += [f"((1-y^2)*{rng.choice(brackets)}/(y^2-1)+I*{rng.choice(brackets)}^2)" for _ in range(4)]
    brackets.append(f"Sqrt[{brackets[-1]}]")
    return "+".join("{}*{}^3*{}/{}^2/{}".format(rng.randint(1, 9), *rng.sample(brackets, 4)) for _ in range(terms))


def cliffs(rng: random.Random) -> dict[str, tuple[str, str]]:
    """Inputs with their variables, each a small step away from an easy one."""
    shifts = "abcdefgh"
    plane = "*".join(f"({i % 3 + 1}*x+{i // 3 + 1}*y+{name})^2" for i, name in enumerate(shifts))
    line = "*".join(f"(x+{name})^2" for name in shifts)
    small = ("{}/((x+{})*(x+{})^2*(x+{}))".format(rng.randint(1, 99), *rng.sample(shifts, 3)) for _ in range(100))
    return {
        "prefactor": (f"(1+eps)/(eps*{plane})", "x,y,eps"),
        "improper": (f"x^16/({plane})", "x,y"),
        "imaginary_letter": (f"1/((x+I)*{line})", "x"),
        "sum_with_spectators": ("+".join(small), "x"),
        "roots": ("1/(" + "*".join(f"(x-Sqrt[{p}])" for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)) + ")", "x"),
        "long_sum": ("+".join(denominators(rng, FIVE_POINT, 4) for _ in range(10_000)), "a,b,c,d,eps"),
    }


def matrix(rows: list[list[str]]) -> str:
    return "{" + ",\n ".join("{" + ",\n  ".join(row) + "}" for row in rows) + "}\n"


# A planar double box with two numerators, and two more propagators that depend on those nine.
DOUBLE_BOX = {
    "integralfamilies.yaml": """integralfamilies:
  - name: dbox
    loop_momenta: [k1, k2]
    propagators:
      - [k1, 0]
      - [k1+p1, 0]
      - [k1+p1+p2, 0]
      - [k2, 0]
      - [k2-p4, 0]
      - [k2+p1+p2, 0]
      - [k1-k2, 0]
      - [k1-p4, 0]
      - [k2+p1, 0]
      - [k1, m2]
      - [k2-p1-p2, 0]
""",
    "kinematics.yaml": """kinematics:
  incoming_momenta: [p1, p2, p3, p4]
  momentum_conservation: [p3, -p1-p2-p4]
  kinematic_invariants: [[s, 2], [t, 2], [m2, 2]]
  scalarproduct_rules:
    - [[p1, p1], 0]
    - [[p2, p2], 0]
    - [[p4, p4], 0]
    - [[p1+p2, p1+p2], s]
    - [[p1+p4, p1+p4], t]
    - [[p2+p4, p2+p4], -s-t]
""",
}


def double_box_integrals(rng: random.Random, count: int) -> list[str]:
    """Distinct ones with five to nine propagators, up to two dots, and numerators of rank up to three."""
    found: dict[str, None] = {}
    while len(found) < count:
        lines = rng.sample([0, 1, 2, 3, 4, 5, 6, 9, 10], rng.randint(5, 9))
        indices = [int(i in lines) for i in range(11)]
        for i in rng.choices(lines, k=rng.randint(0, 2)):
            indices[i] += 1
        for i in rng.choices([i for i in range(11) if i not in lines], k=rng.randint(0, 3)):
            indices[i] -= 1
        found[f"dbox[{','.join(map(str, indices))}]"] = None
    return list(found)
