"""The outcomes of short cells, which tables repeat."""

from collections.abc import Hashable
from functools import lru_cache

from ..algebra.ring import REMEMBERED_LENGTH
from .outcome import DONE, Outcome
from .settings import Settings

MOST_KNOWN = 2000  # cells


class KnownOutcomes(dict[Hashable, Outcome]):
    def offer(self, key: Hashable, outcome: Outcome, length: int) -> None:
        if outcome.status == DONE and length <= REMEMBERED_LENGTH:
            if len(self) >= MOST_KNOWN:
                self.clear()
            self[key] = outcome


@lru_cache(maxsize=1)
def known_outcomes(settings: Settings) -> KnownOutcomes:
    return KnownOutcomes()
