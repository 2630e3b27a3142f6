"""The options that choose records, and those that leave people out."""
from tests.deliver.traces import InDirectory, lines_of, record, replay
from tests.support import CAPTURES, records, run

TRACE = [
    record("read", duration=20000),
    record("lookup", reply="noent, dir_mtime=1.000000", client="192.0.2.130.0", duration=20001),
    record("mount.mnt", client="2001:db8::11.1001", server="2001:db8::1"),
    record("cb.recall", client="192.0.2.1.-", server="192.0.2.11"),
    record("write", reply="noreply", duration="-", server="192.0.2.10"),
    record("bootparam.1", reply="?, cut=1", client="192.0.2.12.?"),
    record("nfs.30", reply="proc_unavail"),
]
TOUR = CAPTURES / "tour-v3.pcap.gz"


class Selection(InDirectory):
    def expect(self, places, *options):
        with self.subTest(options=options):
            self.assertEqual(lines_of(replay(TRACE, "-n", *options)), [TRACE[at] for at in places])

    def test_hosts_by_address_and_prefix(self):
        self.expect([0, 1, 5, 6], "--server", "192.0.2.1")
        self.expect([3, 4], "--server", "192.0.2.10/31")
        self.expect([1], "--client", "192.0.2.128/25")
        self.expect([2], "--client", "2001:DB8:0::11")
        self.expect([2], "--server", "::/0")
        self.expect([0, 1, 3, 4, 5, 6], "--server", "0.0.0.0/0")
        self.expect([0, 3, 4, 6], "--host", "192.0.2.11")

    def test_a_name_stands_for_all_its_addresses(self):
        hosts = self.file("hosts", "192.0.2.11 ws.example.org ws\n2001:db8::11 ws\n")
        self.expect([0, 2, 4, 6], "--hosts-file", hosts, "--no-resolver", "--client", "WS")

    def test_users(self):
        self.expect([0, 4, 6], "--uid", "1000")
        self.expect([0, 2, 4, 6], "--uid", "1-1001")
        self.expect([1, 3], "--uid", "root,-")

    def test_programs_and_commands(self):
        self.expect([0, 1, 4, 6], "--program", "nfs")
        self.expect([2, 3], "--program", "100005,cb")
        self.expect([0, 2, 5], "--command", "read, mount.mnt", "--command", "bootparam.1")

    def test_errors_and_slow_calls_include_the_unanswered(self):
        self.expect([1, 4, 6], "--errors")
        self.expect([1, 4], "--slower-than", "20ms")
        self.expect([0, 1, 4], "--slower-than", "0.0199")

    def test_errors_include_the_failure_of_a_folded_operation(self):
        referral = record("lookup", reply="ok, ?, failed=getfh, failed_status=moved")
        lookalike = record("readlink", reply='ok, target="failed_status=moved"')
        self.assertEqual(lines_of(replay([referral, lookalike], "-n", "--errors")), [referral])

    def test_a_record_must_pass_every_option(self):
        self.expect([4, 6], "--errors", "--uid", "1000")
        self.expect([], "--uid", "1000", "--exclude-uid", "1000")

    def test_exclusion_covers_callbacks_and_uids_that_were_cut_off(self):
        self.expect([1, 2, 5], "--exclude-host", "192.0.2.11")
        self.expect([1, 2, 3], "--exclude-uid", "1000")

    def test_the_summary_counts_what_was_left_out(self):
        summary = replay(TRACE, "-n", "--exclude-host", "192.0.2.130", "--errors").stderr.decode()
        self.assertIn("4 records not selected", summary)
        self.assertIn("1 record excluded", summary)

    def test_an_exclusion_that_a_recorded_trace_may_defeat_is_warned_of(self):
        named = [record(client="ws.1000")]
        self.assertEqual(replay(named, "--no-resolver", "--exclude-host", "ws").stdout, b"")
        self.assertIn(b"has host names", replay(named, "-n", "--exclude-host", "192.0.2.11").stderr)
        self.assertIn(b"ws: no address",
                      replay(TRACE, "--no-resolver", "--exclude-host", "ws").stderr)
        hosts = self.file("hosts", "192.0.2.11 ws\n")
        self.assertEqual(
            replay(named, "-n", "--hosts-file", hosts, "--exclude-host", "192.0.2.11").stdout, b"")

    def test_mistakes_are_named(self):
        self.assert_refused(2, '"reed" is not a command', "--command", "read,reed")
        self.assert_refused(2, '"" is not a command', "--command", "read,")
        self.assert_refused(2, '"mnt" is not a command; try mount.mnt', "--command", "mnt")
        self.assert_refused(2, '"muont" is not a program', "--program", "muont")
        self.assert_refused(2, '"9-1" is not a uid', "--uid", "9-1")
        self.assert_refused(2, "is not a uid", "--exclude-uid", "4294967296")
        self.assert_refused(2, "give a time", "--slower-than", "soon")
        for host in "192.0.2.0/33", "192.0.2", "192.0.2.256", "a b", "":
            self.assert_refused(2, "prefixes such as", "--client", host)

    def test_a_capture_cannot_be_selected_by_a_name_with_no_address(self):
        done = run("rpcspy", "--no-resolver", "--exclude-host", "ws", "-r", TOUR, status=2)
        self.assertIn(b"ws: unknown host", done.stderr)

    def test_a_capture_is_selected_as_awk_would(self):
        whole = records(run("rpcspy", "-n", "-r", TOUR).stdout)
        wanted = [fields for fields in whole if fields[4] == "lookup" and fields[6][:2] != "ok"]
        chosen = run("rpcspy", "-n", "--command", "lookup", "--errors", "-r", TOUR)
        self.assertTrue(wanted)
        self.assertEqual(records(chosen.stdout), wanted)
