"""A master and a cache in a scratch directory, and ways to run nfslfu on them and judge them."""
import datetime
import os
import stat
import sys
import tempfile
import traceback
import unittest
from collections import namedtuple

from tests.support import BIN, MEMORY_DISK, scratch_directory

sys.path.insert(0, str(BIN.parent / "share" / "nfstrace-tools"))
import nfslfu.main  # noqa: E402

FIRST_DAY = datetime.date(2001, 3, 1)
NOBODY = 65534
ODD_NAMES = ["new\nline", os.fsdecode(b"latin-\xe9\xff"), "-rf", " spaced | bar, \"q\" \\x41 ",
             "\033[2J", "é$(id)*", "n" * 255]
needs_root = unittest.skipUnless(os.geteuid() == 0, "needs root")

Done = namedtuple("Done", "status out err")


def forked(arguments, prepare=None):
    """Run nfslfu in a child that `prepare` may rig. It is also far quicker than a new Python."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        child = os.fork()
        if child == 0:
            status = 70
            try:
                sys.argv, sys.stdout, sys.stderr = ["nfslfu", *map(str, arguments)], out, err
                if prepare:
                    prepare()
                status = nfslfu.main.main("0")
            except SystemExit as ending:
                status = ending.code
            except BaseException:
                traceback.print_exc()
            finally:
                out.flush()
                err.flush()
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        out.seek(0)
        err.seek(0)
        return Done(status, out.read(), err.read())


def entries(top):
    """Every path below `top` with its lstat, bar nfslfu's own directory. Opens no file or link."""
    found = {}
    waiting = [""]
    while waiting:
        parent = waiting.pop()
        for name in os.listdir(top / parent):
            path = os.path.join(parent, name)
            if path != ".nfslfu":
                found[path] = os.lstat(top / path)
                waiting += [path] * stat.S_ISDIR(found[path].st_mode)
    return found


def as_read(path):
    """What a program that follows links finds at `path`."""
    try:
        status = os.stat(path)
    except OSError as error:
        return error.errno
    content = path.read_bytes() if stat.S_ISREG(status.st_mode) else None
    return status.st_mode, status.st_uid, status.st_gid, status.st_mtime_ns, content


def fingerprint(top):
    """Differs after any write to the tree."""
    return {path: (status.st_ino, status.st_mode, status.st_mtime_ns, status.st_ctime_ns)
            for path, status in {"": top.stat(), **entries(top)}.items()}


class Site(unittest.TestCase):
    def setUp(self):
        # Memory is used where there is some, because nfslfu waits for each copy to reach the disk.
        self.top = scratch_directory(self, MEMORY_DISK)
        self.master = self.top / "master"
        self.cache = self.top / "cache"
        self.master.mkdir()
        self.day = FIRST_DAY

    def write(self, path, size=100, fill=b"x"):
        (self.master / path).parent.mkdir(parents=True, exist_ok=True)
        (self.master / path).write_bytes(fill * size)

    def nfslfu(self, *options, size=1000, status=0, prepare=None):
        done = forked(["--size", size, *options, self.master, self.cache], prepare)
        self.assertNotIn("Traceback", done.err)
        if status is not None:
            self.assertEqual(done.status, status, done.err)
        return done

    def use(self, *paths):
        """Leave the access time that a read at noon on the simulated day would."""
        noon = datetime.datetime.combine(self.day, datetime.time(12)).timestamp()
        for path in paths:
            mtime = os.lstat(self.cache / path).st_mtime_ns
            os.utime(self.cache / path, ns=(int(noon) * 10**9, mtime), follow_symlinks=False)

    def night(self, *options, used=(), **keywords):
        """End a simulated day."""
        self.use(*used)
        done = self.nfslfu("--date", self.day, *options, **keywords)
        self.day += datetime.timedelta(1)
        return done

    def copies(self):
        return {path: status.st_size for path, status in entries(self.cache).items()
                if stat.S_ISREG(status.st_mode)}

    def assert_holds(self, *paths):
        self.assertEqual(sorted(self.copies()), sorted(paths))

    def assert_mirrors(self):
        """The cache reads as the master does. Access times are put back, so this is no use."""
        cached, original = entries(self.cache), entries(self.master)
        self.assertEqual(sorted(cached), sorted(original))
        for path in ["", *original]:
            self.assertEqual(as_read(self.cache / path), as_read(self.master / path), path)
        for path, status in cached.items():
            self.assertEqual(stat.S_ISDIR(status.st_mode), stat.S_ISDIR(original[path].st_mode))
            os.utime(self.cache / path, ns=(status.st_atime_ns, status.st_mtime_ns),
                     follow_symlinks=False)
