"""Usage from access times.

Each copy and link is left with its access time equal to its modification time. Any other value
is a use, and the kernel records the next one even under relatime.
"""
import os
from contextlib import suppress
from datetime import date

from .cache import Cache
from .console import Console
from .history import COPY, LINK
from .survey import Survey


def day_of(seconds: float) -> int:
    """The local calendar day; for a time beyond the calendar, its first day."""
    try:
        return date.fromtimestamp(seconds).toordinal()
    except (OverflowError, OSError, ValueError):
        return date.min.toordinal()


def days_of_use(survey: Survey) -> dict[str, int]:
    return {path: day_of(status.st_atime) for path, status in survey.listing.items()
            if status.st_atime_ns != status.st_mtime_ns
            and path in survey.ours and survey.ours[path].kind in (COPY, LINK)}


def warn_if_unrecorded(cache: Cache, console: Console) -> None:
    if os.fstatvfs(cache.fd).f_flag & os.ST_NOATIME:
        console.warn(f"{cache.shown('')} is mounted noatime, so no use can be seen;"
                     " remount it with relatime, or give --trace")


def reset(cache: Cache, survey: Survey, paths: list[str], console: Console) -> None:
    """Call this only once the uses are saved."""
    for count, path in enumerate(paths):
        console.progress("resetting access times", count, len(paths))
        seen = survey.listing[path]
        with suppress(FileNotFoundError), cache.entry(path) as (fd, name):
            now = os.lstat(name, dir_fd=fd)
            if os.path.samestat(now, seen) and now.st_mtime_ns == seen.st_mtime_ns:
                os.utime(name, ns=(now.st_mtime_ns, now.st_mtime_ns), dir_fd=fd,
                         follow_symlinks=False)
