"""The uses that one run learns of, from either source, and the day that they bring us to."""
from dataclasses import dataclass
from datetime import date
from typing import Optional

from .history import History
from .policy import HISTORY_DAYS, Uses


@dataclass
class Usage:
    uses: Uses  # the history's and the new ones
    first_night: int  # the nights to work through, each named by the day before it
    last_night: int
    fresh: set[str]  # the files over which the hit rate is taken

    def worth_keeping(self) -> Uses:
        return {day: paths for day, paths in self.uses.items()
                if paths and day > self.last_night - HISTORY_DAYS}


def gather(history: History, accessed: Optional[dict[str, int]], traced: Uses, files: set[str],
           given_day: Optional[int]) -> Usage:
    """`accessed` is None when access times are not a source."""
    today = date.today().toordinal()
    # A run in the small hours closes yesterday, unless today has seen a use already.
    by_clock = [] if accessed is None else [today - 1, *accessed.values()]
    day = given_day or max([*traced, *(min(day, today) for day in [history.day, *by_clock])])

    uses = {when: set(paths) for when, paths in history.uses.items()}
    for when, paths in traced.items():
        if when <= day:
            uses.setdefault(when, set()).update(paths & files)
    for path, when in (accessed or {}).items():
        uses.setdefault(min(when, day), set()).add(path)
    fresh = (traced.get(day, set()) | set(accessed or ())) & files
    return Usage(uses, history.day + 1 if traced else day, day, fresh)
