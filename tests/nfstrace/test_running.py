"""nfstrace's output options, and how it behaves in a pipeline."""
import gzip
import json
import select
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from tests.nfstrace.records import lookup, nfstrace, read, record
from tests.support import BIN, CAPTURES, run

PATIENCE = 60  # seconds; only a failing test waits so long


class Output(unittest.TestCase):
    def test_json_has_named_typed_fields(self):
        lines = [lookup(1, "0d", "a\\x7c\\xff", "0f", server="2001:db8::1", client="e.1"),
                 read(2, "0f", server="2001:db8::1", client="c.example.org.321"),
                 record(3, "write", '"1f", 100, 7', "ok, 7", client="c.-")]
        done = run("nfstrace", "--json", "--paths", "--sort", stdin="".join(lines).encode())
        first, second = map(json.loads, done.stdout.splitlines())
        self.assertEqual(first, {
            "time": 1.9999, "command_time": 100, "direction": "read", "server": "2001:db8::1",
            "handle": "0f", "client": "c.example.org", "uid": 321, "transferred": 10, "size": 10,
            "path": "<0d>/a|\\xff"})
        self.assertEqual((second["uid"], second["path"]), (None, None))

    def test_sort_gives_the_same_records_in_time_order(self):
        trace = run("rpcspy", "-n", "-r", CAPTURES / "small-v3.pcap.gz").stdout.decode()
        as_ended = nfstrace([trace])
        in_order = sorted(as_ended, key=lambda fields: fields[0])
        self.assertNotEqual(as_ended, in_order)
        self.assertEqual(nfstrace([trace], "--sort"), in_order)

    def test_sort_allows_for_a_slow_reply_and_owns_up_to_a_slower(self):
        lines = [read(100, "01"), record(190, "null", ""), read(200, "02", took=110000000)]
        self.assertEqual([fields[3] for fields in nfstrace(lines, "--sort", "-w", "1")],
                         ["s:02", "s:01"])
        for limit in "--sort-window=1", "--sort-memory=0":
            done = run("nfstrace", limit, "-w", "1", stdin="".join(lines).encode())
            self.assertEqual(done.stdout.count(b"\n"), 2)
            self.assertIn(b"1 records out of order", done.stderr)

    def test_the_letters_of_1992(self):
        with tempfile.TemporaryDirectory() as folder:
            nfstrace([read(1, "0f")], "-w", 5, "-t", f"{folder}/out.%d", "-n", 7, "-s", 100, "-c")
            self.assertEqual(gzip.decompress(Path(folder, "out.7.gz").read_bytes()),
                             b"0.999900 | 100 | read | s:0f | c.1 | 10 | 10\n")

    def test_options_that_clash_are_wrong_usage(self):
        for options in (["--annotate", "--paths"], ["--annotate", "--map=-"], ["--map=-", "--sort"],
                        ["--map=a", "--output=a"], ["--max-names=0"]):
            self.assertEqual(run("nfstrace", *options, status=2).stderr.count(b"\n"), 1)

    def test_quiet_hides_the_summary_of_a_good_run_only(self):
        self.assertEqual(run("nfstrace", "-q", stdin=read(1, "0f").encode()).stderr, b"")
        self.assertIn(b"1 line skipped", run("nfstrace", "-q", stdin=b"junk", status=1).stderr)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "wb") as full:
            done = subprocess.run([BIN / "nfstrace"], input=read(1, "0f").encode(), stdout=full,
                                  stderr=subprocess.PIPE, timeout=PATIENCE)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"No space left", done.stderr)


class Pipeline(unittest.TestCase):
    def start(self, *options):
        process = subprocess.Popen([BIN / "nfstrace", *options], bufsize=0, stdin=subprocess.PIPE,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def answer(self, process, lines, patience=PATIENCE):
        """Write the lines, leave the pipe open, and return what comes."""
        process.stdin.write("".join(lines).encode())
        ready = select.select([process.stdout], [], [], patience)[0]
        return process.stdout.read(65536) if ready else b""

    def start_with_an_unfinished_open(self):
        process = self.start("-w", "1")
        self.assertIn(b"s:01", self.answer(process, [read(1, "01"), read(1000, "02")]))
        return process

    def test_an_open_ends_on_time_when_live_input_falls_silent(self):
        process = self.start("-w", "0.1")
        self.assertIn(b"s:0f", self.answer(process, [read(time.time(), "0f")]))

    def test_a_pause_in_recorded_input_changes_nothing(self):
        process = self.start("-w", "0.1")
        first, second = (record(100 + n / 100, "read", f'"0f", {n * 10}, 10', "ok, 10, size=20")
                         for n in range(2))
        self.assertEqual(self.answer(process, [first], patience=1.5), b"")
        self.assertEqual(process.communicate(second.encode(), PATIENCE)[0],
                         b"99.999900 | 10100 | read | s:0f | c.1 | 20 | 20\n")

    def test_after_an_interrupt_the_writers_last_records_are_still_read(self):
        process = self.start_with_an_unfinished_open()
        process.send_signal(signal.SIGINT)
        time.sleep(0.2)
        output, summary = process.communicate(read(1000.1, "03").encode(), PATIENCE)
        self.assertEqual((process.returncode, output.count(b"\n")), (0, 2))
        self.assertIn(b"3 transactions", summary)

    def test_a_signal_ends_the_run_though_the_writer_stays(self):
        process = self.start_with_an_unfinished_open()
        process.stdin.write(read(1000.1, "03").encode()[:-2])
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(PATIENCE), 0)
        self.assertEqual(process.stdout.read(), b"999.999900 | 100 | read | s:02 | c.1 | 10 | 10\n")
        self.assertIn(b"stopped by a signal", process.stderr.read())

    def test_the_summary_can_be_asked_for(self):
        process = self.start_with_an_unfinished_open()
        process.send_signal(signal.SIGUSR1)
        self.assertIn(b"2 transactions gave 1 reads", process.stderr.readline())
        self.assertIn(b"s:02", process.communicate(timeout=PATIENCE)[0])

    def test_a_closed_pipe_ends_the_run_quietly(self):
        process = self.start_with_an_unfinished_open()
        process.stdout.close()
        process.stdin.write(read(2000, "03").encode())
        self.assertEqual((process.wait(PATIENCE), process.stderr.read()), (0, b""))
