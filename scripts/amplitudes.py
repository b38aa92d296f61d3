"""The benchmarks of --table: whole amplitudes beside FORM's PolyRatFun, and a few rules out of a very long table."""

import gzip
import random
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import inputs
from measuring import bytes_without_spaces, cells, measure
from samples import SAMPLES, SCRATCH, written

FORM_LIMIT = 600  # seconds
LONG_TABLE = 300 * 10**6  # bytes
# The diagrams are collected by integrals before each table multiplies them. Only symbols of denominators go into rat.
PROGRAM = """#:MaxTermSize 30M
#:WorkSpace 400M
#:LargePatches 8
#:FilePatches 8
#:SubLargePatches 4
#:SubFilePatches 4
#-
Off statistics;
Symbols x, n, {symbols};
CFunctions rat, {functions};
Local total = {diagrams};
#procedure add
{substitutions}
id den(x?) = rat(1,x);
id prop(x?) = rat(1,x);
id num(x?) = rat(x,1);
id x?{{{inside}}}^n? = rat(x^n,1);
.sort
#endprocedure
.sort
PolyRatFun rat;
#call add
{tables}
#write <form.h> "Local total = %E;", total
.end
"""


class Reduction(NamedTuple):
    name: str
    diagrams: Path
    tables: list[Path]
    flags: list[str]
    substitutions: dict[str, str]


def reductions() -> Iterator[Reduction]:
    if not SAMPLES.exists():
        rng = random.Random(1)

        def combination(integrals: range) -> str:
            texts = (inputs.coefficient(rng, inputs.BOX, "eps,s,t", 3).replace("/(", "*den(") for _ in integrals)
            return "+".join(f"G({i})*{text}" for i, text in zip(integrals, texts))

        diagrams = written("diagrams.h", "".join(f"L a{k} = {combination(range(30))};\n" for k in range(20)))
        table = written("table.h", "".join(f"id G({i}) = {combination(range(4))};\n" for i in range(4, 30)))
        yield Reduction("generated", diagrams, [table], [], {})
        return
    folder = SAMPLES / "reduction/gg_tt"
    yield Reduction("gg_tt", folder / "diagrams.h.gz", [folder / "tables", folder / "masters.h"], [], {})
    folder = SAMPLES / "reduction/tth"
    yield Reduction("tth", folder / "amplitude.log.gz", [folder / "tables"], ["--den-name", "prop"], {"D": "d"})


def flags_of(reduction: Reduction) -> list[object]:
    tables = [word for path in reduction.tables for word in ("--table", path)]
    values = [word for name, value in reduction.substitutions.items() for word in ("--set", f"{name}={value}")]
    return [*reduction.flags, *tables, *values, "--sum", "total", "-j", 2]


def ours(reduction: Reduction, *command: str) -> tuple[float, float, int]:
    """Seconds, megabytes, and the bytes of the result."""
    result, flags = Path(SCRATCH.name, "total.h"), flags_of(reduction)
    run = measure(*command, reduction.diagrams, *flags, "--to", "form", "-o", result, repeats=3)
    measure("check", reduction.diagrams, result, *flags)
    return run.seconds, run.megabytes, bytes_without_spaces(result)


def by_form(reduction: Reduction) -> tuple[float, int | str] | None:
    """Seconds, and the bytes of its result or why there is none. None if FORM is not installed."""
    if not shutil.which("form"):
        return None
    diagrams = "+".join(f"({cell.text})" for cell in cells(reduction.diagrams)).translate(str.maketrans("[]", "()"))
    tables = "".join(f"{_text_of(path)}\n#call add\n" for path in reduction.tables)
    text = re.sub(r"\bid\b|\bi_", "", diagrams + tables.replace("#call add", ""))
    functions = {"den", "prop", "num", *re.findall(r"([A-Za-z]\w*)\(", text)} - {"rat"}
    symbols = set(re.findall(r"\b[A-Za-z]\w*\b(?!\()", text))
    below = " ".join(re.findall(r"(?:den|prop|rat)\(((?:[^()]|\([^()]*\))*)", text))
    program = PROGRAM.format(
        symbols=",".join(sorted(symbols)),
        functions=",".join(sorted(functions)),
        diagrams=diagrams,
        substitutions="".join(f"id {name} = {value};\n" for name, value in reduction.substitutions.items()),
        inside=",".join(sorted(symbols.intersection(re.findall(r"\w+", below)))),
        tables=tables,
    )
    has_threads = subprocess.run(["form", "-v"], capture_output=True, text=True).stdout.startswith("TFORM")
    command = ["form", "-q", *["-w2"] * has_threads, written("peer.frm", program)]
    started = time.perf_counter()
    try:
        done = subprocess.run(command, cwd=SCRATCH.name, capture_output=True, text=True, timeout=FORM_LIMIT)
    except subprocess.TimeoutExpired:
        return FORM_LIMIT, "did not end"
    seconds, result = time.perf_counter() - started, Path(SCRATCH.name, "form.h")
    if done.returncode:
        return seconds, f"stopped: {' '.join(done.stdout.split())[:100]}"
    measure("check", reduction.diagrams, result, *flags_of(reduction))
    return seconds, bytes_without_spaces(result)


def long_table() -> tuple[int, float, float, float]:
    """Its rules; our seconds and megabytes for 20 of them; and the seconds in which grep finds their lines."""
    rng, table, count = random.Random(1), Path(SCRATCH.name, "long_table.m"), 0
    coefficients = [inputs.coefficient(rng, inputs.BOX, "eps,s,t", 1) for _ in range(50)]

    def integral(number: int) -> str:
        return f"box[{','.join(f'{number:07}')}]"

    with open(table, "w") as file:
        file.write("{")
        while file.tell() < LONG_TABLE:
            count += 1
            terms = "".join(f" + {integral(0)[:-2]}-{i}]*{rng.choice(coefficients)}\n" for i in (1, 2))
            file.write(f"{',' * (count > 1)}\n{integral(count)} ->\n{terms}")
        file.write("}\n")
    needed = [integral(rng.randint(1, count)) for _ in range(20)]
    amplitude = written("needs.m", "+".join(needed))
    run = measure("decompose", amplitude, "--table", table, "-o", Path(SCRATCH.name, "out"), repeats=3)
    started = time.perf_counter()
    subprocess.run(["grep", "-cF", "\n".join(needed), table], capture_output=True, check=True)
    return count, run.seconds, run.megabytes, time.perf_counter() - started


def _text_of(path: Path) -> str:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return "\n".join((gzip.decompress if f.suffix == ".gz" else bytes)(f.read_bytes()).decode() for f in files)
