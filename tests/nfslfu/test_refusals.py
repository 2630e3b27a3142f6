"""What nfslfu must leave alone, and when it must not run at all."""
import errno
import fcntl
import os
import shutil
import time
from pathlib import Path

from tests.nfslfu.site import Site, fingerprint, forked, nfslfu


class Filled(Site):
    def setUp(self):
        super().setUp()
        for path in "held", "linked", "d/inner":
            self.write(path)
        self.night("--pin", "held")
        self.history = self.cache / ".nfslfu" / "history"

    def assert_refused(self, words, *options, **keywords):
        before = fingerprint(self.top)
        done = self.nfslfu(*options, status=1, **keywords)
        self.assertIn(words, done.err)
        self.assertEqual((done.out, done.err.count("\n")), ("", 1))
        self.assertEqual(fingerprint(self.top), before)


class Refusals(Filled):
    def test_a_directory_that_it_did_not_make(self):
        self.cache = self.top / "home"
        (self.cache / "thesis").mkdir(parents=True)
        self.assert_refused("is not empty, and nfslfu did not make it")

    def test_the_operands_in_the_wrong_order(self):
        self.master, self.cache = self.cache, self.master
        self.assert_refused("CACHE comes after MASTER")

    def test_an_empty_partition_is_accepted(self):
        self.cache = self.top / "partition"
        (self.cache / "lost+found").mkdir(parents=True)
        for _ in range(2):
            self.assertEqual(self.nfslfu().err, "")
        self.assertTrue((self.cache / "lost+found").is_dir())

    def test_trees_that_contain_each_other(self):
        master, cache = self.master, self.cache
        (self.top / "alias").symlink_to(master / "d")
        for self.master, self.cache in [(master, master), (master, master / "d/new"),
                                        (cache / "d", cache), (master, self.top / "alias/new"),
                                        (master, self.top)]:
            self.assert_refused("neither tree may contain the other")

    def test_another_master_but_not_another_spelling(self):
        (self.top / "alias").symlink_to(self.master)
        self.master = self.top / "alias"
        self.assertEqual(self.nfslfu("-v", "--pin", "held").out.count("\n"), 1)
        self.master = self.top / "master/d"
        self.assert_refused("give each master a cache of its own")

    def test_a_missing_master(self):
        self.master.rename(self.top / "away")
        self.assert_refused("cannot read the master")

    def test_a_master_that_is_suddenly_empty(self):
        shutil.rmtree(self.master)
        (self.master / "d").mkdir(parents=True)
        self.assert_refused("suddenly empty")
        self.nfslfu("--allow-empty")
        self.assert_mirrors()

    def listing_the_third_directory(self, action):
        """The first is the cache's top, and the second the master's."""
        def rig():
            listdir, calls = os.listdir, iter(range(100))
            os.listdir = lambda place: action() if next(calls) == 2 else listdir(place)
        return rig

    def test_a_master_that_fails_midway(self):
        def go_stale():
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        self.assert_refused("Stale file handle; the cache was left as it is",
                            prepare=self.listing_the_third_directory(go_stale))

    def test_a_master_that_hangs(self):
        self.assert_refused("without progress", "--timeout", "0.2",
                            prepare=self.listing_the_third_directory(lambda: time.sleep(60)))

    def test_an_overlapping_run(self):
        lock = os.open(self.history.parent, os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_SH)
        self.assert_refused("locked by another run")
        os.close(lock)
        self.nfslfu()

    def test_a_private_directory_that_others_could_have_written(self):
        self.history.parent.chmod(0o777)
        self.assert_refused("writable by no one else")
        self.history.parent.chmod(0o700)
        self.history.parent.rename(self.top / "elsewhere")
        self.history.parent.symlink_to(self.top / "elsewhere")
        self.assert_refused("cannot use the cache")

    def test_wrong_usage(self):
        for words in ["", "m c", "--size 1X m c", "--size -1 m c", "--size 1 m", "--siz 1 m c",
                      "--size 1 --weight a m c", "--size 1 --weight a=nan m c",
                      "--size 1 --wire --unwire m c", "--size 1 --client x m c",
                      "--size 1 --date today m c"]:
            done = forked(words.split(), lambda: os.chdir(self.top))
            self.assertEqual((done.status, done.out), (2, ""), words)
            self.assertRegex(done.err, r"\Anfslfu: .*; see nfslfu --help\n\Z")


