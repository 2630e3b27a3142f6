"""The odder things that taps, clients and clocks do."""
import unittest

from tests import wire
from tests.rpcspy.spy import spy
from tests.support import CAPTURES
from tests.wire import (ACK, CLIENT, RST, SERVER, UDP, Connection, Packet, Wire, call, getattr3,
                        marked, opaque, read3, reply, words, write3)


def lose(net, action):
    kept = len(net.packets)
    action()
    del net.packets[kept:]


def with_ack(packets, number):
    return [p._replace(data=p.data[:28] + words(number) + p.data[32:]) for p in packets]


def from_client(packet):
    return packet.data[15] == 2


def fragments(message, identity, replying=False):
    way = -1 if replying else 1
    return list(wire.fragments(*(CLIENT, SERVER)[::way], UDP,
                               wire.udp(*(800, 2049)[::way], message), identity))


def readdir3(xid, letter):
    entries = b"".join(words(1, 0, n) + opaque(b"%s%03d" % (letter, n)) + words(0, n)
                       for n in range(100))
    return (call(xid, 16, wire.handle(xid) + words(0, 0, 0, 0, 8192)),
            reply(xid, words(0, 0, 0, 0) + entries + words(0, 1)))


class OneRecord(unittest.TestCase):
    def test_a_portmap_connection_closes_between_reply_and_retry(self):
        net = Wire()
        old = Connection(net)
        asked, answer = getattr3(7)
        old.send(False, marked(asked))
        old.send(True, marked(answer))
        old.segment(False, flags=RST)
        net.wait(3)
        portmap = Connection(net, ports=(900, 111))
        portmap.exchange((call(90, 3, words(100003, 3, 6, 0), 100000, 2), reply(90, words(2049))))
        portmap.close()
        Connection(net, initial=(5 << 28, 7 << 28)).exchange((asked, answer))
        self.assertEqual([r[4] for r in spy(net.packets).records], ["getattr", "portmap.getport"])

    def test_a_retry_to_a_server_that_answers_from_another_address(self):
        net = Wire()
        asked, answer = getattr3(7)
        for _ in range(2):
            net.datagram(False, asked)
            net.datagram(True, answer, server="192.0.2.9")
            net.wait(1)
        self.assertEqual(spy(net.packets).xids(), [7])

    def test_a_one_way_call_sent_again(self):
        net = Wire()
        for _ in range(2):
            net.datagram(False, call(7, 12, opaque(b"ck") + words(0), 100021, 4))
            net.wait(0.5)
            net.put(wire.ip(CLIENT, SERVER, 1, bytes(8)))
            net.wait(0.5)
        self.assertEqual(len(spy(net.packets).records), 1)


class Fragments(unittest.TestCase):
    def listings(self, pause):
        net = Wire()
        for xid, letter in (1, b"a"), (2, b"b"):
            asked, answer = readdir3(xid, letter)
            net.datagram(False, asked)
            for part in fragments(answer, 1, True)[:xid]:
                net.put(part)
            net.wait(pause)
        return spy(net.packets)

    def test_a_call_that_lost_a_fragment_and_was_quickly_sent_again(self):
        asked, answer = write3(1, bytes(4000))
        for tries, lost in (1, 1), (1, 2), (3, 1):
            net = Wire()
            for identity in range(tries + 1):
                for number, part in enumerate(fragments(asked, identity)):
                    if identity == tries or number != lost:
                        net.put(part)
                net.wait(0.1 if identity < tries else 0)
            net.datagram(True, answer)
            record, = spy(net.packets).records
            self.assertIn(f"retries={tries}", record[5])
            self.assertEqual(int(record[1]), net.time - net.packets[1].time)

    def test_a_reply_that_lost_a_fragment_gives_way_to_a_whole_one(self):
        net = Wire()
        asked, answer = readdir3(1, b"a")
        for identity in 1, 2:
            net.datagram(False, asked)
            for part in fragments(answer, identity, True)[:identity]:
                net.put(part)
            net.wait(0.1)
        record, = spy(net.packets).records
        self.assertIn("retries=1", record[5])
        self.assertNotIn("cut=1", record[6])

    def test_a_reused_id_does_not_mix_two_datagrams(self):
        result = self.listings(0.01)
        self.assertNotIn('"b0', result.records[0][6])
        self.assertEqual(sorted(result.xids()), [1, 2])

    def test_nor_after_a_minute_of_silence(self):
        net = Wire()
        for xid in 1, 2:
            asked, answer = write3(xid, bytes(2000))
            for part in fragments(asked, 1)[:xid]:
                net.put(part)
            net.datagram(True, answer)
            net.wait(60)
        self.assertEqual(sorted(spy(net.packets).xids()), [1, 2])

    def test_an_incomplete_datagram_after_a_whole_one_with_its_id(self):
        net = Wire()
        for xid, count in (1, 2), (2, 1):
            asked, answer = read3(xid, bytes(2000))
            net.datagram(False, asked)
            for part in fragments(answer, 1, True)[:count]:
                net.put(part)
        result = spy(net.packets)
        self.assertEqual((result.xids(), result.counts("incomplete")), ([1, 2], [1]))


