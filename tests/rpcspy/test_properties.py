"""What must hold however a seeded, random conversation is cut up, thinned out or shuffled.

Each case gets a client of its own, so that one run of rpcspy tries them all.
"""
import collections
import itertools
import random
import unittest

from tests import wire
from tests.rpcspy.spy import spy
from tests.wire import Connection, Wire, getattr3, marked, opaque, read3, words, write3


def read_twice4(xid, data):
    """A COMPOUND in which more follows the file data: PUTFH, READ, READ, GETATTR of the size."""
    read, got = words(25) + bytes(16) + words(0, 0, len(data)), words(25, 0, 0) + opaque(data)
    return (wire.call(xid, 1, words(0, 0, 4, 22) + wire.handle(xid) + read * 2 + words(9, 1, 16),
                      version=4),
            wire.reply(xid, words(0, 0, 4, 22, 0) + got * 2 + words(9, 0, 1, 16, 8, 0, xid)))


def transactions(seed, count, most):
    """The file data is noise, zeros, or packets that hold RPC messages."""
    chance = random.Random(seed)
    inner = Wire()
    Connection(inner).exchange(*map(getattr3, range(0x5000000, 0x5000002)), size=200)
    for xid in range(1, count + 1):
        size = chance.randrange(most)
        data = chance.choice([chance.randbytes(size), bytes(size),
                              (wire.pcap(inner.packets) * 9)[:size]])
        kind = chance.choice([getattr3, read3, write3, read_twice4])
        yield getattr3(xid) if kind is getattr3 else kind(xid, data)


def client(number):
    return f"10.0.{number >> 8}.{number & 255}"


def by_client(result):
    found = collections.defaultdict(list)
    for fields in result.records:
        found[fields[3].rpartition(".")[0]].append(tuple(fields[4:]))
    return found


def xid_of(record):
    return int(record[1][10:18], 16)


class Properties(unittest.TestCase):
    def whole(self, sent):
        line = Wire()
        Connection(line).exchange(*sent, size=60000)
        records = by_client(spy(line.packets))[wire.CLIENT]
        self.assertEqual(len({xid_of(record) for record in records}), len(sent))
        return records

    def test_cutting_a_stream_at_any_byte_changes_nothing(self):
        sent = list(transactions(1, 8, 700))
        for fragment, handshake in (None, True), (300, True), (None, False):
            streams = [b"".join(marked(each, fragment) for each in side) for side in zip(*sent)]
            line, cuts = Wire(), range(1, max(map(len, streams)))
            for cut in cuts:
                connection = Connection(line, client(cut), handshake=handshake)
                for replying, stream in enumerate(streams):
                    connection.send(replying, stream[:cut], 60000)
                    connection.send(replying, stream[cut:], 60000)
            found, whole = by_client(spy(line.packets, "-u")), self.whole(sent)
            for cut in cuts:
                self.assertEqual(found[client(cut)], whole, (cut, fragment, handshake))

    def test_starting_at_any_byte_finds_every_later_transaction(self):
        sent = list(transactions(2, 8, 700))
        whole = self.whole(sent)
        for late in 0, 1:
            sides = [[marked(each) for each in side] for side in zip(*sent)]
            starts = [0, *itertools.accumulate(map(len, sides[late]))]
            line = Wire()
            for start in range(starts[-1]):
                connection = Connection(line, client(start), handshake=False)
                for replying, side in enumerate(sides):
                    stream = b"".join(side)[start if replying == late else 0:]
                    connection.send(replying, stream, 500)
            found = by_client(spy(line.packets))
            for start in range(starts[-1]):
                self.assertEqual(found[client(start)],
                                 [each for each in whole if starts[xid_of(each) - 1] >= start],
                                 (start, late))

    def test_a_tag_changes_nothing_though_it_bars_the_shortcut_for_getattr(self):
        chance, line = random.Random(6), Wire()
        for xid in range(1, 3000):
            sequence = xid % 2
            bodies = [[1, 2 + sequence, *[53, *range(8)] * sequence, 22, 8, 1, xid, 9, 1, 26],
                      [0, 2 + sequence, *[53, 0, *range(9)] * sequence, 22, 0, 9, 0, 1, 26, 20,
                       1, 0, 5, 0, xid]]
            spoilt = chance.choice(bodies)
            spoilt[chance.randrange(len(spoilt))] = chance.choice([0, 1, 2, 3, 9, 22, 53, 2**31])
            del spoilt[chance.randrange(2, 4 * len(spoilt)):]
            for number, tag in enumerate((opaque(b""), opaque(b"t"))):
                line.exchange((wire.call(xid, 1, tag + words(*bodies[0]), version=4),
                               wire.reply(xid, words(bodies[1][0]) + tag + words(*bodies[1][1:]))),
                              client=client(number))
        found = by_client(spy(line.packets))
        self.assertEqual(found[client(0)], found[client(1)])
        self.assertGreater(sum("size=" in record[2] for record in found[client(0)]), 1000)

    def conversation(self, sent, number, size):
        """The packets, and for each the xids whose bytes it holds."""
        line, owners = Wire(), collections.defaultdict(set)
        connection = Connection(line, client(number))
        for at in range(0, len(sent), 3):
            for replying, side in enumerate(zip(*sent[at:at + 3])):
                offset, first = 0, len(line.packets)
                for xid, message in enumerate(map(marked, side), at + 1):
                    for index in range(offset // size, (offset + len(message) - 1) // size + 1):
                        owners[first + index].add(xid)
                    offset += len(message)
                connection.send(replying, b"".join(map(marked, side)), size)
        connection.close()
        return line.packets, owners

    def test_dropping_a_packet_touches_only_its_own_transactions(self):
        for seed, size in (3, 1448), (4, 333):
            sent = list(transactions(seed, 18, 2 * size))
            packets, owners = self.conversation(sent, 0, size)
            cases = [self.conversation(sent, lost, size)[0] for lost in range(len(packets))]
            found = by_client(spy([packet for lost, case in enumerate(cases)
                                   for packet in case[:lost] + case[lost + 1:]]))
            whole = self.whole(sent)
            for lost in range(len(packets)):
                spared = [each for each in whole if xid_of(each) not in owners[lost]]
                others = [each for each in found[client(lost)] if each not in spared]
                self.assertEqual([each for each in found[client(lost)] if each in spared], spared,
                                 (seed, lost))
                for record in others:
                    self.assertTrue(record in whole or "cut=1" in "".join(record), record)

    def test_shuffling_and_doubling_change_nothing(self):
        sent, chance, packets = list(transactions(5, 18, 3000)), random.Random(5), []
        for number in range(60):
            case = self.conversation(sent, number, 1448)[0]
            case += chance.sample(case, 10)
            packets += case[:3]
            packets += sorted(case[3:], key=lambda packet: packet.time + chance.randrange(600))
        found, whole = by_client(spy(packets, "-u")), sorted(self.whole(sent))
        for number in range(60):
            self.assertEqual(sorted(found[client(number)]), whole, number)
