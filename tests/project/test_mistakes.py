"""The slips that every command must answer alike: with one line, status 2, and no file made."""
import os
import pty
import subprocess
import unittest

from tests.support import BIN, CAPTURES, scratch_directory


class Mistakes(unittest.TestCase):
    def refused(self, line, advice, stdin=subprocess.DEVNULL):
        command, *words = line.split()
        words = [CAPTURES / "outage-v3.pcap.gz" if word == "CAPTURE" else word for word in words]
        folder = scratch_directory(self)
        with self.subTest(line):
            done = subprocess.run([BIN / command, *words], stdin=stdin, capture_output=True,
                                  cwd=folder, text=True, timeout=60)
            self.assertEqual((done.returncode, done.stdout, os.listdir(folder)), (2, "", []))
            message, = done.stderr.splitlines()
            self.assertIn(advice, message)

    def test_a_bare_command_says_what_it_needs(self):
        self.refused("rpcspy", "give -i IFACE")
        self.refused("nfsreport", "name a report")
        self.refused("nfslfu", "give --size BYTES, MASTER and CACHE")

    def test_a_mistyped_option_is_named(self):
        for line in ("rpcspy --sise 1M", "nfstrace --sise 1M", "nfsreport cachesim --sise 1M",
                     "nfslfu --sise 1M master cache"):
            self.refused(line, "unknown option --sise")

    def test_the_start_of_several_options_is_not_called_unknown(self):
        for line in "rpcspy --rotate 1h", "nfstrace --rotate=1h":
            self.refused(line, "could be several options")

    def test_an_option_is_not_taken_for_a_forgotten_value(self):
        self.refused("rpcspy -n -r CAPTURE --output --json", "--output needs a value")
        self.refused("nfstrace --state -q", "--state needs a value")
        self.refused("nfstrace --map --paths", "--map needs a value")
        self.refused("nfsreport html --output --title", "--output needs a value")

    def test_a_terminal_is_not_waited_on(self):
        for end in (ends := pty.openpty()):
            self.addCleanup(os.close, end)
        for line in ("rpcspy -n -r -", "rpcspy -n --records -", "nfstrace -",
                     "nfslfu --size 1M --trace - master cache"):
            self.refused(line, "standard input is a terminal", stdin=ends[1])
        self.refused("nfstrace", "rpcspy -r CAPTURE | nfstrace", stdin=ends[1])
        for line in "nfsreport top", "nfsreport top -":
            self.refused(line, "pipe one in", stdin=ends[1])
