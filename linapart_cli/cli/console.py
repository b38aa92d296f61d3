"""Everything that goes to standard error."""

import sys
import time
from contextlib import suppress
from typing import Any

EXIT_CHECK_FAILED, EXIT_BAD_INPUT, EXIT_CELLS_COPIED = 1, 2, 3
PROGRESS_DELAY = 0.5  # seconds before a progress bar appears, so that short runs never import tqdm


class Console:
    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.started = time.perf_counter()
        self.cells = 0
        self._shows_progress = not quiet and sys.stderr.isatty()
        self._bar: Any = None

    def warn(self, message: str) -> None:
        if not self.quiet:
            self._say(f"warning: {message}")

    def error(self, message: str) -> None:
        self._say(f"error: {message}")

    def summary(self, message: str) -> None:
        self.close()
        if not self.quiet:
            self._say(message)

    def seconds(self) -> str:
        return f"{time.perf_counter() - self.started:,.2f} s"

    def advance(self) -> None:
        self.cells += 1
        if self._bar is not None:
            self._bar.update()
        elif self._shows_progress and time.perf_counter() - self.started > PROGRESS_DELAY:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # no thread, since workers are forked
            self._bar = tqdm(initial=self.cells, unit=" cells", leave=False, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar, self._shows_progress = None, False

    def _say(self, message: str) -> None:
        # Messages quote the input, which must not be able to steer a terminal.
        text = "linapart: " + "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in message)
        with suppress(OSError):
            self._bar.write(text, file=sys.stderr) if self._bar is not None else print(
                text, file=sys.stderr, flush=True
            )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
