"""Search for cliffs: random ordinary inputs, ranked by their time for each byte in and out.

    cliffs.py [CELLS] [SEED]

Each cell is a short sum of fractions in one to three variables, with some of: spectators, powers, a numerator, a
prefactor in eps, a root, a quadratic denominator. A cell that takes more than 10 s is stopped, and comes first.
"""

import json
import random
import sys
import tempfile
from pathlib import Path

from measuring import measure

VARIABLES, SPECTATORS = ["x", "y", "z"], list("abcdefgh")
LIMIT, SHOWN = 10, 12
START_BYTES = 2000  # what any cell counts for, so that tiny ones do not fill the list


def letter(rng: random.Random, variables: list[str], spectators: list[str], constants: list[str]) -> str:
    used = rng.sample(variables, rng.randint(1, len(variables)))
    slopes = ["", "", "", "2*", "3*", *(f"{name}*" for name in spectators[:1] if rng.random() < 0.3)]
    terms = [rng.choice(slopes) + name for name in used] + [rng.choice(spectators + constants)]
    return "(" + terms[0] + "".join(rng.choice("+-") + term for term in terms[1:]) + ")"


def cell(rng: random.Random) -> str:
    variables, spectators = VARIABLES[: rng.randint(1, 3)], SPECTATORS[: rng.choice([0, 1, 2, 4, 8])]
    constants = ["1", "2", *(rng.sample(["I", "Sqrt[2]", "Sqrt[3]", "Sqrt[a]"], 2) if rng.random() < 0.2 else [])]
    letters = [letter(rng, variables, spectators, constants) for _ in range(rng.randint(3, 10))]
    letters += [f"(x^2+x+{rng.choice(spectators + constants)})"] * (rng.random() < 0.15)
    highest, count = rng.choice([1, 2, 2, 3]), rng.choice([1, 1, 1, 2, 5, 20])
    terms = []
    for _ in range(count):
        chosen = rng.sample(letters, rng.randint(2, min(len(letters), 8 if count < 5 else 4)))
        chosen += ["(eps-1)", "eps"] * (rng.random() < 0.2)
        top = rng.choice([str(rng.randint(1, 99)), f"{letter(rng, variables, spectators, ['1'])}^{rng.randint(1, 6)}"])
        terms.append(f"{top}/({'*'.join(f'{text}^{rng.randint(1, highest)}' for text in chosen)})")
    return "+".join(terms).replace("^1*", "*").replace("^1)", ")")


def main(count: int, seed: int) -> None:
    rng = random.Random(seed)
    cells = [cell(rng) for _ in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        source, report = Path(folder, "in.m"), Path(folder, "report.jsonl")
        source.write_text("{" + ",\n".join(cells) + "}\n")
        flags = ["-v", ",".join([*VARIABLES, "eps"]), "--cell-timeout", LIMIT, "--report", report]
        measure("decompose", source, "-o", Path(folder, "out.m"), *flags, codes=(0, 3))
        records = [record for record in map(json.loads, report.read_text().splitlines()) if "cell" in record]
    for record in records:
        record["seconds"] = record["seconds"] if record["status"] == "done" else LIMIT
        record["rate"] = 1e6 * record["seconds"] / (START_BYTES + record["bytes_in"] + record["bytes_out"])
    rates = sorted(record["rate"] for record in records)
    print(f"microseconds for a byte: median {rates[count // 2]:.1f}, 99th percentile {rates[count * 99 // 100]:.0f}")
    for record in sorted(records, key=lambda record: -record["rate"])[:SHOWN]:
        figures = f"{record['rate']:.0f} us/byte, {record['seconds']:.2f} s, {record['bytes_out']:,} bytes out"
        print(f"{figures}, {record['status']}: {cells[record['cell'] - 1]}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300, int(sys.argv[2]) if sys.argv[2:] else 1)
