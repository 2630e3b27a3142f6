"""Linux's renameat2(2), which Python lacks, and the nearest thing where it is not supported."""
import ctypes
import errno
import os
from stat import S_ISDIR

Place = tuple[int, str]  # a directory's descriptor, and a name in it

NOREPLACE, EXCHANGE = 1, 2
RENAMEAT2 = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)


def rename_with(flag: int, old: Place, new: Place) -> bool:
    """False if the system or the file system cannot do it."""
    if not RENAMEAT2:
        return False
    if RENAMEAT2(old[0], os.fsencode(old[1]), new[0], os.fsencode(new[1]), flag) == 0:
        return True
    code = ctypes.get_errno()
    if code in (errno.EINVAL, errno.ENOSYS):
        return False
    raise OSError(code, os.strerror(code))


def replace(old: Place, new: Place) -> None:
    os.rename(old[1], new[1], src_dir_fd=old[0], dst_dir_fd=new[0])


def add(old: Place, new: Place) -> None:
    if not rename_with(NOREPLACE, old, new):
        replace(old, new)


def remove(place: Place) -> None:
    is_directory = S_ISDIR(os.lstat(place[1], dir_fd=place[0]).st_mode)
    (os.rmdir if is_directory else os.unlink)(place[1], dir_fd=place[0])


def replace_other_type(old: Place, new: Place) -> None:
    """A plain rename cannot put a directory over a file, or a file over an empty directory."""
    if not rename_with(EXCHANGE, old, new):
        remove(new)
        add(old, new)
        return
    try:
        remove(old)
    except OSError:
        rename_with(EXCHANGE, old, new)
        raise
