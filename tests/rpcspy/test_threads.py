"""The second thread changes no byte. `make test-threads` runs this under ThreadSanitizer."""
import os
import subprocess
import tempfile
import unittest

from tests import wire
from tests.rpcspy import formats
from tests.support import BIN, CAPTURES, scratch_directory

KEYS = "--keytab", CAPTURES / "krb5p-v3.keytab", "--keylog", CAPTURES / "tls-v42.keylog"
CORES = sorted(os.sched_getaffinity(0))


def spy_on(cores, *words):
    """Into a file, since a pipe's reader is left a processor."""
    with tempfile.TemporaryFile() as output:
        run = subprocess.run([BIN / "rpcspy", "-n", *words], stdout=output, stderr=output,
                             timeout=120, preexec_fn=lambda: os.sched_setaffinity(0, cores))
        output.seek(0)
        return output.read() + b"status %d" % run.returncode


@unittest.skipIf(len(CORES) < 2, "needs two processors")
class Case(unittest.TestCase):
    def assert_same(self, *words, status=0):
        two = spy_on(CORES[:2], *words)
        self.assertRegex(two, rb'\| ok|"ok"', words)
        self.assertTrue(two.endswith(b"status %d" % status), (words, two[-400:]))
        self.assertTrue(two == spy_on(CORES[:1], *words), words)
        return two


class Records(Case):
    def test_every_capture_in_full(self):
        for capture in sorted(CAPTURES.glob("*.pcap.gz")):
            self.assert_same("-u", "--events", "-d", "full", *KEYS, capture)

    def test_every_capture_without_the_credentials(self):
        for capture in sorted(CAPTURES.glob("*.pcap.gz")):
            self.assert_same(*KEYS, capture)

    def test_selected_and_as_json(self):
        self.assert_same("--json", "--command", "getattr", CAPTURES / "small-v41.pcap.gz")


def writes(count, size_of, client=wire.CLIENT):
    """Each is one packet, and has one reply."""
    tap = wire.Wire()
    connection = wire.Connection(tap, client)
    for xid in range(count):
        connection.exchange(wire.write3(xid, bytes(size_of(xid))), size=2**20)
    return tap.packets


class ReadingAhead(Case):
    """It begins after 2 MiB, in chunks of 256 KiB."""
    COUNT = 3000
    packets = writes(COUNT, lambda xid: xid * 37 % 4000)

    def file(self, content):
        path = scratch_directory(self) / "capture"
        path.write_bytes(content)
        return path

    def assert_writes(self, count, *paths, status=0):
        said = self.assert_same(*(word for path in paths for word in ("-r", path)), status=status)
        self.assertEqual(said.count(b"| write |"), count)
        return said

    def test_each_format(self):
        for name, write in formats.WRITERS.items():
            with self.subTest(name):
                self.assert_writes(self.COUNT, self.file(write(self.packets)))

    def test_frames_too_long_to_be_joined_to_a_chunk(self):
        packets = writes(200, lambda xid: 250000 if xid % 40 == 39 else 65000 + xid)
        self.assert_writes(200, self.file(wire.pcap(packets)))

    def test_files_that_overlap_and_files_that_follow(self):
        other = writes(self.COUNT, lambda xid: 3000, "192.0.2.3")
        self.assert_writes(2 * self.COUNT, self.file(wire.pcap(self.packets)),
                           self.file(wire.pcap(other[:4000])), self.file(wire.pcap(other[4000:])))

    def test_a_table_that_jumps_back_and_forth(self):
        frames = [formats.netmon_frame(time, data) for time, data, _ in self.packets]
        half = len(frames) // 2
        order = [*range(half, len(frames)), *range(half)]
        self.assert_writes(self.COUNT, self.file(
            formats.netmon_file(frames[-half:] + frames[:-half], order=order)))

    def test_damage_within_a_chunk(self):
        whole = wire.pcap(self.packets[:3 + 3 * 2000])
        for rest, cause in (bytes(9), b"middle of a packet"), (b"\xff" * 2**21, b"impossible"):
            self.assertIn(cause, self.assert_writes(2000, self.file(whole + rest), status=1))
