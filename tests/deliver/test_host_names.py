"""Hosts files and suffixes. The resolver's part is in unit/host_names_test.c and test_live.py."""
from tests.deliver.traces import InDirectory, lines_of, record, replay
from tests.support import CAPTURES, records, run

HOSTS = """\ufeff# the lab\r
192.0.2.1\tfiler.example.org filer  # its first name counts\r
2001:DB8:0::1 filer.example.org
192.0.2.1 ignored

192.0.2.11 ws.example.org
192.0.2.12 ws.example.net
fe80::1%eth0 router"""


class HostNames(InDirectory):
    def spellings(self, hosts, *options):
        trace = [record(server=host, client=host + ".0") for host in hosts]
        done = replay(trace, "--no-resolver", "--hosts-file", self.file("hosts", HOSTS), *options)
        names = [fields[2] for fields in records(done.stdout)]
        self.assertEqual(lines_of(done), [record(server=n, client=n + ".0") for n in names])
        return names, done.stderr.decode()

    def test_the_file_names_hosts_and_may_give_two_addresses_one_name(self):
        names, _ = self.spellings(["192.0.2.1", "2001:db8::1", "fe80::1", "192.0.2.99"])
        self.assertEqual(names, ["filer.example.org", "filer.example.org", "router", "192.0.2.99"])

    def test_numeric_outranks_the_file(self):
        self.assertEqual(self.spellings(["192.0.2.1"], "-n")[0], ["192.0.2.1"])

    def test_a_suffix_comes_off_at_a_dot(self):
        for suffix, name in (("example.org", "filer"), (".EXAMPLE.org", "filer"),
                             ("org", "filer.example"), ("ample.org", "filer.example.org"),
                             ("filer.example.org", "filer.example.org")):
            self.assertEqual(self.spellings(["192.0.2.1"], "-s", suffix)[0], [name])

    def test_stripping_does_not_merge_two_hosts(self):
        names, messages = self.spellings(["192.0.2.12", "192.0.2.11"], "-s", "example.org",
                                         "-s", "example.net")
        self.assertEqual(names, ["ws.example.net", "ws"])
        self.assertIn("two hosts would both be called ws", messages)

    def test_a_recorded_name_loses_its_suffix(self):
        self.assertEqual(self.spellings(["old.example.org"], "-s", "example.org")[0], ["old"])

    def test_a_bad_file_is_refused(self):
        for line in "filer 192.0.2.1", "192.0.2.1", "192.0.2.1 a|b", "192.0.2.1 10.0.0.1":
            path = self.file("hosts", "\n" + line + "\n")
            self.assert_refused(1, f"{path}: line 2", "-n", "--hosts-file", path)
        self.assert_refused(1, "No such file", "-n", "--hosts-file", self.directory / "none")

    def test_a_capture_changes_in_its_hosts_alone(self):
        capture = CAPTURES / "tour-v3.pcap.gz"
        numeric = run("rpcspy", "-n", "-r", capture).stdout
        named = run("rpcspy", "--no-resolver", "-s", "example.org", "-r", capture,
                    "--hosts-file", self.file("hosts", "192.0.2.1 filer.example.org\n")).stdout
        self.assertNotEqual(named, numeric)
        self.assertEqual(named, numeric.replace(b"| 192.0.2.1 |", b"| filer |"))
