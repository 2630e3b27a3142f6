"""What one run tells the next, and the format of the file that holds it."""
import json
import re
import zlib
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from .policy import Uses

VERSION = 1

DIRECTORY = "directory"
COPY = "copy"
LINK = "link"  # to the master's file of the same path
SYMLINK = "symlink"  # the twin of a symbolic link in the master


class Mark(NamedTuple):
    """How we know an entry of the cache for our own without opening it, which would be a use."""
    kind: str
    size: int = 0
    mtime_ns: int = 0
    source: str = ""  # of a copy, which version of the master's file; of a twin, its target


@dataclass
class History:
    master: str
    day: int = date.min.toordinal()
    uses: Uses = field(default_factory=dict)
    held: set[str] = field(default_factory=set)
    wired: set[str] = field(default_factory=set)
    mounts: set[str] = field(default_factory=set)  # mount points in the master, its top among them
    runs: list[tuple[float, float]] = field(default_factory=list)  # when we were at work
    made: dict[str, Mark] = field(default_factory=dict)
    intended: dict[str, Mark] = field(default_factory=dict)  # may exist, if a run was cut short


def encode(history: History) -> bytes:
    body = json.dumps({
        "master": history.master,
        "day": date.fromordinal(history.day).isoformat(),
        "uses": {date.fromordinal(day).isoformat(): sorted(paths)
                 for day, paths in sorted(history.uses.items())},
        "held": sorted(history.held),
        "wired": sorted(history.wired),
        "mounts": sorted(history.mounts),
        "runs": history.runs,
        "made": history.made,
        "intended": history.intended,
    }, separators=(",", ":")).encode() + b"\n"
    return b"nfslfu history %d %08x\n" % (VERSION, zlib.crc32(body)) + body


def decode(data: bytes) -> History:
    """Raises ValueError, whose text says what is wrong and what to do."""
    header, _, body = data.partition(b"\n")
    found = re.fullmatch(rb"nfslfu history ([0-9]{1,9})(.*)", header)
    if found and int(found[1]) > VERSION:
        raise ValueError(f"it has version {int(found[1])}, and needs a newer nfslfu")
    if not found or found[2] != b" %08x" % zlib.crc32(body):
        raise ValueError("it is damaged; remove it to start a new history")
    saved = json.loads(body)
    return History(
        master=saved["master"],
        day=date.fromisoformat(saved["day"]).toordinal(),
        uses={date.fromisoformat(day).toordinal(): set(paths)
              for day, paths in saved["uses"].items()},
        held=set(saved["held"]),
        wired=set(saved["wired"]),
        mounts=set(saved["mounts"]),
        runs=[(began, ended) for began, ended in saved["runs"]],
        made={path: Mark._make(mark) for path, mark in saved["made"].items()},
        intended={path: Mark._make(mark) for path, mark in saved["intended"].items()})
