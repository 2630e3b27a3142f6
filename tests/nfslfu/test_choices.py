"""Which files are held, from access times."""
import datetime
import os

from tests.nfslfu.site import Site


class Choices(Site):
    def setUp(self):
        super().setUp()
        for path in "a", "b", "c", "lib/d.so", "lib/deep/e":
            self.write(path)
        self.night()

    def days(self, *uses, options=(), size=1000):
        for used in uses:
            done = self.night(*options, used=used.split(), size=size)
        return done

    def test_a_file_enters_after_use_on_two_days(self):
        self.days("a b c", "")
        self.assert_holds()
        self.days("a")
        self.assert_holds("a")

    def test_two_runs_on_one_day_are_one_day(self):
        for _ in range(3):
            self.use("a")
            self.nfslfu("--date", self.day)
        self.assert_holds()

    def test_the_history_is_fourteen_days(self):
        self.days("a", "b", *[""] * 12, "a b")
        self.assert_holds("b")
        self.days(*[""] * 13)
        self.assert_holds("b")
        self.days("")
        self.assert_holds()

    def test_missed_nights_age_the_history_too(self):
        self.days("a", "a")
        self.day += datetime.timedelta(13)
        self.days("")
        self.assert_holds()

    def test_frequency_beats_recency_unless_lru_is_asked_for(self):
        self.days("a", "a", "a", "b", "b", size=100)
        self.assert_holds("a")
        self.days("", options=["--policy", "lru"], size=100)
        self.assert_holds("b")

    def test_a_file_too_big_is_passed_over_for_a_smaller(self):
        self.write("a", 5000)
        self.days("a", "a b", "a b")
        self.assert_holds("b")

    def test_a_tie_does_not_evict(self):
        self.days("b", "b", "a", "a b", size=100)
        self.days("a", options=["--block", "a"], size=100)
        self.days("a b", size=100)
        self.assert_holds("b")

    def test_patterns(self):
        for pattern, paths in [("lib", "lib/d.so lib/deep/e"), ("*.so", "lib/d.so"), ("/e", ""),
                               ("e", "lib/deep/e"), ("lib/deep/", "lib/deep/e"), ("/[ab]", "a b"),
                               ("./a", "a"), ("li", ""), ("lib/*e", "lib/deep/e")]:
            with self.subTest(pattern):
                self.nfslfu("--pin", pattern)
                self.assert_holds(*paths.split())

    def test_pins_come_first_but_keep_to_the_limit(self):
        self.days("a", "a", options=["--pin", "c"], size=100)
        self.assert_holds("c")
        done = self.days("", options=["--pin", "lib"], size=150)
        self.assert_holds("lib/d.so")
        self.assertIn("no room for 1 pinned or wired file, such as lib/deep/e", done.err)

    def test_a_block_beats_use_and_pins(self):
        self.days("a b", "a b")
        self.days("a b", options=["--block", "[ac]", "--pin", "c"])
        self.assert_holds("b")

    def test_a_weight_multiplies_the_score_but_keeps_the_threshold(self):
        self.days("a b", "a b", "a c", options=["--weight", "b=1.6", "--weight", "c=9"], size=100)
        self.assert_holds("b")
        self.days("", options=["--weight", "b=1.4"], size=100)
        self.assert_holds("a")

    def test_wired_copies_stay_until_unwired_and_follow_the_master(self):
        self.days("a", "a")
        self.night("--wire")
        self.write("a", 90, b"y")
        self.days(*["b"] * 15, size=100)
        self.assert_holds("a")
        self.assert_mirrors()
        self.night("--unwire", size=100)
        self.assert_holds("b")

    def test_the_summary(self):
        self.days("a b", "a b", "c", size=200)
        self.write("c", 70)
        done = self.days("a c lib/d.so", size=200)
        self.assertEqual(done.out, "2001-03-05: copied 1 file (70 bytes), evicted 1 file"
                         " (100 bytes), held 2 files (170 bytes), hit rate 33.3%"
                         " (1 of 3 files used)\n")

    def skip_without_atimes(self):
        if os.statvfs(self.cache).f_flag & os.ST_NOATIME:
            self.skipTest("the scratch directory is mounted noatime")

    def test_real_reads_count_day_after_day_through_links_and_copies(self):
        self.skip_without_atimes()
        for rate in "0.0% (0 of 1", "0.0% (0 of 1", "100.0% (1 of 1", "100.0% (1 of 1":
            (self.cache / "a").read_bytes()
            self.assertIn("hit rate " + rate, self.night().out)

    def test_with_no_date_the_clock_gives_the_day(self):
        self.skip_without_atimes()
        self.day = datetime.date.today() - datetime.timedelta(2)
        self.use("a")
        self.nfslfu()
        (self.cache / "a").read_bytes()
        self.nfslfu()
        self.assert_holds("a")

    def test_its_own_work_is_no_use(self):
        self.skip_without_atimes()
        for options in ["--pin", "a"], ["--dry-run"], [], ["--dry-run"], [], []:
            self.assertIn("(0 of 0 files used)", self.night(*options).out)
            # Without its history it has to read every link.
            (self.cache / ".nfslfu/history").unlink(missing_ok=True)
