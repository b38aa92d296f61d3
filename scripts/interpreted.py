"""Run a script with the interpreted reader, whether or not a compiled one lies beside it.

interpreted.py SCRIPT [ARGUMENT]...
"""

import runpy
import sys
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader
from importlib.util import find_spec


def prefer_sources() -> None:
    """From here on, the package is imported from its .py files."""
    assert "linapart_cli" not in sys.modules
    spec = find_spec("linapart_cli")
    assert spec and spec.submodule_search_locations

    def finder(path: str) -> FileFinder:
        if not path.startswith(tuple(spec.submodule_search_locations)):
            raise ImportError
        return FileFinder(path, (SourceFileLoader, SOURCE_SUFFIXES))

    sys.path_hooks.insert(0, finder)


if __name__ == "__main__":
    prefer_sources()
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