class Streams(unittest.TestCase):
    def test_one_direction_is_seen_a_fifth_of_a_second_late(self):
        net = Wire()
        connection = Connection(net)
        net.wait(1)
        for xid in range(1, 201):
            connection.exchange(getattr3(xid))
            net.wait(0.01)
        result = spy(sorted(p._replace(time=p.time + 200000 * from_client(p))
                            for p in net.packets))
        self.assertEqual((len(result.records), result.counts("holes")), (200, [0]))

    def test_a_hole_where_ack_numbers_say_nothing(self):
        net = Wire()
        connection = Connection(net, handshake=False)
        for xid in range(1, 21):
            connection.exchange(getattr3(xid))
            if xid == 3:
                del net.packets[-3]
            net.wait(1)
        self.assertEqual(len(spy(with_ack(net.packets, 0)).records), 19)

    def test_the_last_packet_of_a_write_where_ack_numbers_say_nothing(self):
        net = Wire()
        Connection(net, handshake=False).exchange(write3(1, bytes(4000)))
        del net.packets[2]
        self.assertEqual(spy(with_ack(net.packets, 0)).xids(), [1])

    def test_a_reset_acknowledges_the_lost_last_packet(self):
        net = Wire()
        connection = Connection(net)
        connection.exchange(read3(1, bytes(4000)))
        del net.packets[-2:]
        connection.segment(False, flags=RST | ACK)
        self.assertEqual(spy(net.packets).xids(), [1])

    def test_the_first_segments_of_a_capture_out_of_order(self):
        net = Wire()
        connection = Connection(net, handshake=False)
        for replying in False, True:
            for xid in 1, 2, 3:
                connection.send(replying, marked(getattr3(xid)[replying]))
        p = net.packets
        self.assertEqual(sorted(spy([p[2], p[0], p[1]] + p[3:]).xids()), [1, 2, 3])

    def test_the_two_halves_of_the_first_message_swapped(self):
        net = Wire()
        Connection(net, handshake=False).exchange(getattr3(1), size=48)
        p = net.packets
        self.assertEqual(spy([p[1], p[0]] + p[2:]).untimed(), spy(p).untimed())

    def test_a_burst_of_loss_on_several_connections_that_read(self):
        net = Wire()
        connections = [Connection(net, ports=(800 + n, 2049)) for n in range(8)]
        for turn in range(32):
            for n, connection in enumerate(connections):
                connection.exchange(read3(1 + 8 * turn + n, bytes(65536)), size=33000)
                if turn == 1:
                    del net.packets[-4]
        packets = [p._replace(time=wire.START + 25 * n) for n, p in enumerate(net.packets)]
        self.assertEqual(len(spy(packets).records), 31 * 8)

    def test_a_call_in_file_data_with_a_nearby_xid(self):
        net = Wire()
        connection = Connection(net)
        connection.exchange(getattr3(1))
        inner = getattr3(999)
        connection.exchange(write3(2, bytes(2000) + marked(inner[0]) + b"x" * 2000))
        del net.packets[6]
        connection.exchange(getattr3(3))
        self.assertEqual(spy(net.packets, "-u").xids(), [1, 3])

    def test_a_keep_alive_starts_the_capture(self):
        net = Wire()
        connection = Connection(net, handshake=False)
        connection.next[1] -= 1
        connection.segment(True)
        connection.next[1] += 1
        connection.exchange(getattr3(1))
        self.assertEqual(spy(net.packets).counts("transactions", "holes"), [1, 0])

    def test_a_late_segment_does_not_delay_calls_that_were_answered(self):
        net = Wire()
        connection = Connection(net)
        connection.send(False, marked(getattr3(1)[0]))
        late = net.packets.pop()
        connection.exchange(getattr3(2))
        net.put(late.data)
        self.assertEqual(spy(net.packets).records[0][1], "100")


