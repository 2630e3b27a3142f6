"""The cache reads as the master does, whatever happens to the master."""
import os
import random
import shutil
import struct

from tests.nfslfu.site import NOBODY, ODD_NAMES, Site, entries, fingerprint, needs_root, nfslfu

KINDS = ["file", "directory", "symlink", "fifo", "nothing"]


def make(path, kind, size=10):
    """Put something of that kind at `path`, in place of whatever is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)
    if kind == "file":
        path.write_bytes(os.urandom(size))
    elif kind == "directory":
        (path / "below").mkdir(parents=True)
        (path / "below" / "inner").write_bytes(os.urandom(size))
    elif kind == "symlink":
        path.symlink_to("fixed")
    elif kind == "fifo":
        os.mkfifo(path)


class Mirror(Site):
    def test_simulated_weeks(self):
        for seed, policy in (1, "lfu"), (2, "lru"):
            self.setUp()
            self.live_through_weeks(random.Random(seed), policy)

    def live_through_weeks(self, chance, policy):
        self.write("fixed")
        places = [self.master / folder / name for folder in ("", "sub\n\udcfe")
                  for name in ODD_NAMES]
        places[-1].parent.mkdir()
        for place in places:
            make(place, "file", chance.randrange(300))
        self.night()
        ever_held = set()
        for _ in range(35):
            files = sorted(path for path in entries(self.cache) if (self.master / path).is_file())
            self.use(*chance.sample(files, len(files) // 2))
            make(chance.choice(places), chance.choice(KINDS + ["file"] * 4), chance.randrange(300))
            before = fingerprint(self.master)
            done = self.night("--policy", policy, "--verbose")
            self.assertEqual(done.err, "")
            self.assertTrue(done.out.replace("\n", "").isprintable())
            self.assertEqual(fingerprint(self.master), before)
            self.assert_mirrors()
            self.assertLessEqual(sum(self.copies().values()), 1000)
            ever_held.update(self.copies())
        self.assertGreater(len(ever_held), 12)

    def test_every_change_of_type(self):
        def lack_renameat2():
            nfslfu.rename.RENAMEAT2 = None

        self.write("fixed")
        for options, rig in ([], None), (["--pin", "*"], None), (["--pin", "*"], lack_renameat2):
            for step in range(2):
                for old in KINDS:
                    for new in KINDS:
                        make(self.master / f"{old}-to-{new}", (old, new)[step])
                self.assertEqual(self.night(*options, prepare=rig).err, "")
                self.assert_mirrors()

    def test_a_change_that_keeps_size_and_mtime_is_followed(self):
        self.write("a")
        self.night("--pin", "a")
        before = (self.master / "a").stat()
        self.write("a", fill=b"y")
        while (self.master / "a").stat().st_ctime_ns == before.st_ctime_ns:
            self.write("a", fill=b"y")
        os.utime(self.master / "a", ns=(before.st_atime_ns, before.st_mtime_ns))
        self.assertIn("copied 1 file (100 bytes), evicted 0 files", self.night("--pin", "a").out)
        self.assert_mirrors()

    def test_a_run_with_nothing_to_do_touches_nothing(self):
        self.write("a")
        self.write("d/b")
        (self.master / "l").symlink_to("a")
        self.night("--pin", "a")
        before = fingerprint(self.cache)
        self.night("--pin", "a")
        self.assertEqual(fingerprint(self.cache), before)

    def test_symbolic_links_lead_to_the_same_data_and_to_copies_where_they_can(self):
        self.write("lib/x.so.1")
        self.write("bin/tool")
        (self.top / "outside").write_text("beyond the tree")
        (self.top / "far").mkdir()
        targets = {"lib/x.so": "x.so.1", "bin/x": "../lib/x.so", "lib64": "lib", "loop": "loop",
                   "lib/out": "../../outside", "dangling": "nowhere", "away": self.top / "far",
                   "lib/top": "..", "roundabout": "lib/top/../outside"}
        for path, target in targets.items():
            (self.master / path).symlink_to(target)
        self.cache = self.top / "far" / "cache"
        self.night("--pin", "x.so.1")
        self.assert_mirrors()
        self.assertEqual((self.cache / "bin/x").resolve(), self.cache / "lib/x.so.1")

    def test_a_large_file(self):
        make(self.master / "big", "file", 2**21 + 5)
        self.night("--pin", "big", size="2.1M")
        self.assert_holds("big")
        self.assert_mirrors()

    @needs_root
    def test_owners_modes_and_acls_are_kept_and_followed(self):
        self.write("d/a")
        for owner, mode in (1234, 0o750), (NOBODY, 0o1505):
            for path in "d/a", "d", "":
                os.chown(self.master / path, owner, owner + 1)
                os.chmod(self.master / path, mode)
            self.night("--pin", "a")
            self.assert_holds("d/a")
            self.assert_mirrors()
        rules = [(1, 6, -1), (2, 4, 4321), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
        acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *rule) for rule in rules)
        try:
            os.setxattr(self.master / "d/a", "system.posix_acl_access", acl)
        except OSError:
            self.skipTest("the scratch directory has no ACLs")
        self.night("--pin", "a")
        self.assertEqual(os.getxattr(self.cache / "d/a", "system.posix_acl_access"), acl)

    def test_a_dry_run_shows_what_the_real_one_does_and_changes_nothing(self):
        self.write("d/old")
        self.write("kept")
        self.assertIn("mkdir d\n", self.nfslfu("--dry-run").out)
        self.assertFalse(self.cache.exists())
        self.night("--pin", "kept")
        shutil.rmtree(self.master / "d")
        self.write("new\nline")
        self.use("kept")
        state = self.cache / ".nfslfu"
        before = fingerprint(self.cache), fingerprint(state)
        options = "--date", self.day, "--pin", "new*", "--block", "kept"
        plan = self.nfslfu("--dry-run", *options).out
        self.assertEqual((fingerprint(self.cache), fingerprint(state)), before)
        self.assertEqual(plan.splitlines()[:-1], ["evict kept", r"link new\x0aline", "remove d/old",
                                                  "remove d", r"copy new\x0aline"])
        self.assertEqual(self.nfslfu("--verbose", *options).out, plan.replace(" (dry run)", ""))
