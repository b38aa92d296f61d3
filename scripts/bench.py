"""The tables of docs/performance.md, each beside a peer in the same run. Every result that is timed is also checked.

    bench.py [SECTION]...

The sections are: speed files large cliffs methods size shrink names families tables code workers blocks spectators
memory.
"""

import compileall
import gzip
import hashlib
import lzma
import random
import shutil
import sys
from functools import cache
from pathlib import Path

import amplitudes
import generated_code
import inputs
import serial_part
from measuring import HAS_SINGULAR, bytes_without_spaces, flint_reading, hardware, measure, singular
from samples import (
    AMPLITUDE,
    DEGREE5,
    FAMILIES,
    MATRIX,
    NONLINEAR,
    ORDINARY,
    PAPER,
    PENTABOX,
    REAL,
    SAMPLES,
    SCRATCH,
    cliff_samples,
    large_cell,
    nested_samples,
    sample,
    written,
)

import linapart_cli

OUT = Path(SCRATCH.name, "out")
DIGESTS: dict[str, bytes] = {}  # of the checked result of each input
PEER_LIMIT = 60  # seconds, where Singular may not end
TURNS = 15  # of the headline runs; their median is shown


def digest() -> bytes:
    with open(OUT, "rb") as file:
        return hashlib.file_digest(file, "sha1").digest()


@cache
def peer(name: str) -> tuple[float, int]:
    return (HAS_SINGULAR and singular(sample(name)[0])) or (float("nan"), 0)


@cache
def timed(name: str, *flags: object, repeats: int = 3) -> tuple[float, float, float]:
    """(seconds, megabytes, seconds of the check)."""
    path, variables = sample(name)
    run = measure("decompose", path, *(["-v", variables] if variables else []), "-o", OUT, *flags, repeats=repeats)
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


def headline(name: str) -> None:
    """Runs with and without verification take turns, so that a change in the machine's load meets both."""
    path, variables = sample(name)
    command, unverified = ("decompose", path, "-v", variables, "-j", 1), Path(SCRATCH.name, "unverified")
    turns = [(measure(*command, "-o", OUT), measure(*command, "-o", unverified, "--no-check")) for _ in range(TURNS)]
    checking = f"{measure('check', path, OUT, '-j', 1, repeats=5).seconds:.2f}"
    measure("check", path, unverified)
    theirs = peer(name)[0]
    for label, runs, check in zip(("", " with `--no-check`"), zip(*turns), (checking, "")):
        seconds, megabytes, _ = sorted(runs)[TURNS // 2]
        figures = f"{seconds:.2f}", f"{theirs:.1f}", f"{theirs / seconds:.0f}", f"{megabytes:.0f}"
        row(f"`{path.name}`{label}", 1, *figures, check)


def speed() -> None:
    table("input", "workers", "seconds", "Singular, seconds", "ratio", "peak MB", "`check`, seconds")
    headline(DEGREE5)
    headline(PENTABOX)
    others = [name for name in REAL if "standin_heavy" in name or "phase" in name]
    for name in (PAPER, *others, *FAMILIES, MATRIX):
        seconds, megabytes, checking = timed(name, "-j", 2, repeats=1 if name == MATRIX else 5)
        row(f"`{sample(name)[0].name}`", 2, f"{seconds:.2f}", "", "", f"{megabytes:.0f}", f"{checking:.2f}")
    small = written("small.m", "1/(x y (x+y-1))\n")
    run = measure("decompose", small, "-o", OUT, repeats=3)
    checking = measure("check", small, OUT).seconds
    row("`1/(x y (x+y-1))`", 1, f"{run.seconds:.2f}", "", "", f"{run.megabytes:.0f}", f"{checking:.2f}")


def text_megabytes(path: Path) -> float:
    return bytes_without_spaces(path) / 1e6


def files() -> None:
    table("input", "seconds", "MB/s", "FLINT's reading, seconds", "`check`, seconds", "`inspect`, seconds")
    for path, variables in [*map(sample, ORDINARY), large_cell(1)]:
        flags = ["-v", variables] if variables else []
        commands = ("decompose", path, *flags, "-o", OUT), ("check", path, OUT), ("inspect", path)
        seconds, *others = (measure(*command, "-j", 1, repeats=3).seconds for command in commands)
        figures = seconds, text_megabytes(path) / seconds, flint_reading(path), *others
        row(f"`{path.name}`", *(f"{figure:.2f}" for figure in figures))


def large() -> None:
    table("one cell, MB", "one worker, seconds", "two", "ratio", "peak MB", "`check`, seconds")
    for path, _ in map(large_cell, (0, 1)):
        one, two = (measure("decompose", path, "-o", OUT, "-j", jobs, repeats=3) for jobs in (1, 2))
        checking = measure("check", path, OUT, "-j", 1).seconds
        times = f"{one.seconds:.1f}", f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}"
        row(f"{text_megabytes(path):.0f}", *times, f"{one.megabytes:.0f}", f"{checking:.1f}")


