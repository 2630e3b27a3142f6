"""Recorded traces, as the input of the tests of rpcspy's way out."""
import unittest

from tests.support import CAPTURES, run, scratch_directory

TOURS = sorted(CAPTURES.glob("tour-*.pcap.gz")) + [CAPTURES / "callbacks.pcap.gz"]


def record(command="getattr", arguments='"01"', reply="ok", server="192.0.2.1",
           client="192.0.2.11.1000", duration=100):
    return f"1700000000.000001 | {duration} | {server} | {client} | {command} | " \
           f"{{{arguments}}} | {reply}"


def replay(lines, *options, **settings):
    text = "".join(line + "\n" for line in lines)
    return run("rpcspy", "--records", "-", *options, stdin=text.encode(), **settings)


def lines_of(done):
    return done.stdout.decode().split("\n")[:-1]


class InDirectory(unittest.TestCase):
    def setUp(self):
        self.directory = scratch_directory(self)

    def file(self, name, text):
        path = self.directory / name
        path.write_bytes(text.encode())
        path.chmod(0o600)
        return path

    def assert_refused(self, status, message, *options):
        done = replay([record()], *options, status=status)
        self.assertEqual(done.stdout, b"")
        self.assertEqual(done.stderr.count(b"\n"), 1, done.stderr)
        self.assertIn(message, done.stderr.decode())
