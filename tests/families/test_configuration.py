"""The configuration of Kira and Reduze, and cut propagators."""

import random
import re
from pathlib import Path

import inputs
import pytest
import sympy
from support import run, through

KINEMATICS = """kinematics:
  incoming_momenta: [p1, p2]
  outgoing_momenta: [q]
  momentum_conservation: [q, p1+p2]
  kinematic_invariants: [[s, 2], [m2, 2]]
  scalarproduct_rules:
    - [[p1, p1], 0]
    - [[p2, p2], m2]
    - [[q, q], "s"]
"""


def configure(propagators, cuts="", kinematics=KINEMATICS, loops="k"):
    head = f"integralfamilies:\n  - name: T\n    loop_momenta: [{loops}]\n    top_level_sectors: [b111]\n"
    lines = "".join(f"      - {propagator}\n" for propagator in propagators)
    Path("integralfamilies.yaml").write_text(f"{head}    propagators:\n{lines}    cut_propagators: [{cuts}]\n")
    Path("kinematics.yaml").write_text(kinematics)


def split(text, code=0):
    return through(text, "--families", ".", "--check", code=code).strip()


@pytest.mark.parametrize(
    ("propagator", "explicit"),
    [
        ("[k+q, m2]", "k.k + 2 k.p1 + 2 k.p2 + s - m2"),
        ('["k-p1+p2", "m2^2"]', "k.k - 2 k.p1 + 2 k.p2 + 2 m2 - s - m2^2"),
        ('["(k+p2)^2", 0]', "k.k + 2 p2.k + m2"),
        ('["k^2-2*u*k*p1", 1]', "k.k - 2 u k.p1 - 1"),
        ("{bilinear: [[k, q], s]}", "k.q - q.q"),
    ],
)
def test_the_forms_of_a_propagator(propagator, explicit):
    configure([propagator])
    assert split(f"1/({explicit})") == "T[1]"


def test_the_rules_are_solved_and_what_they_leave_open_stays():
    configure(["[k, 0]"], kinematics=KINEMATICS.replace("    - [[p1, p1], 0]\n", ""))
    assert split("{(2 p1.p2 + p1.p1) T[1], p2.p2}") == "{T[1]*(-(m2-s)), m2}"


def test_a_loop_momentum_in_another_notation_gets_a_warning():
    configure(["[k, 0]"])
    assert "cannot express sp[k,p1]" in run("decompose", "--families", ".", stdin="sp[k,p1] T[1]").stderr


def test_a_list_of_integrals_as_kira_takes_it():
    configure(["[k, 0]", "[k, m2]"])
    assert split("T[1,1]\nT[2,0]\n") == "T[0,1]*(1/m2) + T[1,0]*(-1/m2)\nT[2,0]"


def test_no_term_gains_or_loses_a_cut_propagator():
    configure(["[k, 0]", "[k+p1, 0]", "[k-p1, 0]"], cuts="1")
    assert split("{T[1,1,1], T[0,1,1], T[1,-1,0] - T[1,0,-1]}") == "{-T[1,2,0], 0, T[1,-1,0]*(2)}"


def principal_part(text, propagators, cuts):
    """By SymPy: the part with a pole in each of the cut propagators, which are the symbols `cuts`."""
    names = {"T": lambda *a: sympy.prod(d**-i for d, i in zip(propagators, a, strict=True)), "s": 7, "m2": 3}
    part = sympy.sympify(re.sub(r"T\[(.*?)\]", r"T(\1)", text), names)
    for cut in cuts:
        regular = sympy.cancel(part * cut**3)
        part = sum(regular.diff(cut, k).subs(cut, 0) / sympy.factorial(k) * cut ** (k - 3) for k in range(3))
    return part