def cliffs() -> None:
    table("input", "seconds", "bytes in", "bytes out", "MB/s, in and out", "FLINT's reading of both, seconds")
    for path, flags in cliff_samples():
        seconds = measure("decompose", path, *flags, "-o", OUT, "-j", 1).seconds
        measure("check", path, OUT)
        sizes, reading = [bytes_without_spaces(file) for file in (path, OUT)], flint_reading(path) + flint_reading(OUT)
        row(
            f"`{path.name}`",
            f"{seconds:.2f}",
            *(f"{n:,}" for n in sizes),
            f"{sum(sizes) / 1e6 / seconds:.2f}",
            f"{reading:.3f}",
        )


def methods() -> None:
    table("input", "method", "seconds on two workers", "bytes out")
    curved, best = "matrices/canonica_vv.m", "singular" if HAS_SINGULAR else "embedded"
    runs = [(PAPER, "--method elimination"), (curved, f"--method groebner --engine {best}")]
    runs += [(curved, "--method groebner --engine embedded"), (curved, f"--method leinartas --engine {best}")]
    runs += [(name, "--nonlinear split") for name in (curved, "tables/fire_nbox2w.tables.gz", "one_loop/box_2221.m.gz")]
    for name, flags in runs:
        seconds = timed(name, "-j", 2, *flags.split(), repeats=1)[0]
        row(f"`{sample(name)[0].name}`", f"`{flags}`", f"{seconds:.1f}", f"{OUT.stat().st_size:,}")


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


def shrink() -> None:
    table("input", "bytes in", "bytes out", "seconds on two workers", "Singular, bytes", "Singular, seconds")
    for name in [DEGREE5, PENTABOX, "matrices/initial_double_pentagon.m", *NONLINEAR]:
        path = sample(name)[0]
        seconds = measure("shrink", path, "-o", OUT, "-j", 2).seconds
        measure("check", path, OUT)
        theirs = HAS_SINGULAR and (peer(name) if name in (DEGREE5, PENTABOX) else singular(path, limit=PEER_LIMIT))
        fields = [f"{theirs[1]:,}", f"{theirs[0]:.1f}"] if theirs else ["", f"over {PEER_LIMIT}" * HAS_SINGULAR]
        row(f"`{path.name}`", *(f"{bytes_without_spaces(file):,}" for file in (path, OUT)), f"{seconds:.1f}", *fields)


def names() -> None:
    """Sizes are those of whole files here, and xz gets the input without its white space."""
    table("input", "bytes in", "`xz -9`", "`shrink`", "seconds", "with `--abbreviate`", "seconds", "`inspect`, seconds")
    definitions = Path(SCRATCH.name, "definitions")
    for path in nested_samples():
        definitions.unlink(missing_ok=True)
        text = b"".join((gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).split())
        fields = [f"{len(text):,}", f"{len(lzma.compress(text, preset=9)):,}"]
        for files in ([OUT], [OUT, definitions]):
            seconds = measure(
                "shrink", path, "-o", OUT, "-j", 2, *(f"--abbreviate={file}" for file in files[1:])
            ).seconds
            measure("check", path, OUT, *(f"--abbreviations={file}" for file in files[1:]))
            fields += f"{sum(len(b''.join(file.read_bytes().split())) for file in files):,}", f"{seconds:.1f}"
        row(f"`{path.name}`", *fields, f"{measure('inspect', path).seconds:.1f}")


