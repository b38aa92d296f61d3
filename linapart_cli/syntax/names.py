"""When two spellings are one name, and what a name becomes in a dialect that would misread it."""

import re
from functools import lru_cache

from ..errors import Refused
from .dialects import Dialect

_GREEK = "Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho FinalSigma Sigma"
GREEK = [*_GREEK.split(), "Tau", "Upsilon", "Phi", "Chi", "Psi", "Omega"]
# Both epsilons and both phis of a pasted formula stand for the ordinary letter.
LETTERS = {
    **{0x3B1 + i: f"\\[{name}]" for i, name in enumerate(GREEK)},
    **{0x391 + i: f"\\[Capital{name}]" for i, name in enumerate(GREEK) if name != "FinalSigma"},
    **{0x3F5: "\\[Epsilon]", 0x3D5: "\\[Phi]", 0xB5: "\\[Mu]"},
}
CONSTANTS = {"\\[Pi]": "Pi", "pi": "Pi", "pi_": "Pi", "\\[ExponentialE]": "E"}
FUNCTIONS = {name.lower(): name for name in ("Log", "Exp", "Sin", "Cos", "Tan", "Zeta", "Gamma", "PolyLog")}
FUNCTIONS |= {"ln": "Log", "ln_": "Log", "sin_": "Sin", "cos_": "Cos", "tan_": "Tan"}
# Mathematica evaluates or protects these. E and I are handled apart, since other programs mean the same by them.
RESERVED = frozenset(
    "C D K N O Abs Arg Det Dot Im Re Tr Sum Max Min Mod Power Plus Times List Sign Degree Null".split()
)
SUFFIX = "sym"
UNDEFINED = frozenset({"Infinity", "ComplexInfinity", "Indeterminate", "DirectedInfinity", "\\[Infinity]", "zoo"})

# Characters that arrive by copy and paste, with replacements of the same length so that columns stay right.
PASTED = {
    **dict.fromkeys(map(ord, "\u2212\u2013\u2010\u2011\u2012\u2014\uff0d"), "-"),
    **dict.fromkeys(map(ord, "\u00d7\u00b7\u22c5\u2217\u2062"), "*"),
    **dict.fromkeys(map(ord, "\u2215\u2044\u00f7"), "/"),
    **dict.fromkeys([0xA0, 0x202F, 0x205F, 0x3000, 0xFEFF, 0x2060, *range(0x2000, 0x200C)], " "),
    0xDCA0: " ",  # the non-breaking space of Latin-1, as an undecodable byte
}


@lru_cache(maxsize=4096)
def spelled(name: str) -> str:
    """The same for all spellings that one program takes for one name."""
    name = name.removeprefix("Global`").translate(LETTERS)
    return "Pi" if name == "\\[Pi]" else name


def folded(name: str, head: bool = False) -> str:
    """The same for the ways in which different programs spell one name; `head` for that of a function."""
    name = spelled(name)
    return (FUNCTIONS if head else CONSTANTS).get(name, name)


def stripped(name: str, head: bool = False) -> str:
    """The same for a name and for whatever `translated` makes of it."""
    return re.sub(r"[^A-Za-z0-9]", "", folded(name, head)).removesuffix(SUFFIX)


def translated(name: str, source: Dialect, target: Dialect, head: bool = False) -> str:
    """The name as `target` must spell it to read it as the same ordinary symbol or known function."""
    if source.name == target.name or target.name == "latex":
        return name
    known = folded(name, head)
    if head and known in FUNCTIONS.values() and target.name != "form":
        return known if target.name == "mathematica" else known.lower()
    if known == "Pi" and not head:
        return "pi_" if target.name == "form" else "Pi"
    if target.name == "mathematica":
        new = re.sub(r"[_.$\[\]]", "", name) if source.name == "form" else name.replace("_", "")
        misread = new in RESERVED or (source.name == "form" and new in ("E", "I"))
        legal = re.fullmatch(r"[^\W\d_][^\W_]*", new)
    else:
        new = re.sub(
            r"[\\\[\]`$.]" if target.name == "plain" else r"[\\\[\]`$_]", "", known if known.isascii() else name
        )
        misread = (
            new in ("I", "E") if source.name == "form" else new in ("den", "Den", "num", "Num", "rat", "Rat", "prf")
        )
        misread = misread and "form" in (source.name, target.name)
        legal = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", new)
    if not legal:
        raise Refused(f"the name {name} cannot be written in {target.name} syntax; rename it in the input")
    return new + SUFFIX if misread else new
