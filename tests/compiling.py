"""Compile and run generated code."""

import importlib.util
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from support import run

LANGUAGES = ["c", "cpp", "fortran", "python"]
COMPILERS = {
    "c": ("f.c", "main.c", ["gcc", "-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-pedantic", "f.c"]),
    "cpp": ("f.hpp", "main.cpp", ["g++", "-std=c++11", "-O1", "-Wall", "-Wextra", "-Werror"]),
    "fortran": ("f.f90", "main.f90", ["gfortran", "-std=f2008", "-O2", "-Wall", "-Werror", "f.f90"]),
}
# Each reads its points from a file, bit for bit.
MAINS = {
    "c": """#include <complex.h>
#include <stdio.h>
void evaluate(const {type} *in, {type} *out);
int main(void) {{ {type} in[{inputs}], out[{outputs}]; FILE *file = fopen("points", "rb");
while (fread(in, sizeof in, 1, file)) {{ evaluate(in, out);
for (int i = 0; i < {outputs}; i++) printf("%.17g %.17g\\n", creal(out[i]), cimag(out[i])); }} }}""",
    "cpp": """#include "f.hpp"
#include <cstdio>
int main() {{ {type} in[{inputs}], out[{outputs}]; std::FILE *file = std::fopen("points", "rb");
while (std::fread(in, sizeof in, 1, file)) {{ evaluate(in, out);
for (auto z : out) std::printf("%.17g %.17g\\n", std::real(z), std::imag(z)); }} }}""",
    "fortran": """program main
{type} :: in({inputs}), out({outputs})
integer :: i, status
open(10, file='points', access='stream')
do
  read(10, iostat=status) in
  if (status /= 0) exit
  call evaluate(in, out)
  print '(2es27.17e3)', (cmplx(out(i), kind=8), i = 1, {outputs})
end do
end program""",
}
TYPES = {
    "c": ("double", "double complex"),
    "cpp": ("double", "std::complex<double>"),
    "fortran": ("real(8)", "complex(8)"),
}


def compiled(language, main, *more):
    _, name, command = COMPILERS[language]
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    Path(name).write_text(main + "\n")
    done = subprocess.run([*command, name, "-o", "program", "-lm", *more], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[:3000]
    return subprocess.run(["./program"], capture_output=True, text=True, check=True).stdout


def imported(text, *flags):
    Path("f.py").write_text(run("codegen", "--to", "python", *flags, stdin=text).stdout)
    module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("f", "f.py"))
    exec(compile(Path("f.py").read_bytes(), "f.py", "exec"), vars(module))
    return module


def evaluated(language, cells, point, *flags, is_complex=False):
    return at_points(language, cells, [list(point)], *flags, is_complex=is_complex)[0]


def at_points(language, cells, points, *flags, is_complex=False):
    """For each point, the values of all cells."""
    text = "{" + ",\n".join(cells) + "}"
    if language == "python":
        function = imported(text, *flags).evaluate
        return [list(map(complex, function(*point))) for point in points]
    run("codegen", "--to", language, "-o", COMPILERS[language][0], *flags, stdin=text)
    main = MAINS[language].format(type=TYPES[language][is_complex], inputs=len(points[0]), outputs=len(cells))
    parts = [(z.real, z.imag)[: 1 + is_complex] for point in points for z in map(complex, point)]
    Path("points").write_bytes(b"".join(struct.pack("d", part) for pair in parts for part in pair))
    values = [complex(*map(float, line.split())) for line in compiled(language, main).splitlines()]
    return [values[at : at + len(cells)] for at in range(0, len(values), len(cells))]
