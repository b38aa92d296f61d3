"""The tables of docs/performance.md, beside Singular in the same run. Every result that is timed is also checked.

    bench.py [speed] [methods] [size] [workers] [spectators] [memory]

Real samples are taken from ../shared/samples where that exists. Otherwise each is replaced by a generated one.
"""

import compileall
import hashlib
import random
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

import inputs
from measuring import HAS_SINGULAR, bytes_without_spaces, hardware, measure, singular

import linapart_cli

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"
SCRATCH = tempfile.TemporaryDirectory()
OUT = Path(SCRATCH.name, "out")
DIGESTS: dict[str, bytes] = {}  # of the checked result of each input
DEGREE5, PENTABOX = "double_pentagon/degree5_cells.m", "tables/fire_pentabox.tables.gz"
PAPER, MATRIX = "double_pentagon/paper_cells.m", "double_pentagon/standin_matrix.m"
REAL = {
    DEGREE5: "ep,c1,c2,c3,c4,c5",
    PENTABOX: "d,s23,s34,s45,s51",
    PAPER: "eps,c2,c3,c4,c5",
    "double_pentagon/standin_heavy_cell.m": "eps,c2,c3,c4,c5",
    MATRIX: "eps,c2,c3,c4,c5",
    "amplitudes/phase_space_structures.m": "x2",
    "amplitudes/aajamp.txt": "x23,x34,x45,x51",
    "amplitudes/ggtt_rat.h": "s12,s13",
    "tables/fire_nbox2w.tables.gz": "d,m,u,v,w",
    "tables/kira_box.m.gz": "d,s,t",
    "tables/fire_rules.m": "lsclD,pp",
    "tables/blade_ggtt.m": "ep,s12,s13",
    "matrices/canonica_vv.m": "eps,x,y,z",
    "matrices/initial_double_pentagon.m": "eps,b1,b2,b3,b4,b5",
    "matrices/fuchsia_pap.m": "x",
}
FAMILIES = {
    "all_powers_n5_k6_m4": inputs.family(5, [4] * 6),
    "denominators_n2_k100": inputs.family(2, [1] * 100),
    "denominators_n5_k20": inputs.family(5, [1] * 20),
    "null_relations_n4_j14": inputs.family(4, [1] * 4, relations=14),
    "numerator_n3_j20": inputs.family(3, [1] * 4, degree=20),
    "one_power_n3_k6_m15": inputs.family(3, [15] + [1] * 5),
    "spectators_n2_k20_s1": inputs.family(2, [1] * 20, spectators=1),
    "spectators_n2_k20_s10": inputs.family(2, [1] * 20, spectators=10),
    "spectators_n2_k8_m2_s10": inputs.family(2, [2] * 8, spectators=10),
    "variables_n12_k15": inputs.family(12, [1] * 15),
    "variables_n20_k21": inputs.family(20, [1] * 21),
}


def digest() -> bytes:
    with open(OUT, "rb") as file:
        return hashlib.file_digest(file, "sha1").digest()


def written(name: str, text: str) -> Path:
    path = Path(SCRATCH.name, name)
    path.write_text(text)
    return path


@cache
def sample(name: str) -> tuple[Path, str]:
    """A file and its variables."""
    if name in FAMILIES:
        text, variables = FAMILIES[name]
        shared = SAMPLES / "families" / f"{name}.m"
        return shared if shared.exists() else written(f"generated_{name}.m", text), variables
    if SAMPLES.exists():
        return SAMPLES / name, REAL[name]
    rng, variables = random.Random(name), "a,b,c,d,eps"
    if name == MATRIX:
        rows = [
            [inputs.denominators(rng, inputs.FIVE_POINT, rng.randint(3, 32)) for _ in range(108)] for _ in range(26)
        ]
    elif name == PAPER or "heavy" in name:
        rows = [
            [
                inputs.denominators(rng, inputs.FIVE_POINT, weight)
                for weight in ([9, 17, 21, 26] if name == PAPER else [39])
            ]
        ]
    else:
        rows = [[inputs.coefficient(rng, inputs.FIVE_POINT, variables, 4) for _ in range(6)]]
    return written(f"generated_for_{Path(name).name.partition('.')[0]}.m", inputs.matrix(rows)), variables


@cache
def peer(name: str) -> tuple[float, int]:
    return (HAS_SINGULAR and singular(sample(name)[0])) or (float("nan"), 0)


@cache
def timed(name: str, *flags: object, repeats: int = 3) -> tuple[float, float, float]:
    """(seconds, megabytes, seconds of the check)."""
    path, variables = sample(name)
    run = measure("decompose", path, "-v", variables, "-o", OUT, *flags, repeats=repeats)
    DIGESTS[name] = digest()
    return (
        run.seconds,
        run.megabytes,
        measure("check", path, OUT, *flags[:2], repeats=1 if name == MATRIX else repeats).seconds,
    )


def table(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*fields: object) -> None:
    print(f"| {' | '.join(map(str, fields))} |", flush=True)


def ratio(seconds: float, unit: float, name: str = "S") -> str:
    return f"{name} / {unit / seconds:.0f}" if seconds < unit / 2 else f"{seconds / unit:.2f} {name}"


