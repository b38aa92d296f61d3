"""What the statements of a FORM, Singular or Python file say about the expressions in it."""

import re

from ...syntax.dialects import DEN_NAMES, MATHEMATICA, NUM_NAMES, RAT_NAMES, Dialect, Names

NAME = r"\[[^\]\n]*\]|\$?[^\W\d]\w*"
# FORM takes every abbreviation of these keywords, in any case.
NONCOMMUTING = ("functions", "nfunctions", "ntensors", "ntable")
VECTORS = ("vectors",)
DECLARATION = r"(?i)(auto(?:declare)?[\s,]+)?([a-z]+)[\s,]+([^;]*)"
POLYRATFUN = rf"(?i)\bpolyratfun[\s,=]+({NAME})"
FORMAT = r"(?i)format[\s,]+(?:(mathematica)|normal|c|\w*fortran\w*|maple|reduce)\b"
SQUARE_CALL = r"\[(?<=\w\[)"
# FORM's i_ or pi_ beside an operator, where a pattern of Mathematica would not stand.
FORM_CONSTANT = r"[-+*/(]\s*p?i_(?![\w.:?])|(?<![\w$`])p?i_\s*[-+*/^]"
IMAGINARY_NUMBER = r"(?<![\w.])[0-9.]++(?:[eE][-+]?[0-9]+)?[jJ]\b"
RING = r"\bring\s+\w+\s*=\s*(\((?:[^()]|\([^()]*\))*\)|\w+)\s*,\s*(\((?:[^()]|\([^()]*\))*\)|\w+)"


def is_form_log(text: str) -> bool:
    marked = "FORM " in text or " sec" in text
    return marked and bool(re.search(r"(?m)^(?:T|Par)?FORM \d|^\s*W?Time =\s+[\d.]+ sec|^\s*[\d.]+ sec out of", text))


def after_form_statement(dialect: Dialect, statement: str) -> Dialect:
    match = re.match(DECLARATION, re.sub(r"(?m)^\*.*", "", statement))
    if match is None:
        return dialect
    auto, keyword, listed = match[1], match[2].lower(), re.sub(r"\([^)]*\)", "", match[3])
    names = re.findall(rf"(?:{NAME})(?:`[^']*')?", listed)
    # A range such as A1,...,A9, and a name with a preprocessor variable in it, declare more than they spell out.
    stems = [re.sub(r"[0-9]*(?:`.*)?\Z", "", name) for name in names if "..." in listed or "`" in name]
    for field, keywords in (("noncommuting", NONCOMMUTING), ("vectors", VECTORS)):
        if any(whole.startswith(keyword) for whole in keywords):
            old: Names = getattr(dialect, field)
            new = Names(old.whole.union(names), (*old.prefixes, *(names if auto else stems)))
            dialect = dialect._replace(**{field: new})  # type: ignore[arg-type]
    return dialect


def after_form_definition(dialect: Dialect, left: str, right: str) -> Dialect:
    """An expression that holds something which does not commute does not commute either."""
    names = dialect.noncommuting
    gamma = "_(" in right and re.search(r"(?i)\bg[5-7i]?_\(", right)
    if gamma or (names != Names() and any(map(names.has, re.findall(NAME, right)))):
        defined = re.findall(NAME, left)[:1]
        return dialect._replace(noncommuting=names._replace(whole=names.whole.union(defined)))
    return dialect


def prints_mathematica(statement: str, before: bool) -> bool:
    """Whether FORM prints in Mathematica's syntax after this statement."""
    match = re.match(FORMAT, statement)
    return bool(match[1]) if match else before


def with_form_functions(dialect: Dialect, text: str) -> Dialect:
    """Print with the functions that `text` uses, since the program that reads the output declares those."""
    declared = re.search(POLYRATFUN, text) if "olyr" in text.lower() else None
    den = dialect.den or _called(DEN_NAMES, text, dialect)
    rat = dialect.rat or (declared[1] if declared else _called(RAT_NAMES, text, dialect))
    return dialect._replace(den=den, rat=rat, sqrt=dialect.sqrt or _called(("sqrt_",), text, dialect))


def of_form_cell(dialect: Dialect, text: str) -> Dialect:
    """A cell that has rat gets its numerators into it. One that has neither rat nor den stays without."""
    dialect = with_form_functions(dialect, text)
    if used := _called((dialect.rat, *RAT_NAMES), text, dialect):
        return dialect._replace(rat=used, rat_numerators=True)
    return dialect if dialect.den else dialect._replace(rat=None)


def of_printed_form_cell(dialect: Dialect, text: str, as_mathematica: bool = False) -> Dialect:
    """Under `Format Mathematica`, FORM prints that syntax, but keeps its own names such as i_ and den."""
    if not as_mathematica and not re.search(SQUARE_CALL, text):
        return of_form_cell(dialect, text)
    declared = {field: getattr(dialect, field) for field in ("den", "rat", "noncommuting", "vectors")}
    square = MATHEMATICA._replace(imaginary="i_", sqrt=None, symmetric_dot=True, **declared)
    return of_form_cell(square._replace(num=dialect.num or _called(NUM_NAMES, text, square)), text)


def _called(names: tuple[str | None, ...], text: str, dialect: Dialect) -> str | None:
    """The first of these functions that the text calls."""
    calls = ((name, f"{name}{dialect.call}") for name in names if name)
    return next((name for name, call in calls if call in text and re.search(rf"(?<!\w){re.escape(call)}", text)), None)


def of_cell(dialect: Dialect, text: str) -> Dialect:
    """For a cell of any other language: with the spellings that it shows, and the head of its file did not."""
    if dialect.name == "mathematica":
        return dialect._replace(imaginary="i_") if "i_" in text and re.search(FORM_CONSTANT, text) else dialect
    if dialect.name == "plain" and dialect.power != "**" and "**" in text:
        dialect = dialect._replace(power="**")
    if dialect.language in ("python", "plain") and ("j" in text or "J" in text) and re.search(IMAGINARY_NUMBER, text):
        dialect = dialect._replace(imaginary="1j")
    return dialect


def after_singular_statement(dialect: Dialect, statement: str) -> Dialect:
    if statement.startswith("minpoly"):
        return dialect._replace(obstacle="its ring has a minpoly, and so relations that are not known here")
    ring = re.match(RING, statement)
    if ring is None:
        return dialect
    field, variables = (re.findall(r"\w+", part) for part in ring.groups())
    parameters = [name for name in field[1:] if not name.isdigit()]
    names = {*parameters, *(name for name in variables if not name.isdigit())}
    finite = bool(field and re.fullmatch(r"0*[1-9][0-9]*", field[0]))
    return dialect._replace(
        ring_variables=frozenset(variables),
        short_names=frozenset(names if all(len(name) == 1 for name in names) else ()),
        imaginary="i_" if "I" in names else "I",
        obstacle="its ring has a finite characteristic, in which a result might divide by zero" if finite else "",
    )


def of_python_script(dialect: Dialect, code: str) -> Dialect:
    """A script that computes with SymPy needs a function for exact numbers. It has the one that it imports."""
    if not re.search(r"(?m)^\s*(?:from|import)\s+(?:sympy|symengine)\b", code):
        return dialect
    if re.search(r"(?m)^\s*from\s+\w+\s+import\s+(?:\*|[\w\s,(]*\bRational\b)", code):
        return dialect._replace(rational="Rational", sqrt="sqrt")
    module = re.search(r"(?m)^\s*import\s+(sympy|symengine)(?:\s+as\s+(\w+))?", code)
    return dialect._replace(rational=f"{module[2] or module[1]}.Rational" if module else "")
