"""Streams: framing, reordering, holes and the life of connections."""
import unittest

from tests import wire
from tests.rpcspy.spy import spy
from tests.wire import Connection, Packet, Wire, getattr3, marked, read3, write3


class Case(unittest.TestCase):
    def setUp(self):
        self.line = Wire()
        self.packets = self.line.packets


class Framing(Case):
    def test_many_messages_in_a_segment_and_a_message_in_many(self):
        Connection(self.line).exchange(*map(getattr3, range(1, 9)), write3(9, bytes(9000)))
        self.assertEqual(spy(self.packets).xids(), list(range(1, 10)))

    def test_records_of_many_fragments(self):
        connection = Connection(self.line)
        for xid, fragment in enumerate((1, 7, 100, 4096), 1):
            connection.exchange(read3(xid, bytes(9000)), fragment=fragment)
        self.assertEqual([fields[6] for fields in spy(self.packets).records], ["ok, 9000"] * 4)

    def test_offloaded_segments_beyond_64_kib(self):
        for ends in {}, {"client": "2001:db8::2", "server": "2001:db8::1"}:
            connection = Connection(self.line, **ends)
            connection.exchange(write3(1, bytes(200000)), getattr3(2), size=150000)
        self.assertEqual(spy(self.packets).xids(), [1, 2, 1, 2])

    def test_sequence_numbers_wrap(self):
        Connection(self.line, initial=(2**32 - 2000, 2**32 - 50)).exchange(
            write3(1, bytes(5000)), getattr3(2))
        self.packets[4], self.packets[5] = self.packets[5], self.packets[4]
        result = spy(self.packets)
        self.assertEqual((result.xids(), result.counts("holes")), ([1, 2], [0]))

    def test_any_port_will_do_and_the_web_is_not_nfs(self):
        Connection(self.line, ports=(40000, 80)).exchange(getattr3(1))
        web = Connection(self.line, ports=(2049, 80))
        web.send(False, b"POST / HTTP/1.1\r\n\r\n" + bytes(range(256)) * 20)
        web.send(True, b"HTTP/1.1 200 OK\r\n\r\n" + bytes(9000))
        result = spy(self.packets, "-u")
        self.assertEqual((result.xids(), result.counts("invalid", "cut")), ([1], [0, 0]))

    def test_garbage_between_messages_is_counted_and_passed(self):
        connection = Connection(self.line)
        connection.exchange(getattr3(1))
        connection.send(False, b"\x80\0\0\x40" + b"garbage" * 30)
        connection.exchange(getattr3(2))
        result = spy(self.packets)
        self.assertEqual((result.xids(), result.counts("invalid")), ([1, 2], [1]))

    def test_a_message_beyond_the_limit_is_counted(self):
        connection = Connection(self.line)
        connection.exchange(getattr3(1))
        connection.send(False, b"\x8f\0\0\0" + write3(2, b"")[0])
        connection.exchange(getattr3(3))
        result = spy(self.packets)
        self.assertEqual((result.xids(), result.counts("over_limit")), ([1, 3], [1]))

    def test_a_reply_that_was_never_all_sent_gives_no_record(self):
        Connection(self.line).exchange(read3(1, bytes(5000)))
        self.assertEqual(spy(self.packets[:6]).counts("transactions", "unanswered"), [0, 1])

    def test_tls_is_named(self):
        connection = Connection(self.line)
        connection.exchange((wire.call(1, 0, credential=wire.words(7, 0)), wire.reply(1)))
        connection.send(False, b"\x16\3\1\0\x40" + bytes(64))
        result = spy(self.packets, "-d", "full")
        self.assertIn("auth=tls", result.text)
        self.assertIn("1 connections use RPC over TLS", result.said)
        self.assertEqual(result.counts("invalid"), [0])

    def test_one_direction_is_named(self):
        Connection(self.line, handshake=False).exchange(getattr3(1))
        self.assertIn("calls but no replies", spy(self.packets[:1]).said)
        self.assertIn("replies but no calls", spy(self.packets[1:2]).said)
        self.assertIn("1 connections were seen in one direction", spy(self.packets[:1]).said)