def speed() -> None:
    unit = peer(DEGREE5)[0]
    print(
        f"\nSingular: S = {unit:.1f} s on {sample(DEGREE5)[0].name}, "
        f"P = {peer(PENTABOX)[0]:.1f} s on {sample(PENTABOX)[0].name}"
    )
    table("input", "workers", "seconds", "against Singular", "target", "peak MB", "check, seconds")
    heavy, phase_space = (name for name in REAL if re.search("heavy|phase", name))
    targets = [(DEGREE5, 1, "S / 50"), (PENTABOX, 1, "P / 200"), (PAPER, 2, "S / 40"), (heavy, 2, "S / 20")]
    targets += [(phase_space, 2, "S / 15"), *((name, 2, "S / 10") for name in FAMILIES), (MATRIX, 2, "5 S, 400 MB")]
    for name, jobs, target in targets:
        seconds, megabytes, checking = timed(name, "-j", jobs)
        against = ratio(seconds, peer(name)[0], "P") if name == PENTABOX else ratio(seconds, unit)
        row(f"`{sample(name)[0].name}`", jobs, f"{seconds:.2f}", against, target, f"{megabytes:.0f}", f"{checking:.2f}")
    small = written("small.m", "1/(x y (x+y-1))\n")
    run = measure("decompose", small, "-o", OUT, repeats=3)
    checking = measure("check", small, OUT).seconds
    row("`1/(x y (x+y-1))`", 1, f"{run.seconds:.2f}", "", "0.3 s", f"{run.megabytes:.0f}", f"{checking:.2f}")


def methods() -> None:
    table("input", "method", "seconds on two workers", "against Singular", "target", "bytes out")
    nonlinear, best = "matrices/canonica_vv.m", "singular" if HAS_SINGULAR else "embedded"
    runs = [(PAPER, "elimination", "embedded", "2 S"), (nonlinear, "groebner", best, "S")]
    for name, method, engine, target in [
        *runs,
        (nonlinear, "groebner", "embedded", ""),
        (nonlinear, "leinartas", best, "5 S"),
    ]:
        seconds = timed(name, "-j", 2, "--method", method, "--engine", engine, repeats=1)[0]
        label = method if method == "elimination" else f"{method}, {engine}"
        row(
            f"`{sample(name)[0].name}`",
            label,
            f"{seconds:.1f}",
            ratio(seconds, peer(DEGREE5)[0]),
            target,
            f"{OUT.stat().st_size:,}",
        )


def size() -> None:
    table("input", "bytes in", "flat", "`--compact`", "Singular", "time of `--compact` over flat")
    for name in (name for name in REAL if "standin" not in name and (SAMPLES.exists() or name in (DEGREE5, PAPER))):
        path, variables = sample(name)
        sizes, seconds = [bytes_without_spaces(path)], []
        for flags in ([], ["--compact"]):
            seconds.append(measure("decompose", path, "-v", variables, "-o", OUT, *flags).seconds)
            measure("check", path, OUT, "-v", variables)
            sizes.append(bytes_without_spaces(OUT))
        theirs = f"{peer(name)[1]:,}" if name in (DEGREE5, PENTABOX) else ""
        row(f"`{path.name}`", *(f"{count:,}" for count in sizes), theirs, f"{seconds[1] / seconds[0]:.1f}")


def workers() -> None:
    table("input", "one worker, seconds", "two", "ratio")
    FAMILIES["denominators_n5_k26"] = inputs.family(5, [1] * 26)
    FAMILIES["cell_of_total_power_60"] = inputs.denominators(random.Random(1), inputs.FIVE_POINT, 60), "a,b,c,d,eps"
    for name in (MATRIX, "denominators_n5_k26", "cell_of_total_power_60"):
        path, variables = sample(name)
        two = timed(name, "-j", 2)[0]
        checked = DIGESTS[name]
        one = measure(
            "decompose", path, "-v", variables, "-o", OUT, "-j", 1, repeats=1 if name == MATRIX else 3
        ).seconds
        if digest() != checked:
            sys.exit(f"one worker and two give different bytes for {path}")
        row(f"`{path.name}`", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}")


def spectators() -> None:
    table("spectators, with 40 letters in two variables", "seconds", "MB out", "seconds for each MB")
    for count in (1, 2, 5, 10):
        name = f"spectators_{count}"
        FAMILIES[name] = inputs.family(2, [1] * 40, spectators=count)
        seconds, megabytes = timed(name, "-j", 1, repeats=1)[0], OUT.stat().st_size / 1e6
        row(count, f"{seconds:.2f}", f"{megabytes:.1f}", f"{seconds / megabytes:.2f}")


def memory() -> None:
    """The first cell of the second kind of table takes longer than thousands of the others."""
    table("table", "`decompose`, peak MB", "`check`, peak MB")
    rng = random.Random(1)
    cells = [inputs.coefficient(rng, inputs.FIVE_POINT, "a,b,c,d,eps", 4) for _ in range(20)]
    slow = "+".join(f"1/((a+{i})*(a+{i + 1}))" for i in range(15_000))
    for first, kind in (("0", ""), (slow, ", behind a slow cell")):
        for megabytes in (30, 300):
            path = Path(SCRATCH.name, "table.m")
            with open(path, "w") as file:
                file.write("{" + first)
                while file.tell() < megabytes * 10**6:
                    file.write(f",\n{rng.randint(2, 99)}*{rng.choice(cells)}")
                file.write("}\n")
            peaks = measure("decompose", path, "-o", OUT, "-j", 2), measure("check", path, OUT, "-j", 2)
            row(f"{megabytes} MB{kind}", *(f"{run.megabytes:.0f}" for run in peaks))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (speed, methods, size, workers, spectators, memory)}
    if not set(sys.argv[1:]) <= set(sections):
        sys.exit(__doc__)
    compileall.compile_dir(Path(linapart_cli.__file__).parent, quiet=1)  # as pip does when it installs
    print(hardware() + ("" if HAS_SINGULAR else "; Singular is not installed, so there are no ratios"))
    for name in sys.argv[1:] or sections:
        sections[name]()
