"""Write the samples of data/. They are seeded, so running this again changes nothing."""

import random
import sys
from pathlib import Path

from inputs import BOX, coefficient, matrix

PAPER = """(* The small examples of Fekeshazy and Kardos, "LinApart3", sections 3 and 4, in x, y and z. *)
{1/(x^2 y (x + y) (x + y - 1)),
 1/(x y (x + y - 1)),
 1/(x y z (x + y + z - 1)),
 1/((s - x) (t - y) (s + t - x - y - 1)),
 (x + 2 y)/((x - y) y (x + y - 1)),
 x^3/((x - y) y (x + y - 1)),
 1/((x^2 + y^2) (x + 1) (y - 2)),
 1/((x^2 + y^2) (x + y) (x - y + 1)),
 x^2/(y (x + y) (x + y - 1)),
 1/(y (x + y) (x + y - 1)),
 1/(x y z (x + y)^2 (y + z - 1)^3 (x + z - 2)^5 (x + y + z - 3)^3)}
"""

FAMILY = """# A one-loop triangle with one more propagator than it has scalar products.
integralfamilies:
  - name: "tri"
    loop_momenta: [k]
    propagators:
      - ["k", 0]
      - ["k+p1", 0]
      - ["k+p1+p2", 0]
      - ["k", "m2"]
"""
TOPOLOGIES = """(* A one-loop self-energy with one propagator too many, as FeynCalc writes its topologies. *)
{FCTopology[self, {SFAD[{{k, 0}, {0, 1}, 1}], SFAD[{{k, 0}, {m^2, 1}, 1}], SFAD[{{k + q, 0}, {0, 1}, 1}]},
  {k}, {q}, {Hold[SPD][q, q] -> s}, {}]}
"""
KINEMATICS = """kinematics:
  incoming_momenta: [p1, p2]
  outgoing_momenta: [q]
  momentum_conservation: [q, p1+p2]
  kinematic_invariants:
    - [s, 2]
    - [m2, 2]
  scalarproduct_rules:
    - [[p1, p1], 0]
    - [[p2, p2], 0]
    - [[p1+p2, p1+p2], s]
"""
LOAD = """Off statistics;
Symbols eps, s, t;
CFunctions box, den;
Local F = box(2,1,1,1) + s*box(1,2,1,1);
#include table.h
.sort
#$n = termsin_(F);
#write "%$ terms", $n
.end
"""
MAIN = """#include <cstdio>
#include "amplitude.hpp"
int main() {
    long double in[] = {2, -0.5, 0.125}, out[1];
    amplitude(in, out);
    std::printf("%.12Lf\\n", out[0]);
}
"""
FORM_FACTOR = {
    "diagrams/vertex.m": """\
(* The one-loop vertex correction of a massless quark, without its colour factor and coupling. *)
vertex = 2 Q2 tri[1,1,1] + (d-7) tri[0,1,1];
""",
    "diagrams/legs.m": """(* The self-energies of the two legs. *)
legs = (2-d)/2 (tri[1,1,0] + tri[1,0,1]);
""",
    "reduction.h": """\
* The family tri has the propagators k^2, (k+p1)^2 and (k-p2)^2, with Q2 = -(p1+p2)^2.
id tri(1,1,1) = tri(0,1,1)*2*(d-3)*den(d-4)*den(Q2);
id tri(1,1,0) = 0;
id tri(1,0,1) = 0;
""",
    "masters.m": """{tri[0,1,1] -> Exp[eps EulerGamma] Gamma[eps] Gamma[1-eps]^2/Gamma[2-2 eps] Q2^(-eps)}
""",
    "form_factor.c": """#include <stdio.h>
void form_factor(const double *in, double *out);
int main(void) {
    double in[] = {2, 0.5}, out[1];
    form_factor(in, out);
    printf("%.9f\\n", out[0]);
}
""",
}


def samples() -> dict[str, str]:
    rng = random.Random(1)

    def cell(terms: int) -> str:
        return coefficient(rng, BOX, "eps,s,t", terms)

    rows = [[cell(rng.randint(3, 8)) if column <= row else "0" for column in range(4)] for row in range(4)]
    masters = ["box(1,1,1,1)", "box(1,0,1,0)", "box(0,1,0,1)"]
    rules = [
        f"id box({indices}) =\n"
        + "".join(f" + {master}*({cell(2).replace('/(', '*den(')})\n" for master in masters)
        + ";\n"
        for indices in ("2,1,1,1", "1,2,1,1")
    ]
    kira = [
        f"box[{indices}] ->\n" + "".join(f" + box[{master[4:-1]}]*({cell(3)})\n" for master in masters)
        for indices in ("2,1,1,1", "1,2,1,1")
    ]
    return {
        "kira_table.m": "{\n" + ",\n".join(kira) + "}\n",
        "amplitude.m": f"(* A generated amplitude. *)\n{cell(4)} + Log[-s/t]*{cell(4)}\n",
        "integralfamilies.yaml": FAMILY,
        "kinematics.yaml": KINEMATICS,
        "topologies.wl": TOPOLOGIES,
        "load.frm": LOAD,
        "main.cpp": MAIN,
        "matrix.m": "(* A generated matrix in eps, s and t, shaped like the output of an IBP reduction. *)\n"
        + matrix(rows),
        "rules.h": "* Generated reduction rules in eps, s and t.\n" + "".join(rules),
        "paper_examples.m": PAPER,
        **FORM_FACTOR,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent.parent / "data")
    for name, text in samples().items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
