"""Floods: memory stays bounded, each eviction is counted, and ordinary traffic still comes through.

tests/bench/scale.py measures that the time stays linear.
"""
import struct
import unittest

from tests import wire
from tests.rpcspy.spy import Result
from tests.support import BIN, SANITIZED, run_measured

MIB = 1 << 20


def flood(packets, count):
    """The packets again and again, from a new client each time and with the clock still."""
    parts = wire.pcap_packets(packets).split(bytes([192, 0, 2, 2]))
    for first in range(0, count, 1000):
        yield b"".join(struct.pack(">I", 10 << 24 | number).join(parts)
                       for number in range(first, min(first + 1000, count)))


def unanswered_call():
    line = wire.Wire()
    line.datagram(False, wire.call(1, 3, wire.handle(1) + wire.opaque(b"n" * 200)))
    return line.packets


def opening():
    line = wire.Wire()
    wire.Connection(line)
    return line.packets[:1]


def unfinished_message(lose_start):
    line = wire.Wire()
    listing = wire.call(1, 3, wire.handle(1) + wire.opaque(b"n" * 90000))
    wire.Connection(line).send(False, wire.marked(listing), 1400)
    return line.packets[:3] + line.packets[3 + lose_start:4 + lose_start]


def first_fragment():
    line = wire.Wire()
    line.datagram(False, bytes(3000))
    return line.packets[:1]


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
