"""nfstrace --state: cuts, repeated input, changed options, and files that must be refused."""
import gzip
import os
import random
import shutil
import signal
import zlib

from tests.output.fixtures import DirectoryCase, captured, ticks, wait_for, workload

LINES = workload(200)
STATE = "--state", "state"


class StateCase(DirectoryCase):
    def whole(self, *options, lines=LINES):
        return self.nfstrace(*options, lines=lines).stdout.splitlines(keepends=True)

    def crash(self, *options, lines):
        """Kill a run that has checkpointed the first 300 of `lines`, and written all of them."""
        process = self.start("--annotate", *STATE, "-s", 300, *options, lines=lines)
        wait_for(lambda: self.unfinished() == lines)
        self.kill(process)


class Cuts(StateCase):
    def check_cuts(self, lines, cuts, *options):
        self.enter_new_directory()
        found = []
        for start, end in zip([0, *cuts], [*cuts, len(lines)]):
            found += self.whole(*STATE, *options, lines=lines[start:end])
        found += self.whole(*STATE, *options, "--finish", lines=[])
        self.assertGreater(len(found), 10)
        self.assert_lines(found, self.whole(*options, lines=lines))

    def test_at_every_line_with_some_lines_twice(self):
        lines = [line for number, line in enumerate(LINES[:60]) for _ in range(1 + number % 7 // 6)]
        self.check_cuts(lines, range(1, len(lines)), "--paths")

    def test_at_random_lines_of_real_traces_with_each_kind_of_output(self):
        chance = random.Random(1)
        for name, options in [("tour-v3", ["--paths", "--directories"]),
                              ("tour-v40", ["--paths", "--sort", "--json"]),
                              ("tour-v42-nconnect", ["--map", "-"]),
                              ("tour-v41-ipv6", ["--annotate"]),
                              ("small-v41", ["--paths", "--sort", "--max-names", "50"]),
                              ("small-v3", ["--rules", "paper"]),
                              ("patterns-v3", ["--each-io"])]:
            with self.subTest(name):
                lines = captured(name)
                self.check_cuts(lines, sorted(chance.sample(range(len(lines)), 8)), *options)

    def test_sorted_records_and_timeouts_cross_a_cut(self):
        self.check_cuts(LINES, range(7, len(LINES), 41), "--paths", "--sort")


class RepeatedInput(StateCase):
    OPTIONS = "--paths", "--output", "out%n", "--map", "map%n", *STATE

    def test_a_run_that_is_done_again_adds_nothing(self):
        self.nfstrace(*self.OPTIONS, "--finish", lines=LINES)
        said = self.nfstrace(*self.OPTIONS, "--finish", lines=LINES).stderr
        self.assertIn(b"%d transactions were passed over" % len(LINES), said)
        self.assert_lines(self.lines(), self.whole("--paths"))
        self.assert_lines(self.lines("map*"), self.whole("--map", "-"))

    def test_files_may_grow_be_gzipped_and_be_joined(self):
        self.nfstrace(*self.OPTIONS, self.save("a", LINES[:100]), self.save("b", LINES[100:150]))
        self.save("a.gz", [gzip.compress(b"".join(LINES[:100]))])
        self.nfstrace(*self.OPTIONS, "a.gz", self.save("b", LINES[100:300]))
        self.nfstrace(*self.OPTIONS, "--finish", lines=LINES[100:])
        self.assert_lines(self.lines(), self.whole("--paths"))

    def test_input_that_only_begins_alike_is_refused_until_reread(self):
        self.whole("--annotate", *STATE, lines=ticks(5))
        other = ticks(2) + ticks(5, first=3)
        done = self.nfstrace("--annotate", *STATE, lines=other, status=1)
        self.assertIn(b"goes on differently", done.stderr)
        self.assertEqual(done.stdout, b"")
        self.assertEqual(self.whole("--annotate", *STATE, "--reread", lines=other), other)

    def test_new_input_from_long_ago_gets_a_warning(self):
        self.whole(*STATE, lines=ticks(2, first=5000))
        self.assertIn(b"starts 5001 seconds before", self.nfstrace(*STATE, lines=ticks(2)).stderr)

    def test_a_signal_saves_the_state_and_does_not_finish(self):
        process = self.start(*self.OPTIONS, "--finish", lines=LINES[:300])
        wait_for(self.unfinished)
        process.send_signal(signal.SIGTERM)
        process.send_signal(signal.SIGINT)  # a second signal ends the wait for the pipe's writer
        self.assertEqual(process.wait(), 0)
        self.nfstrace(*self.OPTIONS, "--finish", lines=LINES)
        self.assert_lines(self.lines(), self.whole("--paths"))


class AfterACrash(StateCase):
    def test_other_input_may_come_first(self):
        self.crash("--output", "out%n", lines=ticks(400))
        for lines in ticks(5, first=900), ticks(400):
            self.nfstrace("--annotate", *STATE, "--output", "out%n", lines=lines)
        self.assert_lines(self.lines(), ticks(300) + ticks(5, first=900) + ticks(100, first=300))

    def test_the_template_may_change(self):
        self.crash("--output", "out-a%n", lines=ticks(400))
        self.nfstrace("--annotate", *STATE, "--output", "out-b%n.gz", lines=ticks(400))
        self.assertEqual(self.names(), ["out-a000000", "out-b000000.gz"])
        self.assert_lines(self.lines(), ticks(400))

    def test_the_directory_may_move(self):
        self.crash("--output", "out%n", lines=ticks(400))
        old = self.directory
        self.enter_new_directory()
        for path in old.iterdir():
            shutil.move(path, self.directory)
        self.nfstrace("--annotate", *STATE, "--output", "out%n", lines=ticks(400))
        self.assert_lines(self.lines(), ticks(400))

    def test_a_run_without_that_state_leaves_the_files_alone(self):
        self.crash("--output", "out%n", lines=ticks(400))
        for options in [], ["--state", "other"]:
            said = self.nfstrace("--annotate", "--output", "out%n", *options, status=1).stderr
            self.assertIn(b"or remove .out%n.journal", said)
        (self.directory / ".out%n.journal").unlink()
        self.nfstrace("--annotate", "--output", "out%n")
        self.assert_lines(self.lines(), ticks(400))


class ChangedOptions(StateCase):
    def test_names_are_kept_up_by_a_run_that_does_not_show_them(self):
        found = self.whole(*STATE, "--paths", lines=LINES[:200])
        found += self.whole(*STATE, lines=LINES[200:400])
        self.assert_lines(self.whole(*STATE, "--paths", "--finish", lines=LINES[400:]),
                          self.whole("--paths")[len(found):])

    def test_records_held_for_sorting_are_never_lost(self):
        found = self.whole(*STATE, "--sort", "--sort-window", "1h", lines=LINES[:300])
        self.assertIn(b"--sort has kept back", self.nfstrace(*STATE, "--json", status=2).stderr)
        found += self.whole(*STATE, "--finish", lines=LINES[300:])
        self.assert_lines(sorted(found), sorted(self.whole()))

    def test_one_state_serves_one_kind_of_output(self):
        self.whole(*STATE)
        self.assertIn(b"a state file of their own",
                      self.nfstrace(*STATE, "--annotate", status=2).stderr)


def archive(data):
    checksum = zlib.crc32(data).to_bytes(4, "little")
    return len(data).to_bytes(4, "little") + checksum + data + bytes(4) + checksum


def small_archives(state):
    """The data of each archive in a state file, none of which has more than one block."""
    rest = state.partition(b"\n")[2]
    while rest:
        length = int.from_bytes(rest[:4], "little")
        yield bytearray(rest[8:8 + length])
        rest = rest[16 + length:]


class StateFile(StateCase):
    def assert_refused(self, content, advice):
        self.save("state", [content])
        done = self.nfstrace(*STATE, "--paths", "--output", "out", lines=LINES, status=1)
        self.assertRegex(done.stderr, rb"^nfstrace: state [^\n]*" + advice + rb"[^\n]*\n$")
        self.assertEqual((self.directory / "state").read_bytes(), content)
        self.assertEqual(self.names("*"), ["state"])

    def test_damage_is_refused_and_left_untouched(self):
        self.whole(*STATE, "--paths", "--sort")
        good = (self.directory / "state").read_bytes()
        for at in range(0, len(good), len(good) // 12):
            self.assert_refused(good[:at], b"damaged")
            self.assert_refused(good[:at] + bytes([good[at] ^ 4]) + good[at + 1:], b"damaged")
        self.assert_refused(good + b"\n", b"damaged")
        self.assert_refused(b"".join(LINES), b"not a state file")

    def test_a_newer_format_section_or_version_of_a_section_is_refused(self):
        self.assert_refused(b"nfstrace state 2\n", b"newer")
        for section in b"\6future\1", b"\5names\2":
            self.assert_refused(b"nfstrace state 1\n" + archive(b"\1") + archive(section), b"newer")

    def test_wrong_values_under_a_good_checksum_never_crash(self):
        lines, chance = captured("tour-v40"), random.Random(1)
        options = *STATE, "--paths", "--sort", "--reread"
        self.whole(*options, lines=lines[:100])
        good = (self.directory / "state").read_bytes()
        statuses = set()
        for _ in range(int(os.environ.get("STATE_MUTATIONS", 60))):
            sections = list(small_archives(good))
            victim = chance.choices(sections, map(len, sections))[0]
            victim[chance.randrange(len(victim))] = chance.choice([0, 1, 2, 64, 127, 255])
            self.save("state", [b"nfstrace state 1\n", *map(archive, sections)])
            done = self.nfstrace(*options, "--finish", lines=lines[100:], status=None)
            self.assertNotRegex(done.stderr, b"Sanitizer|runtime error")
            statuses.add(done.returncode)
        self.assertEqual(statuses - {2}, {0, 1})

    def test_the_lock_stops_a_second_run_and_dies_with_the_first(self):
        first = self.start(*STATE, "-s", 1, lines=LINES[:1])
        wait_for(lambda: self.files("state"))
        (self.directory / "link").symlink_to("state")
        for name in "state", "link":
            self.assertIn(b"locked by another", self.nfstrace("--state", name, status=1).stderr)
        self.kill(first)
        self.assert_lines(self.whole(*STATE, "--finish"), self.whole())

    def test_only_an_ordinary_file_will_do(self):
        self.assertIn(b"not an ordinary file", self.nfstrace("--state", ".", status=1).stderr)