class Proof(unittest.TestCase):
    def hang(self, net, connection, xids):
        for xid in xids[:-1]:
            connection.exchange(getattr3(xid))
        connection.send(False, marked(getattr3(xids[-1])[0]))
        result = spy(net.packets, "-u")
        self.assertEqual(result.xids()[-len(xids):], xids)
        return result

    def starting_with_a_reply(self):
        net = Wire()
        connection = Connection(net, handshake=False)
        connection.send(True, marked(getattr3(1)[1]))
        return net, connection

    def test_a_hang_after_a_start_with_a_reply(self):
        self.hang(*self.starting_with_a_reply(), list(range(2, 100)))

    def test_such_a_capture_has_both_directions(self):
        net, connection = self.starting_with_a_reply()
        connection.exchange(getattr3(2))
        self.assertNotIn("one direction", spy(net.packets).said)

    def test_a_hang_after_an_outage_of_thousands_of_calls(self):
        net = Wire()
        connection = Connection(net)
        connection.exchange(getattr3(1))
        connection.next = [number + 600000 for number in connection.next]
        self.hang(net, connection, list(range(5000, 5100)))

    def test_a_start_inside_nested_data_loses_no_whole_write(self):
        link, packets = wire.read_pcap(CAPTURES / "nested-v41.pcap.gz")
        text = spy(packets[1729:], "-d", "full", link=link).text
        self.assertEqual([xid in text for xid in ("xid=0f22efca", "xid=0d22efca")], [True, True])


class Identity(unittest.TestCase):
    def test_two_users_with_one_xid(self):
        net = Wire()
        for port, uid in (800, 1), (801, 2):
            Connection(net, ports=(port, 2049)).exchange(
                (call(7, 1, wire.handle(7), credential=wire.auth_sys(uid)), getattr3(7)[1]))
        self.assertEqual(len(spy(net.packets).records), 2)

    def test_two_versions_with_one_xid(self):
        net = Wire()
        net.exchange((call(7, 0, version=4), reply(7, words(2, 3), 2)))
        net.exchange((call(7, 0, version=3), reply(7)))
        self.assertEqual(len(spy(net.packets).records), 2)

    def test_two_requests_that_differ_after_64_bytes(self):
        net = Wire()
        for name in b"one", b"two":
            net.exchange((call(7, 3, opaque(bytes(64)) + opaque(name)), reply(7, words(2, 0))))
        self.assertEqual(len(spy(net.packets).records), 2)

    def test_a_compound_encoded_afresh_on_a_new_port(self):
        def asked(highest):
            return call(7, 1, words(0, 1, 1, 53, 1, 2, 3, 4, 9, 0, highest, 0), version=4)
        net = Wire()
        Connection(net).send(False, marked(asked(0)))
        net.wait(5)
        Connection(net, ports=(801, 2049)).exchange(
            (asked(3), reply(7, words(0, 0, 1, 53, 0, 1, 2, 3, 4, 9, 0, 9, 9, 0))))
        self.assertEqual(["retries=1" in r[5] for r in spy(net.packets, "-u").records], [True])


class Clocks(unittest.TestCase):
    def test_one_packet_stamped_in_the_future(self):
        net = Wire()
        for replying in False, True:
            for xid in range(1, 21):
                net.datagram(replying, getattr3(xid)[replying])
        stray = Packet(net.time + 3600 * 10**6, wire.ip(CLIENT, SERVER, 1, bytes(8)))
        net.packets.insert(20, stray)
        self.assertEqual(len(spy(net.packets).records), 20)

    def test_the_call_timeout_does_not_depend_on_other_traffic(self):
        net = Wire()
        net.datagram(False, getattr3(1)[0])
        net.wait(60)
        net.datagram(True, getattr3(1)[1])
        self.assertEqual(spy(net.packets, "--call-timeout", "5").counts("unanswered"), [1])


class Summary(unittest.TestCase):
    def test_an_outage_of_both_directions_is_in_the_estimate(self):
        net = Wire()
        connection = Connection(net)
        for xid in range(1, 1001):
            if 250 < xid <= 750:
                lose(net, lambda: connection.exchange(getattr3(xid)))
            else:
                connection.exchange(getattr3(xid))
        self.assertAlmostEqual(spy(net.packets).counts("missed")[0], 50)

    def test_a_snapshot_that_ends_in_the_rpc_header_is_named(self):
        net = Wire()
        Connection(net).exchange(getattr3(1))
        result = spy([Packet(p.time, p.data[:44], len(p.data)) for p in net.packets])
        self.assertIn("snapshot", result.said)
