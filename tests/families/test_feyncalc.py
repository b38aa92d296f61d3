"""FeynCalc's topologies, propagators and scalar products. The right values follow from its manual's definitions."""

from pathlib import Path

import pytest
from support import run, through

TOPOLOGIES = """(* saved (* by hand *) *)
topos = {FCTopology[bub, {SFAD[{{k, 0}, {m^2, 1}, 1}], FAD[k + q], SFAD[{{0, k.n}, {0, 1}, 1}]}, {k}, {q, n},
   {Hold[SPD][q] -> s, Hold[Pair][Momentum[n, D], Momentum[n, D]] -> 0, Hold[SP][q, q] -> s, 0 -> 0}, {}],
 FCTopology["tad", {FeynAmpDenominator[StandardPropagatorDenominator[Momentum[k, D], 0, -M^2, {1, 1}]],
    SFAD[k]}, {k}, {}, {}, {}],
 FCTopology[odd, {CFAD[k]}, {k}, {}, {}, {}]};
"""


def split(text, topologies=TOPOLOGIES, code=0):
    Path("topologies.m").write_text(topologies)
    return run("decompose", "--families", "topologies.m", "--check", stdin=f"{{{text}}}", code=code)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("FAD[{k, m}, k + q]", "GLI[bub,{1,1,0}]"),
        ("FAD[{-k, m, 2}] FAD[-k - q]^3", "GLI[bub,{2,3,0}]"),
        ("SFAD[{k, m^2}, {{0, n.k}}]", "GLI[bub,{1,0,1}]"),
        ("SFAD[{{k, 2 k.q}, {-s, 1}, 2}]", "GLI[bub,{0,2,0}]"),
        ("SFAD[{{I k, 0}, {-m^2, -1}}]", "-GLI[bub,{1,0,0}]"),
        ("GFAD[{{SPD[k] - m^2, 1}, 3}]", "GLI[bub,{3,0,0}]"),
        ("FeynAmpDenominator[PropagatorDenominator[Momentum[k, D] + Momentum[q, D], 0]]", "GLI[bub,{0,1,0}]"),
        ("1/(k.(k + 2 q) + SPD[q])", "GLI[bub,{0,1,0}]"),
        ("SPD[n, x n + 2 k] GLI[bub, {0, 0, 2}]", "GLI[bub,{0,0,1}]*(2)"),
        ("Pair[Momentum[k + q, D], Momentum[k + q, D]] FAD[k + q, k + q]", "GLI[bub,{0,1,0}]"),
        ("FAD[k, {k, M}]", 'GLI["tad",{0,1}]*(-1/M^2) + GLI["tad",{1,0}]*(1/M^2)'),
        ("BL[tad, {1, 1}] M^2", "-BL[tad,{0,1}] + BL[tad,{1,0}]"),
    ],
)
def test_propagators_and_products(text, result):
    done = split(text)
    assert done.stdout == f"{{{result}}}\n" and "warning" not in done.stderr


def test_they_are_read_for_any_family():
    flags = "-v", "k.k,k.q", "--family", "G[k.k, (k+q).(k+q)]"
    assert through("{FAD[k, k+q] SPD[k, k+2 q]}", *flags) == "{G[1,0] + G[1,1]*(-(q . q))}\n"


@pytest.mark.parametrize(
    "text", ["SP[k, q]", "FAD[{k, m, a}]", "SPD[k q, n]", "Pair[Momentum[k], Momentum[q]]", "A.(k+q)"]
)
def test_what_is_not_understood_stays_and_is_warned_of(text):
    assert "cannot express" in split(f"{text} FAD[k]").stderr


@pytest.mark.parametrize(
    "text",
    ["SFAD[{{0, -k.n}}] + SFAD[{{0, k.n}}]", "SFAD[{{0, -k.n}}]", "SFAD[{{0, k.n}, {0, -1}}]", "SFAD[{k, {m^2, -1}}]"],
)
def test_another_i0_is_warned_of(text):
    assert "i0" in split(text).stderr


def test_both_signs_reversed_are_the_same_i0():
    done = split("SFAD[{{0, -k.n}, {0, -1}}]")
    assert done.stdout == "{-GLI[bub,{0,0,1}]}\n" and "i0" not in done.stderr


def test_a_topology_that_cannot_be_used_harms_only_its_integrals():
    assert "CFAD[k]" in split("GLI[odd, {1}]", code=3).stderr


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("odd, {CFAD[k]}, {k}, {}, {}, {}]};", "odd, {", "topologies.m:6:2: this FCTopology is never closed"),
        ("odd", "bub", "another topology bub"),
        ("{k}, {}, {}, {}]}", "{k}, {q}, {SPD[q] -> t}, {}]}", "q.q is t here, and s before"),
        ("0 -> 0", "SPD[q + n] -> t", "topologies.m:2:10: the rule for SPD[q+n]"),
        ("};", "} /. m -> 0;", "may change the topologies"),
        ("FCTopology", "Topology", "it has no FCTopology"),
    ],
)
def test_faults_of_the_file(old, new, said):
    assert said in split("1", TOPOLOGIES.replace(old, new), code=2).stderr


@pytest.mark.parametrize(("rule", "mass"), [("m -> 3", "9"), ("m^2 -> mm", "mm")])
def test_rules_for_symbols(rule, mass):
    assert split(f"SFAD[{{k, {mass}}}]", TOPOLOGIES.replace("0 -> 0", rule)).stdout == "{GLI[bub,{1,0,0}]}\n"
