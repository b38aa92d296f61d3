"""Compile the reader with Cython. Without a compiler the install still succeeds, and the same files are interpreted.

A module is compiled if it has a .pxd beside it, which holds its C types. All else is in pyproject.toml.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy
    "infer_types": True,
    "boundscheck": True,
    "nonecheck": True,
    "auto_pickle": False,
}


class AllOrNothing(build_ext):
    """The compiled modules call each other in C, so one of them cannot work with another that is interpreted."""

    def run(self) -> None:
        self.parallel, in_place = self.parallel or os.cpu_count(), self.inplace
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            self.warn(f"the reader is not compiled ({error}); linapart will work, but read long files slowly")
            for extension in self.extensions:
                for folder in (self.build_lib, ".") if in_place else (self.build_lib,):
                    Path(folder, self.get_ext_filename(extension.name)).unlink(missing_ok=True)
            self.extensions = []


sources = [path.with_suffix(".py") for path in sorted(Path("linapart_cli").rglob("*.pxd"))]
extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=["-O3", "-g0", "-w"])
    for path in sources
]
setup(
    ext_modules=cythonize(extensions, build_dir="build/cython", compiler_directives=DIRECTIVES),
    cmdclass={"build_ext": AllOrNothing},
)
