"""Checkpoints, repair after a kill, and writes that fail."""
import gzip
import resource
import signal
import subprocess
import unittest

from tests.output.fixtures import DirectoryCase, captured, ticks, wait_for, workload
from tests.support import BIN, CAPTURES, can_unshare, run


def file_size_limit(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Checkpoints(DirectoryCase):
    OPTIONS = "--annotate", "--output", "out%n.gz"

    def test_by_count(self):
        self.start(*self.OPTIONS, "-s", 4, lines=ticks(10))
        wait_for(lambda: self.unfinished() == ticks(8))

    def test_by_interval(self):
        self.start(*self.OPTIONS, "--checkpoint-time", "50ms", lines=ticks(10))
        wait_for(lambda: self.unfinished() == ticks(10))

    def test_on_a_signal(self):
        process = self.start(*self.OPTIONS, lines=ticks(10))
        wait_for(lambda: self.files(".*.part"))
        self.assertEqual(self.unfinished(), [])
        process.send_signal(signal.SIGUSR2)
        wait_for(lambda: self.unfinished() == ticks(10))
        subprocess.run(["gzip", "-t", *self.files(".*.part")], check=True)

    def test_rpcspy_counts_its_own_records_and_hears_the_signals(self):
        expected = captured("tour-v3")
        capture = gzip.decompress((CAPTURES / "tour-v3.pcap.gz").read_bytes())
        process = self.start("-n", "-r", "-", "--output", "out%n.gz", "--checkpoint-records",
                             len(expected) - 5, lines=[capture], command="rpcspy")
        wait_for(lambda: self.unfinished() == expected[:-5])
        wait_for(lambda: process.send_signal(signal.SIGUSR2) or self.unfinished() == expected)
        process.send_signal(signal.SIGHUP)
        self.assert_lines(wait_for(self.lines), expected)


class Repair(DirectoryCase):
    def crash_and_go_on(self, template, tail):
        process = self.start("--annotate", "--output", template, "-s", 5, lines=ticks(5))
        wait_for(lambda: self.unfinished() == ticks(5))
        self.kill(process)
        with self.files(".*.part")[0].open("ab") as part:
            part.write(tail)
        said = self.nfstrace("--annotate", "--output", template, lines=ticks(2, first=6)).stderr
        self.assertIn(b"was left unfinished", said)
        self.assertEqual(self.files(".*.part"), [])
        self.assert_lines(self.lines(), ticks(8))

    def test_a_torn_line_goes_and_the_whole_one_before_it_stays(self):
        self.crash_and_go_on("out%n", ticks(1, first=5)[0] + b"1000000009.0 | 1 | ser")

    def test_what_follows_a_hole_from_a_power_cut_goes(self):
        self.crash_and_go_on("out%n", ticks(1, first=5)[0] + bytes(4096) + b"end of a line\n")

    def test_a_torn_gzip_member_goes_and_the_whole_one_before_it_stays(self):
        self.crash_and_go_on("out%n.gz", gzip.compress(ticks(1, first=5)[0])
                             + gzip.compress(b"torn\n")[:-1])

    def test_a_file_with_nothing_whole_is_dropped_and_its_number_used_again(self):
        process = self.start("--annotate", "--output", "out%1n.gz", lines=ticks(5))
        wait_for(lambda: self.files(".*.part"))
        self.kill(process)
        self.nfstrace("--annotate", "--output", "out%1n.gz", lines=ticks(1))
        self.assertEqual(self.names("*out*[!l]"), ["out0.gz"])
        self.assertEqual(self.lines(), ticks(1))


class FailedWrites(DirectoryCase):
    def test_a_file_size_limit_leaves_whole_records_under_the_final_name(self):
        for template in "out", "out.gz":
            self.enter_new_directory()
            said = self.nfstrace("--annotate", "--output", template, "-s", 1000, lines=ticks(20000),
                                 status=1, preexec_fn=file_size_limit(70000)).stderr
            self.assertRegex(said, rb"^nfstrace: cannot write .*out.*: File too large\n$")
            self.assertGreater(len(self.lines()), 1000)
            self.assert_lines(self.lines(), ticks(len(self.lines())))

    def test_rpcspy_fails_in_the_same_way(self):
        said = run("rpcspy", "-n", "-r", CAPTURES / "small-v3.pcap.gz", "--output", "out", status=1,
                   cwd=self.directory, preexec_fn=file_size_limit(70000)).stderr
        self.assertIn(b"File too large", said)
        self.assertGreater(len(self.lines()), 100)
        self.assert_lines(self.lines(), captured("small-v3")[:len(self.lines())])

    def test_a_full_standard_output(self):
        with open("/dev/full", "wb") as full:
            done = subprocess.run([BIN / "nfstrace", "--annotate"], input=ticks(1)[0], stdout=full,
                                  stderr=subprocess.PIPE)
        self.assertEqual((done.returncode, done.stderr),
                         (1, b"nfstrace: cannot write standard output: No space left on device\n"))

    def test_a_state_that_cannot_be_saved_commits_nothing(self):
        lines = workload(600)
        options = "--paths", "--state", "state", "--output", "out%n", "--rotate-size", "1K"
        said = self.nfstrace(*options, "-s", 20, lines=lines, status=1,
                             preexec_fn=file_size_limit(4000)).stderr
        self.assertIn(b"cannot save state: File too large", said)
        self.nfstrace(*options, "--finish", lines=lines)
        self.assertEqual(b"".join(self.lines()), self.nfstrace("--paths", lines=lines).stdout)

    def on_a_small_disk(self, script):
        """Run a script with ticks in ../input, in a file system of 200 KiB. Keep what it writes."""
        self.save("input", ticks(50000))
        (self.directory / "disk").mkdir()
        return subprocess.run(
            ["unshare", "--mount", "sh", "-ec",
             f"mount -t tmpfs -o size=200k none disk; cd disk; {script}; cp out* ..",
             BIN / "nfstrace"], cwd=self.directory, capture_output=True, check=True)

    @unittest.skipUnless(can_unshare("--mount"), "mounting a small disk needs root")
    def test_a_full_disk_keeps_what_was_checkpointed(self):
        done = self.on_a_small_disk(
            '"$0" --annotate --output out%n.gz --rotate-records 7000 -s 500 ../input || echo $?')
        self.assertEqual(done.stdout, b"1\n")
        self.assertIn(b"No space left on device", done.stderr)
        self.assertGreater(len(self.lines()), 14000)
        self.assert_lines(self.lines(), ticks(len(self.lines())))

    @unittest.skipUnless(can_unshare("--mount"), "mounting a small disk needs root")
    def test_with_a_state_the_run_goes_on_exactly_once_there_is_room(self):
        command = '"$0" --annotate --state state --output out%n.gz -s 500 ../input'
        done = self.on_a_small_disk(f"{command} || echo $?; mount -o remount,size=9m .; {command}")
        self.assertEqual(done.stdout, b"1\n")
        self.assertIn(b"No space left on device", done.stderr)
        self.assert_lines(self.lines(), ticks(50000))
