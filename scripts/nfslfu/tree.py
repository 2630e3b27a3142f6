"""A directory tree, reached only through descriptors, so that no symbolic link is followed.

Others may change either tree while root works in it. Paths are relative, and the top is "".
"""
import os
from contextlib import contextmanager
from stat import S_ISDIR
from typing import Callable, Iterator

from .console import shown

Listing = dict[str, os.stat_result]  # each directory comes before what it holds

OPEN_DIRECTORY = os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW
PRIVATE = ".nfslfu"
NOT_MIRRORED = {PRIVATE, "lost+found"}  # at the top


def parent_of(path: str) -> str:
    return path.rpartition("/")[0]


def is_below(path: str, directories: set[str]) -> bool:
    while path and directories:
        path = parent_of(path)
        if path in directories:
            return True
    return False


@contextmanager
def closing(fd: int) -> Iterator[int]:
    try:
        yield fd
    finally:
        os.close(fd)


def list_directory(fd: int, path: str, progress: Callable[[int], None]) -> Listing:
    prefix = path + "/" if path else ""
    found: Listing = {}
    for count, name in enumerate(sorted(os.listdir(fd))):
        if count % 64 == 0:
            progress(count)
        if path or name not in NOT_MIRRORED:
            try:
                found[prefix + name] = os.lstat(name, dir_fd=fd)
            except FileNotFoundError:
                pass
    return found


class Tree:
    def __init__(self, path: str) -> None:
        self.path = path
        self.fd = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
        self._prefix = path.rstrip("/") + "/"

    def whole(self, path: str) -> str:
        return self._prefix + path

    def shown(self, path: str) -> str:
        return shown(self.whole(path) if path else self.path)

    @contextmanager
    def directory(self, path: str) -> Iterator[int]:
        fd = os.open(".", OPEN_DIRECTORY, dir_fd=self.fd)
        try:
            for name in path.split("/") if path else ():
                parent, fd = fd, os.open(name, OPEN_DIRECTORY, dir_fd=fd)
                os.close(parent)
            yield fd
        finally:
            os.close(fd)

    @contextmanager
    def entry(self, path: str) -> Iterator[tuple[int, str]]:
        """The directory that holds `path`, and its name there."""
        parent, _, name = path.rpartition("/")
        with self.directory(parent) as fd:
            yield fd, name

    def scan(self, enter: Callable[[str, os.stat_result], bool],
             progress: Callable[[int], None]) -> tuple[Listing, set[str]]:
        """List the top and each directory that `enter` accepts. Also name those that refuse us."""
        listing = {"": os.fstat(self.fd)}
        refused = set()
        waiting = [""]
        while waiting:
            path = waiting.pop()
            try:
                with self.directory(path) as fd:
                    # Opening it may have mounted it, as NFS does where the server has a mount.
                    listing[path] = os.fstat(fd)
                    found = list_directory(fd, path, lambda count: progress(len(listing) + count))
            except PermissionError:
                refused.add(path)
                continue
            except FileNotFoundError:
                del listing[path]
                continue
            listing.update(found)
            waiting += [below for below, status in reversed(found.items())
                        if S_ISDIR(status.st_mode) and enter(below, status)]
        return listing, refused
