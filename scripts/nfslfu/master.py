"""The master: what it holds, and whether it can be trusted tonight. Nothing here writes."""
import os
from stat import S_ISDIR, S_ISGID, S_ISLNK, S_ISREG, S_ISUID

from .console import Console, Stop, shown
from .history import DIRECTORY, History
from .tree import Listing, Tree, parent_of

UNTOUCHED = "the cache was left as it is"


def version_of(status: os.stat_result) -> str:
    """Differs after any change to a file, even one that puts its size and mtime back."""
    return f"{status.st_ino}:{status.st_ctime_ns}:{status.st_size}:{status.st_mtime_ns}"


def works_in_a_mirror(path: str, target: str) -> bool:
    """Would this symbolic link lead to the same data from the cache as from the master?"""
    names = [name for name in target.split("/") if name not in ("", ".")]
    climbs = names.count("..")
    stays_inside = names[:climbs] == [".."] * climbs and climbs <= path.count("/")
    return target.startswith("/") or stays_inside


class Master(Tree):
    def __init__(self, path: str) -> None:
        # Links keep the user's spelling: an automounter's real paths come and go.
        spelling = os.path.realpath(path) if ".." in path.split("/") else os.path.abspath(path)
        try:
            super().__init__(spelling)
        except OSError as error:
            raise Stop(f"cannot read the master {shown(path)}: {error.strerror}") from None
        self.listing: Listing = {}
        self.refused: set[str] = set()
        self.mounts: set[str] = set()
        self.twins: dict[str, str] = {}  # the targets of the symbolic links that can be mirrored

    def is_also_called(self, path: str) -> bool:
        return os.path.realpath(path) == os.path.realpath(self.path)

    def read(self, cache_site: os.stat_result, console: Console) -> None:
        """`cache_site` is the cache, or where it will be made. A mount may have put it in here."""
        def enter(path: str, status: os.stat_result) -> bool:
            if os.path.samestat(status, cache_site):
                raise Stop(f"the cache is in {self.shown(path)};"
                           " neither tree may contain the other")
            return True

        try:
            self.listing, self.refused = self.scan(
                enter, lambda count: console.progress("reading the master", count))
            self._look_closer(console)
            still_there = os.path.samestat(os.stat(self.path), self.listing[""])
        except OSError as error:
            raise Stop(f"cannot read the master {self.shown('')}: {error.strerror};"
                       f" {UNTOUCHED}") from None
        if not still_there or "" in self.refused:
            raise Stop(f"the master {self.shown('')} went out of reach; {UNTOUCHED}")

    def _look_closer(self, console: Console) -> None:
        if os.path.ismount(os.path.realpath(self.path)):
            self.mounts.add("")
        for path, status in self.listing.items():
            if S_ISLNK(status.st_mode):
                console.alive()
                with self.entry(path) as (fd, name):
                    target = os.readlink(name, dir_fd=fd)
                if works_in_a_mirror(path, target):
                    self.twins[path] = target
            elif S_ISDIR(status.st_mode) and status.st_dev != self.listing[parent_of(path)].st_dev:
                self.mounts.add(path)

    def refuse_if_emptied(self, history: History) -> None:
        """A file system that is not mounted looks like one whose files were all deleted."""
        for top in sorted({"", *history.mounts} & self.listing.keys() - self.refused):
            if top in history.mounts - self.mounts:
                raise Stop(f"{self.shown(top)} is no longer mounted; {UNTOUCHED}."
                           " Mount it, or give --allow-empty if it is gone for good")
            prefix = top + "/" if top else ""
            had_files = any(mark.kind != DIRECTORY and path.startswith(prefix)
                            for marks in (history.made, history.intended)
                            for path, mark in marks.items())
            has_files = any(not S_ISDIR(status.st_mode) and path.startswith(prefix)
                            for path, status in self.listing.items())
            if had_files and not has_files:
                raise Stop(f"{self.shown(top)} is suddenly empty; {UNTOUCHED}."
                           " If its files are really gone, give --allow-empty")

    def files(self) -> set[str]:
        return {path for path, status in self.listing.items() if S_ISREG(status.st_mode)}

    def copyable_sizes(self) -> dict[str, int]:
        """A set-id file stays a link if its copy would have other powers than the original."""
        honours_set_id = os.geteuid() == 0 and self.mounts <= {""} \
            and not os.fstatvfs(self.fd).f_flag & os.ST_NOSUID
        barred = 0 if honours_set_id else S_ISUID | S_ISGID
        return {path: status.st_size for path, status in self.listing.items()
                if S_ISREG(status.st_mode) and not status.st_mode & barred}

    def open_file(self, path: str) -> int:
        # Without O_NONBLOCK, a file that has just become a FIFO would hang the run.
        flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | os.O_NOCTTY
        with self.entry(path) as (fd, name):
            try:
                return os.open(name, flags | os.O_NOATIME, dir_fd=fd)
            except PermissionError:
                return os.open(name, flags, dir_fd=fd)
