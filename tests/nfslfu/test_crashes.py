"""Runs that are killed, that fail or that are raced, at every point."""
import errno
import itertools
import os
import random
import shutil
import signal
import subprocess
import sys
import time

from tests.nfslfu.site import Site, as_read, entries
from tests.support import BIN

CHANGES = {"os.rename", "os.symlink", "os.mkdir", "os.rmdir", "os.remove", "os.chmod", "os.chown",
           "os.utime"}
LIMIT = 400


def at_change(number, action):
    """Rig a run to call `action` just before its nth change to a file system."""
    counter = itertools.count()

    def hook(event, _):
        if event in CHANGES and next(counter) == number:
            action()
    return lambda: sys.addaudithook(hook)


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


class Interrupted(Site):
    def prepare_busy_night(self):
        """A full cache, and a master that calls for every kind of step."""
        self.setUp()
        for path in "evicted", "changed", "deleted", "to-directory", "enters", "to-file/inner":
            self.write(path)
        (self.master / "pointer").symlink_to("deleted")
        self.night(size=LIMIT)
        for _ in range(2):
            self.night(used=["evicted", "changed", "deleted", "to-directory"], size=LIMIT)
        self.night(used=["enters"], size=LIMIT)
        self.use("enters", "changed")
        self.before = {"changed": as_read(self.master / "changed")}
        self.write("changed", 150, b"y")
        for path in "deleted", "to-directory", "pointer":
            (self.master / path).unlink()
        shutil.rmtree(self.master / "to-file")
        for path in "to-file", "to-directory/new":
            self.write(path)
        (self.master / "pointer").symlink_to("enters")

    def busy_night(self, **keywords):
        return self.nfslfu("--date", self.day, "--pin", "new", size=LIMIT, **keywords)

    def assert_usable(self):
        held = self.copies()
        staged = self.cache / ".nfslfu" / "staged"
        if staged.is_file() and not staged.is_symlink() and b"nfslfu" not in staged.read_bytes():
            held["staged"] = staged.stat().st_size
        self.assertLessEqual(sum(held.values()), LIMIT)
        cached = entries(self.cache)
        self.assertLessEqual({"to-directory", "to-file", "pointer"}, cached.keys())
        for path in "evicted", "changed", "enters":
            self.assertIn(as_read(self.cache / path),
                          [as_read(self.master / path), self.before.get(path)])
            os.utime(self.cache / path, ns=(cached[path].st_atime_ns, cached[path].st_mtime_ns),
                     follow_symlinks=False)

    def at_every_change(self, action, status):
        for number in itertools.count():
            self.prepare_busy_night()
            done = self.busy_night(prepare=at_change(number, action), status=None)
            if done.status == 0:
                break
            with self.subTest(change=number):
                self.assertEqual(done.status, status)
                self.assert_usable()
                self.assertEqual(self.busy_night().err, "")
                self.assert_holds("changed", "enters", "to-directory/new")
                self.assert_mirrors()
                self.assertEqual(os.listdir(self.cache / ".nfslfu"), ["history"])
        self.assertGreater(number, 40)

    def test_a_kill_before_each_change(self):
        self.at_every_change(kill, -signal.SIGKILL)

    def test_a_full_disk_at_each_change(self):
        self.at_every_change(fill_disk, 1)

    def test_a_kill_at_each_change_of_the_first_run(self):
        self.write("d/a")
        self.write("b")
        for number in range(20):
            shutil.rmtree(self.cache, ignore_errors=True)
            self.nfslfu("--pin", "a", prepare=at_change(number, kill), status=None)
            self.assertEqual(self.nfslfu("--pin", "a").err, "")
            self.assert_mirrors()

    def test_kills_at_random_moments_while_a_reader_reads(self):
        chance = random.Random(8)
        contents = {f"{group}/{number}": os.urandom(20000)
                    for group in "ab" for number in range(60)}
        for path, content in contents.items():
            self.write(path, 1, content)
        self.nfslfu()
        for turn in range(8):
            run = subprocess.Popen([BIN / "nfslfu", "--size", "1200000", "--pin",
                                    "ab"[turn % 2], "--block", "ba"[turn % 2],
                                    self.master, self.cache], stdout=subprocess.DEVNULL)
            began = (self.cache / ".nfslfu/history").stat().st_mtime_ns
            while run.poll() is None and \
                    (self.cache / ".nfslfu/history").stat().st_mtime_ns == began:
                time.sleep(0.001)
            for path in chance.choices(list(contents), k=chance.randrange(600)):
                self.assertEqual((self.cache / path).read_bytes(), contents[path])
            run.kill()
            run.wait()
            self.assertLessEqual(sum(self.copies().values()), 1200000)
        self.assertEqual(self.nfslfu("--pin", "a", "--block", "b", size=1200000).err, "")
        self.assertEqual(len(self.copies()), 60)
        self.assert_mirrors()


class Raced(Site):
    def race(self, set_up, action, check):
        for number in range(25):
            self.setUp()
            set_up()
            done_it = self.top / "raced"
            rig = at_change(number, lambda: (action(), done_it.touch()))
            self.nfslfu("--pin", "d", prepare=rig, status=None)
            if done_it.exists():
                with self.subTest(change=number):
                    check()

    def test_a_directory_swapped_for_a_link_does_not_lead_out(self):
        def set_up():
            self.write("d/a")
            self.write("d/gone")
            self.night()
            (self.master / "d/gone").unlink()
            shutil.copytree(self.cache / "d", self.top / "victim", symlinks=True)
            self.before = entries(self.top / "victim"), (self.top / "victim").stat().st_ctime_ns

        def swap():
            (self.cache / "d").rename(self.top / "aside")
            (self.cache / "d").symlink_to(self.top / "victim")

        self.race(set_up, swap, lambda: self.assertEqual(
            (entries(self.top / "victim"), (self.top / "victim").stat().st_ctime_ns), self.before))

    def test_a_master_file_swapped_for_a_link_does_not_leak_its_target(self):
        def set_up():
            self.write("d/a")
            (self.top / "secret").write_bytes(b"s" * 100)

        def swap():
            (self.master / "d/a").unlink()
            (self.master / "d/a").symlink_to(self.top / "secret")

        self.race(set_up, swap, lambda: self.assertNotIn(
            b"s" * 100, [(self.cache / path).read_bytes() for path in self.copies()]))

    def test_a_file_rewritten_during_its_copy_stays_a_link(self):
        self.write("a", 3 * 2**20)

        def rewrite_after_each_write():
            write = os.write
            os.write = lambda *arguments: (self.write("a", 3 * 2**20 + 1, b"y"),
                                           write(*arguments))[1]

        done = self.nfslfu("--pin", "a", size="4M", prepare=rewrite_after_each_write)
        self.assertIn("changed while it was being copied", done.err)
        self.assert_holds()
        self.assert_mirrors()

    def test_a_file_that_arrives_during_a_copy_is_not_replaced(self):
        self.write("a")
        self.night()

        def arrive_at_first_write():
            write = os.write
            os.write = lambda *arguments: ((self.top / "mine").rename(self.cache / "a"),
                                           write(*arguments))[1]

        (self.top / "mine").write_text("mine")
        self.assertIn("someone else", self.nfslfu("--pin", "a", prepare=arrive_at_first_write).err)
        self.assertEqual((self.cache / "a").read_text(), "mine")
