"""Runs that are killed at random moments, and at each of the calls that change a file."""
import gzip
import itertools
import random
import re
import subprocess
import time
import unittest

from tests.output.fixtures import DirectoryCase, captured, ticks, wait_for, workload
from tests.support import BIN, CAPTURES, SANITIZED

KILLS = 20 if SANITIZED else 200
OPTIONS = ["--paths", "--sort", "--state", "state", "--finish", "--output", "out%n.gz",
           "--map", "map%n"]
SMALL = ["-s", "40", "--rotate-records", "12"]
RENAME = "?rename,?renameat,renameat2"

needs_strace = unittest.skipIf(SANITIZED or subprocess.getstatusoutput("strace true")[0],
                               "needs strace, and a build without sanitizers")


class Kills(DirectoryCase):
    def setUp(self):
        super().setUp()
        self.chance = random.Random(1)

    def run_for(self, seconds, *arguments, piped=None):
        """True if nfstrace had to be killed."""
        source = piped and subprocess.Popen(["cat", *piped], stdout=subprocess.PIPE,
                                            cwd=self.directory)
        with subprocess.Popen([BIN / "nfstrace", *arguments], cwd=self.directory,
                              stdin=source and source.stdout, stderr=subprocess.PIPE) as process:
            time.sleep(seconds)
            process.kill()
            self.assertIn(process.wait(), (0, -9), process.stderr.read())
        if source:
            source.stdout.close()
            source.wait()
        return process.returncode != 0

    def expect(self, lines):
        self.opens, self.map = (self.nfstrace(*options, lines=lines).stdout.splitlines(True)
                                for options in (["--paths", "--sort"], ["--map", "-"]))

    def assert_complete(self):
        self.assert_lines(self.lines(), self.opens)
        self.assert_lines(self.lines("map*"), self.map)
        self.assertEqual(self.files(".*.part"), [])
        self.assertEqual(self.names()[-1], f"out{len(self.names()) - 1:06}.gz")

    def test_with_a_state_no_record_is_lost_or_doubled(self):
        lines = workload(1500)
        self.expect(lines)
        options = [*OPTIONS, "-s", "250", "--rotate-records", "200"]
        kills, patience = 0, 0.02
        while kills < KILLS:
            self.enter_new_directory()
            inputs = self.save("a", lines[:1700]), self.save("b", lines[1700:])
            for attempt in itertools.count():
                seconds = self.chance.uniform(0, patience)
                if not (self.run_for(seconds, *options, piped=inputs) if attempt % 3 == 1
                        else self.run_for(seconds, *options, *inputs)):
                    break
                kills += 1
                published = self.lines()
                self.assert_lines(published, self.opens[:len(published)])
                patience *= 1.05
            patience *= 0.6  # settles at some ten kills to a round, on a fast machine or a slow one
            self.assert_complete()

    def test_without_a_state_all_that_could_be_read_survives(self):
        survivors = 0
        for number in range(KILLS // 4):
            lines = ticks(900, first=1000 * number)
            process = self.start("--annotate", "--output", "out%n", "-s", 50, "--rotate-records",
                                 400, *["-c"] * (number % 2), lines=lines)
            wait_for(lambda: self.files("*out*[!l]"))
            time.sleep(self.chance.uniform(0, 0.002))
            self.kill(process)
            readable = [line for line in self.lines() + self.unfinished() if line[-1:] == b"\n"]
            self.nfstrace("--output", "out%n")
            self.assert_lines(self.lines(), readable)
            self.assert_lines(readable, lines[:len(readable)])
            survivors += len(readable)
            for path in self.files():
                path.unlink()
        self.assertGreater(survivors, 0)

    def test_rpcspy_leaves_a_whole_beginning_of_its_trace(self):
        expected = captured("small-v3")
        capture = gzip.decompress((CAPTURES / "small-v3.pcap.gz").read_bytes())
        options = "-n", "--output", "out%n.gz", "--checkpoint-records", 500, "--rotate-size", "50K"
        for _ in range(KILLS // 20):
            self.enter_new_directory()
            fed = capture[:self.chance.randrange(len(capture) // 2, len(capture))]
            self.kill(self.start(*options, "-r", "-", lines=[fed], command="rpcspy"))
            readable = self.lines() + self.unfinished()
            self.end(self.start(*options, "-r", "-", lines=[capture[:24]], command="rpcspy"))
            self.assertGreaterEqual(len(self.lines()), len(readable) // 500 * 500)
            self.assert_lines(self.lines(), expected[:len(self.lines())])

    def under_strace(self, option, lines):
        """The status of a run with a few checkpoints and rotations, and its system calls."""
        done = subprocess.run(["strace", "-y", "-e", option, BIN / "nfstrace", *OPTIONS, *SMALL,
                               self.save("input", lines)], cwd=self.directory, capture_output=True)
        return done.returncode, done.stderr.decode()

    def killed_before(self, call, number, lines):
        """False if the run made too few such calls, and so ended by itself."""
        status, calls = self.under_strace(f"inject={call}:signal=KILL:when={number}", lines)
        self.assertIn(status, (0, -9), calls)
        return status != 0

    @needs_strace
    def test_a_kill_before_each_change_to_a_file(self):
        lines = workload(25)
        self.expect(lines)
        for call in "write", "pwrite64", "fsync", RENAME:
            for number in itertools.count(1):
                self.enter_new_directory()
                if not self.killed_before(call, number, lines):
                    break
                self.nfstrace(*OPTIONS, *SMALL, lines=lines)
                self.assert_complete()
            self.assertGreater(number, 2)

    @needs_strace
    def test_a_second_kill_before_each_step_of_the_repair(self):
        lines = workload(60)
        self.expect(lines)
        repairs = 0
        for first in itertools.count(1):
            self.enter_new_directory()
            if not self.killed_before(RENAME, first, lines):
                break
            crashed = {path.name: path.read_bytes() for path in self.files("*")}
            if not self.files(".*.part"):
                continue
            repairs += 1
            for call, number in itertools.product(("pwrite64", "unlinkat", RENAME), (1, 2, 3)):
                with self.subTest(first=first, call=call, number=number):
                    self.restore(crashed)
                    self.killed_before(call, number, lines)
                    self.nfstrace(*OPTIONS, *SMALL, lines=lines)
                    self.assert_complete()
        self.assertGreater(repairs, 3)

    def restore(self, files):
        """In the same directory, since a state knows its outputs by their whole paths."""
        for path in self.files("*"):
            path.unlink()
        for name, content in files.items():
            self.save(name, [content])

    @needs_strace
    def test_for_a_power_cut_all_that_is_written_is_synced_before_any_rename(self):
        calls = self.under_strace("trace=%file,%desc", workload(25))[1]
        unsynced, renames = set(), 0
        for call, file in re.findall(r"(?m)^(\w+)\((?:\d+<([^>]*\.(?:part|new))>)?", calls):
            if call == "write" and file:
                unsynced.add(file)
            elif call == "fdatasync":
                unsynced.discard(file)
            elif call.startswith("rename"):
                self.assertEqual(unsynced, set())
                renames += 1
        self.assertGreater(renames, 5)