def families() -> None:
    table("10,000 integrals of a double box", "seconds on two workers", "integrals out", "`check`, seconds")
    for name, text in inputs.DOUBLE_BOX.items():
        written(name, text)
    integrals, flags = inputs.double_box_integrals(random.Random(1), 10_000), ("--families", SCRATCH.name, "-j", 2)
    for label, text in (("as a list", "{" + ",\n".join(integrals) + "}"), ("as one sum", "+".join(integrals))):
        path = written("integrals.m", text)
        seconds = measure("decompose", path, "-o", OUT, *flags).seconds
        checking = measure("check", path, OUT, *flags).seconds
        row(label, f"{seconds:.1f}", f"{OUT.read_text().count('dbox'):,}", f"{checking:.1f}")


def tables() -> None:
    table("amplitude", "by", "seconds", "of Singular's on the double pentagon", "peak MB", "bytes")
    for reduction in amplitudes.reductions():
        for command in ("decompose", "--compact"), ("shrink",):
            seconds, megabytes, size = amplitudes.ours(reduction, *command)
            share = seconds / peer(DEGREE5)[0]
            row(
                f"`{reduction.name}`",
                f"`{' '.join(command)}`",
                f"{seconds:.1f}",
                f"{share:.2f}",
                f"{megabytes:.0f}",
                f"{size:,}",
            )
        if form := amplitudes.by_form(reduction):
            seconds, result = form
            size_text = result if isinstance(result, str) else f"{result:,}"
            row(f"`{reduction.name}`", "FORM", f"{seconds:.1f}", f"{seconds / peer(DEGREE5)[0]:.2f}", "", size_text)
    table("rules in a table of 300 MB", "seconds to insert 20", "peak MB", "times as long as `grep`")
    count, seconds, megabytes, of_grep = amplitudes.long_table()
    row(f"{count:,}", f"{seconds:.1f}", f"{megabytes:.0f}", f"{seconds / of_grep:.0f}")


def code() -> None:
    table("input", "code by", "operations", "microseconds", "digits lost, median", "at worst")
    folder = Path(SCRATCH.name)
    for path, _ in map(sample, (DEGREE5, AMPLITUDE) if shutil.which("gcc") else ()):
        symbols = generated_code.symbols(path)
        exact = generated_code.exact_values(path, symbols)
        measure("shrink", path, "-o", OUT)
        for label, file in ((f"`{path.name}`", path), ("the same after `shrink`", OUT)):
            codes = {"linapart": generated_code.ours(file, symbols)}
            codes |= {"FORM": generated_code.by_form(file, symbols, folder)} if generated_code.FORM else {}
            for author, (text, operations) in codes.items():
                _, time, *losses = generated_code.quality(text, operations, exact, folder)
                row(label, author, f"{operations:,}", f"{time:.2f}", *(f"{loss:.1f}" for loss in losses))


def workers() -> None:
    table("input", "one worker, seconds", "two", "ratio")
    FAMILIES["denominators_n5_k26"] = inputs.family(5, [1] * 26)
    FAMILIES["cell_of_total_power_60"] = inputs.denominators(random.Random(1), inputs.FIVE_POINT, 60), "a,b,c,d,eps"
    for name in (MATRIX, "denominators_n5_k26", "cell_of_total_power_60"):
        path, variables = sample(name)
        two = timed(name, "-j", 2, repeats=1 if name == MATRIX else 3)[0]
        checked = DIGESTS[name]
        one = measure(
            "decompose", path, "-v", variables, "-o", OUT, "-j", 1, repeats=1 if name == MATRIX else 3
        ).seconds
        if digest() != checked:
            sys.exit(f"one worker and two give different bytes for {path}")
        row(f"`{path.name}`", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}")


def blocks() -> None:
    for measured in (serial_part.shares, serial_part.lengths, serial_part.stand_ins) if sys.platform == "linux" else ():
        columns, *rows = measured()
        table(*columns)
        for fields in rows:
            row(*fields)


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
    in_order = speed, files, large, cliffs, methods, size, shrink, names, families, tables, code
    in_order += workers, blocks, spectators, memory
    sections = {section.__name__: section for section in in_order}
    if not set(sys.argv[1:]) <= set(sections):
        sys.exit(__doc__)
    compileall.compile_dir(Path(linapart_cli.__file__).parent, quiet=1)  # as pip does when it installs
    print(hardware() + ("" if HAS_SINGULAR else "; Singular is not installed, so there are no ratios"))
    for name in sys.argv[1:] or sections:
        sections[name]()
