"""Calls and their replies: resending, silence, refusals, credentials and the clock."""
import unittest

from tests import wire
from tests.rpcspy.spy import spy
from tests.wire import Connection, Packet, Wire, getattr3, marked, opaque, words


class Case(unittest.TestCase):
    def setUp(self):
        self.line = Wire()
        self.packets = self.line.packets
        self.call, self.reply = getattr3(1)


class Resending(Case):
    def assert_one_record(self, execution_time, retries):
        fields, = spy(self.packets, "-u").records
        self.assertEqual((fields[1], fields[5]),
                         (execution_time, '{"0000f11e00000001", vers=3' + retries + "}"))

    def test_time_counts_from_the_first_sending(self):
        for _ in range(2):
            self.line.datagram(False, self.call)
            self.line.wait(1)
        self.line.exchange((self.call, self.reply))
        self.line.datagram(True, self.reply)
        self.assert_one_record("2000300", ", retries=2")
        self.assertEqual(spy(self.packets).counts("resent_calls", "resent_replies"), [2, 1])

    def test_on_a_new_connection(self):
        Connection(self.line).send(False, marked(self.call))
        Connection(self.line, ports=(801, 2049)).exchange((self.call, self.reply))
        self.assert_one_record("500", ", retries=1")

    def test_a_packet_captured_twice_is_no_retry(self):
        self.line.exchange((self.call, self.reply))
        self.packets[:] = [self.packets[at] for at in (0, 0, 1, 0, 1)]
        self.assert_one_record("100", "")

    def test_after_a_reply_that_the_client_missed(self):
        self.line.exchange((self.call, self.reply))
        self.line.wait(3)
        self.line.exchange((self.call, self.reply))
        self.assert_one_record("100", "")

    def test_a_clean_close_ends_the_doubt(self):
        for port in 800, 801:
            connection = Connection(self.line, ports=(port, 2049))
            connection.exchange((self.call, self.reply))
            connection.close()
        self.assertEqual(spy(self.packets).xids(), [1, 1])

    def test_one_xid_from_two_programs_or_for_two_requests(self):
        for replying, message in enumerate((self.call, self.reply)):
            for port in 800, 801:
                self.line.datagram(replying, message, port=port)
        self.line.exchange((wire.call(1, wire.GETATTR, wire.handle(2)), self.reply), port=801)
        self.assertEqual(spy(self.packets).xids(), [1, 1, 2])

    def test_whoever_answers_is_the_server(self):
        self.line.datagram(False, self.call, server="192.0.2.255")
        self.line.datagram(True, self.reply, server="192.0.2.9")
        self.assertEqual([fields[2] for fields in spy(self.packets).records], ["192.0.2.9"])


class Silence(Case):
    def test_unanswered_calls_are_printed_on_request(self):
        self.line.datagram(False, self.call)
        self.assertEqual(spy(self.packets).text, "")
        self.assertEqual(spy(self.packets, "-u").text,
                         '1700000000.000100 | - | 192.0.2.1 | 192.0.2.2.321 | getattr | '
                         '{"0000f11e00000001", vers=3} | noreply\n')

    def test_they_are_reclaimed_by_age(self):
        self.line.datagram(False, self.call)
        self.line.wait(5)
        self.line.exchange(getattr3(2))
        self.line.datagram(True, self.reply)
        self.assertEqual(spy(self.packets).xids(), [2, 1])
        result = spy(self.packets, "--call-timeout", 4)
        self.assertEqual((result.xids(), result.counts("unanswered", "orphans")), ([2], [1, 1]))

    def test_and_by_number(self):
        for replying in 0, 1:
            for xid in range(1, 6):
                self.line.datagram(replying, getattr3(xid)[replying])
        result = spy(self.packets, "--max-calls", 3)
        self.assertEqual((result.xids(), result.counts("evicted_calls")), ([3, 4, 5], [2]))

    def test_the_estimate_allows_for_those_that_lost_both_halves(self):
        for xid in range(100):
            for replying, is_lost in enumerate((xid % 10 == 0, xid < 20)):
                if not is_lost:
                    self.line.datagram(replying, getattr3(xid)[replying])
        result = spy(self.packets)
        self.assertEqual(result.counts("transactions", "unanswered", "orphans", "missed"),
                         [72, 18, 8, 28])

    def test_a_one_way_call_needs_no_reply(self):
        self.line.datagram(False, wire.call(1, 12, opaque(b"c") + words(0), 100021, 4))
        result = spy(self.packets)
        self.assertEqual([(fields[1], fields[4], fields[6]) for fields in result.records],
                         [("0", "nlm.lock_res", "ok")])
        self.assertEqual(result.counts("unanswered"), [0])


