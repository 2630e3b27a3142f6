"""Recorded traces as rpcspy's input."""
import gzip

from tests.deliver.traces import InDirectory, lines_of, record, replay
from tests.support import CAPTURES, run


class Records(InDirectory):
    def test_a_trace_comes_back_as_it_went_in_plain_or_gzipped(self):
        trace = run("rpcspy", "-n", "-d", "full", "-r", CAPTURES / "tour-v40.pcap.gz").stdout
        plain, packed = self.directory / "trace", self.directory / "trace.gz"
        plain.write_bytes(trace)
        packed.write_bytes(gzip.compress(trace))
        self.assertEqual(run("rpcspy", "-n", "--records", plain, "--records", packed).stdout,
                         2 * trace)

    def test_what_editors_do_makes_no_difference(self):
        edited = ["\ufeff# a comment\r", "", record().replace(" | ", "|") + "\r"]
        self.assertEqual(lines_of(replay(edited, "-n")), [record()])

    def test_a_bad_line_is_reported_and_never_passed_on(self):
        bad = ["secret", record(duration="secret"), "secret" + record(), record(client="secret")]
        done = replay([record(), *bad, record()], "-n", status=1)
        self.assertEqual(lines_of(done), [record(), record()])
        self.assertIn(b"line 2", done.stderr)
        self.assertIn(b"4 lines skipped", done.stderr)

    def test_a_missing_file_is_one_line(self):
        done = run("rpcspy", "-n", "--records", self.directory / "none", status=1)
        self.assertEqual(done.stderr.count(b"\n"), 1)
