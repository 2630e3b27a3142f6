"""Floods: memory stays bounded, each eviction is counted, and ordinary traffic still comes through.

tests/bench/scale.py measures that the time stays linear.
"""
import unittest

from tests import wire
from tests.rpcspy.floods import first_fragment, flood, opening, unanswered_call, unfinished_message
from tests.rpcspy.spy import Result
from tests.support import BIN, SANITIZED, run_measured

MIB = 1 << 20


class Floods(unittest.TestCase):
    def check(self, floods, counter):
        line = wire.Wire()
        wire.Connection(line).exchange(wire.write3(7, bytes(5000)))
        pieces = [[wire.pcap_header()], *(flood(*each) for each in floods),
                  [wire.pcap_packets(line.packets)]]
        done, peak = run_measured([BIN / "rpcspy", "-n", "-r", "-"],
                                  (piece for part in pieces for piece in part))
        result = Result(done.stdout, done.stderr)
        self.assertEqual(result.xids(), [7])
        self.assertGreater(result.counts(counter)[0], 0)
        if not SANITIZED:
            self.assertLess(peak, 256 * MIB)

    def test_a_million_unanswered_calls(self):
        self.check([(unanswered_call(), 200000 if SANITIZED else 10**6)], "evicted_calls")

    def test_a_million_half_open_connections(self):
        self.check([(opening(), 200000 if SANITIZED else 10**6)], "evicted_connections")

    def test_unfinished_messages(self):
        self.check([(unfinished_message(False), 20000)], "evicted_buffers")

    def test_segments_behind_holes(self):
        self.check([(unfinished_message(True), 30000)], "evicted_buffers")

    def test_fragments(self):
        self.check([(first_fragment(), 20000)], "evicted_datagrams")

    def test_all_at_once(self):
        self.check([(unanswered_call(), 140000), (opening(), 140000),
                    (unfinished_message(False), 20000), (unfinished_message(True), 30000),
                    (first_fragment(), 20000)], "evicted_calls")