class Holes(Case):
    def test_one_in_file_data_costs_nothing(self):
        Connection(self.line).exchange(read3(1, bytes(5000)))
        for lost, length in (5, 1448), (7, 5048 - 3 * 1448):
            result = spy(self.packets[:lost] + self.packets[lost + 1:])
            self.assertEqual([fields[6] for fields in result.records], ["ok, 5000"])
            self.assertEqual(result.counts("holes", "hole_bytes", "missed"), [1, length, 0])

    def test_so_does_a_short_snapshot(self):
        Connection(self.line).exchange(write3(1, bytes(5000)))
        cut = [Packet(time, data[:150], len(data)) for time, data, _ in self.packets]
        self.assertEqual(spy(cut).text, spy(self.packets).text)

    def test_a_value_in_a_hole_is_unknown(self):
        Connection(self.line).exchange(read3(1, bytes(10)), size=70)
        fields, = spy(self.packets[:4] + self.packets[5:]).records
        self.assertEqual(fields[5:], ["{?, ?, ?, vers=3, cut=1}", "ok, 10"])

    def test_a_message_is_as_late_as_the_resending_that_completes_it(self):
        Connection(self.line).exchange(read3(1, bytes(5000)))
        resent = Packet(self.line.time + 3000000, self.packets[5].data)
        result = spy(self.packets[:5] + self.packets[6:8] + [resent])
        self.assertEqual((result.records[0][0], result.counts("holes")), ("1700000003.000900", [0]))

    def test_a_resending_may_be_cut_differently(self):
        connection = Connection(self.line)
        call, reply = map(marked, getattr3(1))
        connection.segment(False, call[:50])
        connection.next[0] -= 20
        connection.segment(False, call[30:])
        connection.segment(True, reply)
        self.assertEqual(spy(self.packets).xids(), [1])

    def test_a_reply_or_an_ack_just_before_what_it_answers(self):
        Connection(self.line).exchange(getattr3(1))
        for order in (0, 1, 2, 4, 3, 5), (0, 1, 2, 3, 5, 4), (1, 0, 3, 2, 5, 4), (4, 3), (5, 4, 3):
            self.assertEqual(spy([self.packets[at] for at in order]).text, spy(self.packets).text)

    def test_a_segment_too_late_for_its_place_is_still_read(self):
        connection = Connection(self.line)
        for xid in range(1, 5):
            connection.exchange(getattr3(xid))
            self.line.wait(0.2)
        late = self.packets.pop(6)
        self.assertEqual(sorted(spy(self.packets + [late, late]).xids()), [1, 2, 3, 4])

    def test_a_long_outage_of_the_tap(self):
        connection = Connection(self.line)
        connection.exchange(getattr3(1))
        connection.next = [2**30, 3 * 2**30]
        connection.exchange(getattr3(9000))
        result = spy(self.packets)
        self.assertEqual((result.xids(), result.counts("holes")), ([1, 9000], [1]))

    def test_both_directions_recover_though_the_xids_are_random(self):
        connection = Connection(self.line)
        xids = [number * 2654435761 % 2**32 for number in range(1, 6)]
        for xid in xids:
            connection.exchange(getattr3(xid))
        del self.packets[6:8]
        self.assertEqual(spy(self.packets).xids(), xids[:1] + xids[2:])


class NestedMessages(Case):
    """File data that is itself a stream of RPC messages, each in a segment of its own."""

    def converse(self, handshake):
        connection = Connection(self.line, handshake=handshake)
        inner = list(zip(*(map(marked, getattr3(xid)) for xid in range(0x77000, 0x77004))))
        connection.exchange(getattr3(1))
        for replying, outer in enumerate((write3(2, b"".join(inner[0])),
                                          read3(3, b"".join(inner[1])))):
            for side, message in enumerate(map(marked, outer)):
                parts = inner[side] if side == replying else ()
                for part in (message[:len(message) - sum(map(len, parts))], *parts):
                    connection.segment(side, part)
            self.line.wait(0.2)
        connection.exchange(getattr3(4))

    def test_give_no_record(self):
        self.converse(handshake=False)
        self.assertEqual(spy(self.packets, "-u").xids(), [1, 2, 3, 4])

    def test_give_none_even_when_both_outer_headers_are_lost(self):
        self.converse(handshake=True)
        del self.packets[13], self.packets[6]
        result = spy(self.packets, "-u")
        self.assertEqual([(xid, fields[6].split(",")[0])
                          for xid, fields in zip(result.xids(), result.records)],
                         [(1, "ok"), (4, "ok"), (3, "noreply")])


class Connections(Case):
    def test_ports_are_reused(self):
        for xid, initial, handshake in ((1, (5000, 5000), True), (2, (5000, 5000), True),
                                        (3, (100, 100), True), (4, (2**31, 2**30), False)):
            connection = Connection(self.line, initial=initial, handshake=handshake)
            connection.exchange(getattr3(xid))
            if xid != 2:
                connection.close()
        self.assertEqual(spy(self.packets).xids(), [1, 2, 3, 4])

    def test_a_flood_of_openings_does_not_push_out_rpc(self):
        connection = Connection(self.line)
        connection.exchange(getattr3(1))
        call, reply = map(marked, write3(2, bytes(100)))
        connection.segment(False, call[:50])
        for port in range(1, 101):
            Connection(self.line, ports=(port, 80))
        connection.segment(False, call[50:])
        connection.segment(True, reply)
        result = spy(self.packets, "--max-connections", 10)
        self.assertEqual((result.xids(), result.counts("evicted_connections")), ([1, 2], [91]))