@pytest.mark.parametrize("seed", range(6))
def test_two_cuts_with_dots(seed):
    rng, (a, b, c) = random.Random(seed), sympy.symbols("a b c")
    configure(["[k, m2]", "[k+p1, 0]", "[k, 0]", "[k-p1, 0]", "[k+p2, 0]", "[k+p1+p2, 0]"], cuts="1, 2")
    propagators = [a, b, a + 3, 2 * (a + 3) - b, c, b + c - (a + 3) + 7 - 3]
    text = f"T[{rng.randint(1, 3)},{rng.randint(1, 2)},{','.join(str(rng.randint(-1, 1)) for _ in range(4))}]"
    result = split(text)
    assert not re.search(r"T\[(?:\d,)?[-0]", result)
    assert sympy.cancel(principal_part(f"{text} - ({result})", propagators, [a, b])) == 0
    assert split(f"(k.k - m2) {text} - k.k {text} + m2 {text} + {text}") == result


@pytest.mark.parametrize(
    ("result", "code"),
    [("T[2,0]/m2 - T[1,0]/m2^2", 0), ("T[2,0]/m2", 1), ("T[2,0]/m2 - T[1,0]/m2^2 + T[0,1]", 1)],
)
@pytest.mark.parametrize("original", ["T[2,1]", "k.k T[2,2] Sqrt[2]^3/Sqrt[8]"])
def test_the_check_sees_the_derivative_on_the_cut(original, result, code):
    configure(["[k, m2]", "[k, 0]"], cuts="1")
    Path("a.m").write_text(original)
    Path("b.m").write_text(result)
    assert ("passed" if code == 0 else "failed") in run("check", "a.m", "b.m", "--families", ".", code=code).stderr


def test_a_pole_on_the_cut_is_refused():
    configure(["[k, 0]", "[k+p1, 0]", "[k-p1, 0]"], cuts="1, 2")
    assert split("T[1,1,1]", code=3) == "T[1,1,1]"


@pytest.mark.parametrize(
    ("propagator", "cuts", "said"),
    [
        ("[k+r, 0]", "", "integralfamilies.yaml:6:10: this is neither a momentum"),
        ("[p1, 0]", "", "no loop momentum"),
        ("[k, 0, 0]", "", "a list of 2 items"),
        ('["k+", 0]', "", "cannot read"),
        ("[k, 0", "", "this is not YAML"),
        ("[k, 0]", "2", "count from 1 to 1"),
        ("!!python/object/apply:os.mkdir [made]", "", "a list of 2 items"),
    ],
)
def test_a_bad_configuration_is_refused_with_its_place(propagator, cuts, said):
    configure([propagator], cuts)
    assert said in run("decompose", "--families", ".", stdin="T[1]", code=2).stderr
    assert not Path("made").exists()


def test_contradicting_rules_are_refused():
    configure(["[k, 0]"], kinematics=KINEMATICS + "    - [[p1, p2], s]\n")
    assert "contradict" in run("decompose", "--families", ".", stdin="T[1]", code=2).stderr


def test_files_as_editors_save_them():
    configure(["[k,\t0]  # massless", "[k, m2]"])
    clean = split("T[1,1]")
    for path in map(Path, ("integralfamilies.yaml", "kinematics.yaml")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert split("T[1,1]") == clean == "T[0,1]*(1/m2) + T[1,0]*(-1/m2)"


def test_two_loops_in_the_pool_and_parts_of_other_kinematics():
    Path("config").mkdir()
    for name, text in inputs.DOUBLE_BOX.items():
        Path("config", name).write_text(text)
    integrals = inputs.double_box_integrals(random.Random(1), 40)
    Path("a.m").write_text("{" + ",\n".join(integrals) + "}\n")
    run("decompose", "a.m", "--families", ".", "-o", "b.m", "-j", 2)
    assert "40 cells passed" in run("check", "a.m", "b.m", "--families", "config", "--points", 2).stderr
    for share in (1, 2):
        run("decompose", "a.m", "--families", ".", "--shard", f"{share}/2", "-o", f"{share}.part")
    assert run("merge", "1.part", "2.part").stdout == Path("b.m").read_text()
    Path("config/kinematics.yaml").write_text(inputs.DOUBLE_BOX["kinematics.yaml"].replace("], s]", "], 2*s]"))
    run("decompose", "a.m", "--families", ".", "--shard", "2/2", "-o", "2.part")
    assert "is foreign" in run("merge", "1.part", "2.part", code=2).stderr
