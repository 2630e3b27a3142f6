"""Which files to hold. No I/O. `nfsreport cachesim` simulates the same rules."""
import math
import os
from collections import Counter
from dataclasses import dataclass

from .patterns import Patterns

HISTORY_DAYS = 14
DAYS_TO_ENTER = 2

Uses = dict[int, set[str]]  # the files used on each day; a day is a date's ordinal


@dataclass
class Policy:
    limit: int
    by_recency: bool
    sizes: dict[str, int]  # of every file that may be copied
    pinned: set[str]
    weights: list[tuple[Patterns, float]]

    def choose(self, uses: Uses, day: int, held: set[str]) -> list[str]:
        """The files to hold after the night that follows `day`, best first."""
        days_used: Counter[str] = Counter()
        recency: dict[str, int] = {}
        for age in reversed(range(HISTORY_DAYS)):
            used = uses.get(day - age, set())
            days_used.update(used)
            recency.update(dict.fromkeys(used, HISTORY_DAYS - age))

        def rank(path: str) -> tuple[bool, float, int, bool, int, bytes]:
            score, runner_up = days_used[path], recency.get(path, 0)
            if self.by_recency:
                score, runner_up = runner_up, score
            return (path not in self.pinned, -score * self._weight(path), -runner_up,
                    path not in held, self.sizes[path], os.fsencode(path))

        earned = {path for path, days in days_used.items() if days >= DAYS_TO_ENTER or path in held}
        return self._fill(sorted((earned | self.pinned) & self.sizes.keys(), key=rank))

    def choose_nightly(self, uses: Uses, first: int, last: int, held: set[str]) -> list[str]:
        """As if there had been a run after each day from `first` to `last`."""
        # A night changes something only while a use is in the history, or as the last one leaves.
        nights = {day + age for day in uses for age in range(HISTORY_DAYS + 1)} | {first}
        for night in sorted(night for night in nights if first <= night < last):
            held = set(self.choose(uses, night, held))
        return self.choose(uses, last, held)

    def _weight(self, path: str) -> float:
        return math.prod(factor for patterns, factor in self.weights if patterns.match(path))

    def _fill(self, ranked: list[str]) -> list[str]:
        room = self.limit
        chosen = []
        for path in ranked:
            if self.sizes[path] <= room:
                room -= self.sizes[path]
                chosen.append(path)
        return chosen