class Clock(Case):
    def test_a_reply_stamped_before_its_call_is_marked(self):
        for gap in 0, 0.5:
            line = Wire()
            line.datagram(True, self.reply)
            line.wait(gap)
            line.datagram(False, self.call)
            fields, = spy(line.packets).records
            self.assertEqual((fields[1], fields[5][-9:]), ("0", "skewed=1}"))

    def test_unless_a_better_one_follows(self):
        self.line.datagram(True, self.reply)
        self.line.wait(1)
        self.line.exchange((self.call, self.reply))
        self.assertEqual([fields[1] for fields in spy(self.packets).records], ["100"])

    def test_timers_run_on_after_a_step_back(self):
        self.line.exchange((self.call, self.reply))
        self.line.wait(-3600)
        for xid in range(2, 30):
            self.line.exchange(getattr3(xid)[:1 if xid == 10 else 2])
            self.line.wait(1)
        result = spy(self.packets, "-u", "--call-timeout", 4.5)
        self.assertEqual(result.xids(), [*range(1, 10), *range(11, 15), 10, *range(15, 30)])
        self.assertIn("1 times the capture's clock stepped back", result.said)


class Headers(Case):
    def fields(self, call, reply, *options):
        line = Wire()
        line.exchange((call, reply))
        fields, = spy(line.packets, *options).records
        return fields

    def test_refusals_say_why(self):
        for reply, shown in ((wire.reply(1, outcome=1), "prog_unavail"),
                             (wire.reply(1, words(2, 4), 2), "prog_mismatch, low=2, high=4"),
                             (wire.reply(1, outcome=3), "proc_unavail"),
                             (wire.reply(1, outcome=4), "garbage_args"),
                             (wire.reply(1, outcome=5), "system_err"),
                             (words(1, 1, 1, 1, 5), "auth_error, why=tooweak"),
                             (words(1, 1, 1, 1, 14), "auth_error, why=gss_ctxproblem")):
            self.assertEqual(self.fields(self.call, reply)[6], shown)
        self.assertEqual(self.fields(words(1, 0, 3) + self.call[12:], words(1, 1, 1, 0, 2, 2))[6],
                         "rpc_mismatch, low=2, high=2")

    def test_a_program_with_no_decoder_still_gets_a_record(self):
        call = wire.call(1, 7, bytes(8), 987654, 1, words(0, 0))
        self.assertEqual(self.fields(call, wire.reply(1))[3:],
                         ["192.0.2.2.-", "987654.7", "{vers=1}", "ok"])

    def test_the_three_services_of_gss(self):
        arguments, results = wire.handle(1), words(70)
        keys = f'vers=3, gss_context="{b"context".hex()}"'
        for service, wrap, shown in (
                (1, lambda body: body, [f'{{"0000f11e00000001", {keys}}}', "stale"]),
                (2, lambda body: opaque(words(9) + body) + opaque(b"checksum"),
                 [f'{{"0000f11e00000001", {keys}}}', "stale"]),
                (3, opaque, [f"{{?, {keys}, sealed=1}}", "?, sealed=1"])):
            credential = words(6) + opaque(words(1, 0, 9, service) + opaque(b"context"))
            call = wire.call(1, wire.GETATTR, wrap(arguments), credential=credential)
            self.assertEqual(self.fields(call, wire.reply(1, wrap(results)))[3:],
                             ["192.0.2.2.-", "getattr", *shown])

    def test_a_uid_that_was_cut_off_is_unknown(self):
        self.line.exchange((self.call, self.reply))
        self.packets[0] = Packet(wire.START, self.packets[0].data[:64], len(self.packets[0].data))
        self.assertEqual(spy(self.packets).records[0][3:6],
                         ["192.0.2.2.?", "getattr", "{?, vers=3, cut=1}"])

    def test_headers_beside_the_usual_ones(self):
        usual = words(0) + opaque(b"hosts") + words(321, 100, 0)
        plain = self.fields(self.call, self.reply)[4:]
        for body, verifier, uid in ((usual, b"", "321"), (usual, b"12345", "321"),
                                    (usual[:20], b"", "321"), (usual[:16], b"", "?"),
                                    (words(0, 2**32 - 1, 321, 100), b"", "?"), (b"", b"", "?"),
                                    (usual + bytes(400 - len(usual)), b"", "321")):
            with self.subTest(body=body, verifier=verifier):
                self.setUp()
                call = (self.call[:24] + words(1) + opaque(body) + words(0) + opaque(verifier)
                        + wire.handle(1))
                reply = self.reply[:16] + opaque(verifier) + self.reply[20:]
                self.assertEqual(self.fields(call, reply)[3:], [f"192.0.2.2.{uid}", *plain])

    def test_levels_of_detail(self):
        stale = wire.reply(1, words(70))
        self.assertEqual(self.fields(self.call, self.reply, "-c")[5:], ["{}", "ok"])
        self.assertEqual(self.fields(self.call, stale, "-d", "full")[5:],
                         ['{"0000f11e00000001", vers=3, xid=00000001, proto=udp, client_port=800, '
                          'server_port=2049, auth=sys, cred_gid=100, cred_machine="host", '
                          'call_bytes=76}', "stale, reply_bytes=28"])
