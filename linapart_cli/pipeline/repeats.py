"""The outcomes of short cells, which tables repeat."""

from collections.abc import Hashable
from functools import lru_cache

from .outcome import DONE, Outcome
from .settings import Settings

LONGEST_KNOWN, MOST_KNOWN = 4000, 2000  # bytes of a cell and its result, and such cells: 8 MB in all


class KnownOutcomes(dict[Hashable, Outcome]):
    def offer(self, key: Hashable, outcome: Outcome, length: int) -> None:
        if outcome.status == DONE and length <= LONGEST_KNOWN:
            if len(self) >= MOST_KNOWN:
                self.clear()
            self[key] = outcome


@lru_cache(maxsize=1)
def known_outcomes(settings: Settings) -> KnownOutcomes:
    return KnownOutcomes()
