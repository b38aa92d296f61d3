"""Feed the compiled modules, from the finding of cells to their evaluation, with mutated texts.

    fuzz_reader.py [SECONDS] [FIRST_SEED]

`make fuzz` runs it on a build with AddressSanitizer and UBSan. A report of theirs is a finding, and so is any error but
our own. The seed under way is in the file `SEED_FILE`, since a sanitizer ends the process; `fuzz_reader.py 0 SEED` runs
only that one. Turn each finding into a test.
"""

import os
import random
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

from reader_cases import DAMAGE, case, damaged, expression, trace

from linapart_cli.limits import Limits
from linapart_cli.syntax import lexer
from linapart_cli.syntax.dialects import Dialect

SEED_FILE = Path("build", "fuzz_seed.txt")
SIZES = [17, 18, 19, 63, 64, 65, 127, 128, 129, 255, 256, 1000]  # where the reader changes its way, or grows an array
HUGE_SIZES = [4301, 10_001, 100_001]  # past Python's limit on digits, the longest group, and the default depth
NESTS = [("(", ")"), ("f[", "]"), ("f(", ")"), ("f[{", "}]"), ("1/(1+", ")"), ("x^(", ")"), ("(", "*x+1)"), ("-", "")]
NESTS += [("x^", ""), ("f[1]", "[x]"), ("p.", ""), ("(", ""), ("[", "]"), ("Sqrt[", "]"), ("(", ")^-2"), ("\\\n", "")]
MOST_FINDINGS = 10


def enlarged(rng: random.Random, text: str, dialect: Dialect) -> str:
    size = rng.choice(HUGE_SIZES if rng.random() < 0.005 else SIZES)
    way = rng.randrange(4)
    if way == 0:
        opening, closing = rng.choice(NESTS)
        return opening * size + text + closing * size
    if way == 1:
        at = rng.randint(0, len(text))
        run = rng.choice(["9", "0", rng.choice(DAMAGE)]) * size
        return text[:at] + rng.choice(["", "^", "^-", "*^", "e", ".", "/"]) + run + text[at:]
    if way == 2:
        return rng.choice("+*/").join(f"{i + 1}*x^{i % 100}*y^{i // 100}" for i in range(size)) + "+" + text
    return "+".join(expression(rng, dialect, 0) for _ in range(min(size, SIZES[-1])))


def mutated(seed: int) -> tuple[str, Dialect, Limits]:
    text, dialect, limits = case(seed)
    rng = random.Random(f"mutated {seed}")
    if rng.random() < 0.1:
        text = enlarged(rng, text, dialect)
    return damaged(rng, text) if rng.random() < 0.2 else text, dialect, limits


def main(seconds: float, first: int) -> int:
    if lexer.__file__.endswith(".py"):
        sys.exit("the reader is not compiled; run make fuzz")
    print(f"{lexer.__file__}, from seed {first}", flush=True)
    SEED_FILE.parent.mkdir(exist_ok=True)
    endings: Counter[str] = Counter()
    deadline = time.monotonic() + seconds
    with SEED_FILE.open("wb") as file:
        while not endings or (time.monotonic() < deadline and endings["FINDING"] < MOST_FINDINGS):
            seed = first + endings.total()
            os.pwrite(file.fileno(), b"%20d\n" % seed, 0)
            text, dialect, limits = mutated(seed)
            try:
                endings[trace(text, dialect, limits).get("error", ["evaluated"])[0]] += 1
            except Exception:
                endings["FINDING"] += 1
                print(f"seed {seed}, {dialect.language}: {text!a:.300}\n{traceback.format_exc()}", flush=True)
    print(f"{endings.total():,} inputs: " + ", ".join(f"{count:,} {name}" for name, count in endings.most_common()))
    return 1 if endings["FINDING"] else 0


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 60
    sys.exit(main(seconds, int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**12)))
