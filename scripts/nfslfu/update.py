"""Carry out a plan, or go through the motions, and keep count of what was done."""
import errno
from dataclasses import dataclass
from typing import Optional

from .console import Console, Stop, shown
from .history import COPY, DIRECTORY, Mark
from .plan import Step
from .tree import is_below
from .writer import Changed, Writer

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
# These are about a whole file system, so the next step would fare no better.
HOPELESS = (errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN, errno.EHOSTDOWN,
            errno.EHOSTUNREACH, errno.EROFS)
FREES_SPACE = ("evict", "stale", "remove")


@dataclass
class Tally:
    files: int = 0
    bytes: int = 0

    def add(self, mark: Optional[Mark], sign: int = 1) -> None:
        if mark and mark.kind == COPY:
            self.files += sign
            self.bytes += sign * mark.size


class Update:
    """With no writer it is a dry run."""

    def __init__(self, writer: Optional[Writer], ours: dict[str, Mark], limit: int,
                 console: Console, verbose: bool) -> None:
        self.ours = dict(ours)
        self.disk_full = False
        self.copied, self.evicted, self.held = Tally(), Tally(), Tally()
        for mark in ours.values():
            self.held.add(mark)
        self._writer = writer
        self._limit = limit
        self._console = console
        self._verbose = verbose
        self._failed: set[str] = set()

    def run(self, steps: list[Step]) -> None:
        for count, step in enumerate(steps):
            self._console.progress("updating the cache", count, len(steps))
            if self._may_take(step) and self._attempt(step):
                self._record(step)

    def finish_directories(self, paths: list[str]) -> None:
        for count, path in enumerate(paths):
            self._console.progress("finishing directories", count, len(paths))
            if self._writer and self.ours.get(path) == Mark(DIRECTORY):
                try:
                    self._writer.finish_directory(path)
                except OSError as error:
                    self._report(f"set the mode, owner and time of {shown(path or '.')}", error)

    def _may_take(self, step: Step) -> bool:
        if step.path in self._failed or is_below(step.path, self._failed):
            return False
        if self.disk_full:
            return step.verb in FREES_SPACE
        # The plan keeps to the limit, but an eviction that it counted on may have failed.
        return not (step.mark and step.verb == "copy"
                    and self.held.bytes + step.mark.size > self._limit)

    def _attempt(self, step: Step) -> bool:
        try:
            if self._writer:
                self._writer.change(step.path, self.ours.get(step.path), step.mark)
            return True
        except Changed as reason:
            self._console.warn(f"left {shown(step.path)} for the next run: {reason}")
        except OSError as error:
            self._report(f"{'copy' if step.verb == 'copy' else 'update'} {shown(step.path)}", error)
        self._failed.add(step.path)
        return False

    def _report(self, action: str, error: OSError) -> None:
        message = f"cannot {action}: {error.strerror}"
        if error.errno in HOPELESS:
            raise Stop(f"{message}; the cache is usable, and the next run will complete it")
        if error.errno in DISK_FULL:
            self.note_full_disk(message)
        else:
            self._console.fail(message)

    def note_full_disk(self, message: str) -> None:
        """From here on, only steps that free space are taken."""
        if not self.disk_full:
            self._console.fail(f"{message}; make room or lower --size, and run again")
        self.disk_full = True

    def _record(self, step: Step) -> None:
        old = self.ours.get(step.path)
        if step.mark:
            self.ours[step.path] = step.mark
        else:
            del self.ours[step.path]
        self.held.add(old, -1)
        self.held.add(step.mark)
        self.copied.add(step.mark)
        if step.verb != "stale":
            self.evicted.add(old)
        if self._verbose:
            self._console.say(f"{step.verb} {shown(step.path)}")
