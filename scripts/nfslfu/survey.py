"""What is in the cache now: which entries are ours, and which someone else put there."""
import os
from dataclasses import dataclass, field
from stat import S_ISDIR, S_ISLNK, S_ISREG
from typing import Optional

from .cache import Cache
from .console import Console
from .history import COPY, DIRECTORY, LINK, SYMLINK, History, Mark
from .master import Master
from .tree import Listing

SECOND = 10**9


@dataclass
class Survey:
    listing: Listing = field(default_factory=dict)
    ours: dict[str, Mark] = field(default_factory=dict)
    foreign: set[str] = field(default_factory=set)

    def copies(self) -> dict[str, int]:
        return {path: mark.size for path, mark in self.ours.items() if mark.kind == COPY}


def fits(mark: Mark, status: os.stat_result) -> bool:
    if mark.kind == DIRECTORY:
        return S_ISDIR(status.st_mode)
    # Some file systems keep only whole seconds.
    same_time = status.st_mtime_ns in (mark.mtime_ns, mark.mtime_ns // SECOND * SECOND)
    same_type = S_ISREG(status.st_mode) if mark.kind == COPY else S_ISLNK(status.st_mode)
    return same_time and same_type and status.st_size == mark.size


class Surveyor:
    def __init__(self, cache: Cache, master: Master, history: Optional[History]) -> None:
        self._cache = cache
        self._master = master
        self._history = history or History(master.path)
        self._history_was_lost = history is None
        self._device = os.fstat(cache.fd).st_dev
        self._masters_own = {status.st_ino for status in master.listing.values()
                             if status.st_dev == self._device}

    def survey(self, console: Console) -> Survey:
        listing, refused = self._cache.scan(
            lambda path, status: self._identify(path, status) is not None,
            lambda count: console.progress("reading the cache", count))
        found = Survey(listing)
        for path, status in listing.items():
            console.alive()
            mark = None if path in refused else self._identify(path, status)
            if mark:
                found.ours[path] = mark
            else:
                found.foreign.add(path)
        return found

    def _identify(self, path: str, status: os.stat_result) -> Optional[Mark]:
        # A mount or a hard link could lead our writes out of the cache, or into the master.
        if status.st_dev == self._device and status.st_ino in self._masters_own:
            return None
        if S_ISDIR(status.st_mode) and status.st_dev != self._device:
            return None
        for marks in self._history.made, self._history.intended:
            mark = marks.get(path)
            if mark and fits(mark, status):
                return mark
        return self._recognise(path, status)

    def _recognise(self, path: str, status: os.stat_result) -> Optional[Mark]:
        """With no mark to go by, an entry is ours only if it is just what we would have made."""
        original = self._master.listing.get(path)
        if S_ISDIR(status.st_mode):
            return Mark(DIRECTORY) if original and S_ISDIR(original.st_mode) else None
        if S_ISLNK(status.st_mode):
            target = self._read_link(path, status)
            if target == self._master.whole(path):
                return Mark(LINK, status.st_size, status.st_mtime_ns)
            if target == self._master.twins.get(path):
                return Mark(SYMLINK, status.st_size, status.st_mtime_ns, target)
        elif self._history_was_lost and original and S_ISREG(original.st_mode):
            mark = Mark(COPY, original.st_size, original.st_mtime_ns)
            return mark if fits(mark, status) else None
        return None

    def _read_link(self, path: str, status: os.stat_result) -> str:
        with self._cache.entry(path) as (fd, name):
            target = os.readlink(name, dir_fd=fd)
            if target == self._master.whole(path):
                # Reading a link sets its access time, and our own look is no use of it.
                os.utime(name, ns=(status.st_atime_ns, status.st_mtime_ns), dir_fd=fd,
                         follow_symlinks=False)
        return target