class HistoryFile(Filled):
    def test_a_damaged_or_newer_one_is_refused(self):
        good = self.history.read_bytes()
        for data, words in [(b"", "damaged"), (good[:-9], "damaged"),
                            (good.replace(b"inner", b"outer"), "damaged"),
                            (good.replace(b"history 1", b"history 2"), "needs a newer nfslfu")]:
            self.history.write_bytes(data)
            self.assert_refused(words)
            self.assertEqual(self.history.read_bytes(), data)

    def test_without_one_the_cache_is_taken_up_again(self):
        self.history.unlink()
        self.assertEqual(self.night("--pin", "linked").err, "")
        self.assert_holds("linked")
        self.assert_mirrors()

    def test_version_1_can_be_read(self):
        history = nfslfu.history.decode(Path(__file__).with_name("history-v1").read_bytes())
        self.assertEqual(history.master, "/srv/master")
        self.assertEqual(history.day, self.day.toordinal())
        self.assertEqual(history.uses, {history.day - 1: {"bin/tool"},
                                        history.day: {"bin/tool", "odd\n\udcff"}})
        self.assertEqual((history.held, history.wired), ({"bin/tool"}, {"bin/tool"}))
        self.assertEqual({path: mark.kind for path, mark in history.made.items()},
                         {"": "directory", "bin": "directory", "bin/tool": "copy",
                          "alias": "symlink", "odd\n\udcff": "link"})
        self.assertEqual(len(history.runs), 4)
        self.assertEqual(history.made["bin/tool"][1:3], (5, 10**18))


class OtherPeoplesFiles(Filled):
    def assert_reported(self, *paths, options=()):
        lines = self.night(*options).err.splitlines()
        self.assertEqual([line.split()[1] for line in lines],
                         [str(self.cache / path) for path in paths])

    def test_strangers_are_kept_and_reported_each_night(self):
        (self.cache / "d/notes").write_text("mine")
        (self.cache / "empty").mkdir()
        (self.cache / "shortcut").symlink_to(self.master / "held")
        for _ in range(2):
            self.assert_reported("d/notes", "empty", "shortcut")

    def test_their_directory_stays_when_the_masters_goes_or_becomes_a_file(self):
        (self.cache / "d/notes").write_text("mine")
        shutil.rmtree(self.master / "d")
        self.assert_reported("d/notes")
        self.write("d")
        self.assert_reported("d/notes", options=["--pin", "d"])
        self.assertEqual(os.listdir(self.cache / "d"), ["notes"])
        (self.cache / "d/notes").unlink()
        self.assert_reported()
        self.assert_mirrors()

    def test_a_copy_that_was_edited_and_a_link_that_was_replaced(self):
        (self.cache / "held").write_bytes(b"y" * 100)
        os.utime(self.cache / "held", (1, 1))
        (self.cache / "linked").unlink()
        (self.cache / "linked").write_text("mine")
        self.assert_reported("held", "linked", options=["--pin", "*"])
        (self.master / "held").unlink()
        self.assert_reported("held", "linked")
        self.assertEqual((self.cache / "held").read_bytes(), b"y" * 100)
        self.assertEqual((self.cache / "linked").read_text(), "mine")

    def test_a_link_in_place_of_a_directory_is_not_followed(self):
        (self.cache / "d").rename(self.top / "victim")
        (self.cache / "d").symlink_to(self.top / "victim")
        self.write("d/new")
        before = fingerprint(self.top / "victim")
        self.assert_reported("d", options=["--pin", "*"])
        self.assertEqual(fingerprint(self.top / "victim"), before)

    def test_a_hard_link_to_the_master_is_not_written_through(self):
        (self.cache / "held").unlink()
        os.link(self.master / "held", self.cache / "held")
        self.use("held")
        before = fingerprint(self.master)
        self.assert_reported("held")
        self.assertEqual(fingerprint(self.master), before)

    def test_what_was_removed_comes_back(self):
        shutil.rmtree(self.cache / "d")
        (self.cache / "held").unlink()
        self.assert_reported(options=["--pin", "held"])
        self.assert_mirrors()
