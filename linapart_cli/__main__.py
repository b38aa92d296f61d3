"""`python -m linapart_cli` is the `linapart` command."""

from .cli.main import main

main()
