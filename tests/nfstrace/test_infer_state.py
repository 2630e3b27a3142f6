"""NFSv4's opens, closes and delegations."""
from tests.nfstrace.client import DIRECTORY, InferenceTest
from tests.nfstrace.records import record


def state(number):
    return f'stateid="{number:024x}"'


class StatefulTest(InferenceTest):
    version = 4

    def open(self, handle, number, share="read", more="", granted="", **options):
        reply = f'ok, "{handle}", {state(number)}{granted}, {self.client.attributes(handle)}'
        self.client.call("open", handle, f"share={share}{more}", reply, **options)

    def close(self, handle, number, **options):
        self.client.call("close", handle, state(number), "ok", **options)


class Opens(StatefulTest):
    def test_an_open_lasts_until_its_close_however_it_reads(self):
        self.open("f1", 1)
        self.client.read("f1", 0, 60, f", {state(1)}").at(1500).read("f1", 0, 40, f", {state(1)}")
        self.close("f1", 1)
        self.assertEqual(self.fields(),
                         [["1000.000000", "500001100", "read", "s:f1", "c.1", "100", "100"]])

    def test_an_open_that_moves_nothing_goes_by_its_mode(self):
        for number, share in (1, "read"), (2, "write"), (3, "both"):
            self.open("f1", number, share)
            self.close("f1", number)
        self.expect((1000, "read", "f1", 1, 0), (1000.002, "write", "f1", 1, 0),
                    (1000.004, "write", "f1", 1, 0))

    def test_getattr_and_access_are_no_opens(self):
        self.open("f1", 1)
        self.client.read("f1", more=f", {state(1)}")
        self.close("f1", 1)
        self.client.at(1001).getattr("f1").access("f1")
        self.expect_hits()

    def test_stateids_tell_opens_apart_whatever_the_credential(self):
        self.open("f1", 1, "write")
        self.open("f1", 2, "write", uid=2)
        self.client.write("f1", 0, 10, f", {state(1)}", uid=2)
        self.close("f1", 1, uid=0)
        self.client.write("f1", 10, 20, f", {state(2)}", uid=0)
        self.expect((1000, "write", "f1", 1, 10), (1000.001, "write", "f1", 2, 20))

    def test_opens_of_one_owner_share_a_stateid_until_it_is_downgraded(self):
        self.open("f1", 1, "read")
        self.open("f1", 1, "write")
        self.client.write("f1", 0, 10, f", {state(1)}").read("f1", 0, 20, f", {state(1)}")
        self.client.call("open_downgrade", "f1", f"{state(1)}, share=read", "ok").at(1005)
        self.close("f1", 1)
        self.assertEqual([[row[1], row[2], row[5]] for row in self.fields()],
                         [["3100", "write", "10"], ["5000100", "read", "20"]])

    def test_io_under_a_lock_belongs_to_the_users_open(self):
        self.open("f1", 1, "both")
        self.client.read("f1", 0, 20, f", {state(9)}").write("f1", 0, 10, f", {state(9)}")
        self.expect((1000, "read", "f1", 1, 20), (1000, "write", "f1", 1, 10))

    def test_files_that_were_open_before_the_trace(self):
        self.client.read("f1", 500, 10, f", {state(1)}").at(1200).read("f1", 0, 20, f", {state(1)}")
        self.close("f1", 1)
        self.close("f2", 2)
        self.expect((1000, "read", "f1", 1, 30))
        self.assertIn("1 NFSv4 opens whose OPEN was not seen", self.summary())
        self.assertIn("1 NFSv4 closes of which nothing else", self.summary())

    def test_a_lost_close(self):
        self.open("f1", 1)
        self.client.at(5000).getattr("f2")
        self.expect((1000, "read", "f1", 1, 0))
        self.assertIn("1 NFSv4 opens ended by --close-timeout", self.summary())
        self.assertNotIn("--close-timeout", self.summary("--close-timeout", "2h"))

    def test_a_failed_open_has_no_record_and_a_delayed_one_starts_at_once(self):
        self.client.call("open", DIRECTORY, '"missing", share=read', "noent")
        self.client.call("open", "f2", "share=read", "acces")
        self.client.at(1001).call("open", "f1", "share=read", "delay").at(1002)
        self.open("f1", 1)
        self.expect((1001, "read", "f1", 1, 0))

    def test_reclaiming_after_a_restart_is_not_a_new_open(self):
        self.open("f1", 1)
        self.open("f1", 2, more=", claim=previous")
        self.client.read("f1", more=f", {state(2)}", uid=0)
        self.expect((1000, "read", "f1", 1, 100))

    def test_copy_and_clone_read_one_file_and_write_another(self):
        for command, reply, count in ("copy", "ok, 70", 70), ("clone", "ok", 0):
            self.open("f1", 1)
            self.open("f2", 2, "write")
            self.client.call(command, "f1", f'"f2", {state(1)}, to_{state(2)}, offset=10, '
                                            f"to_offset=50, count={count}", reply)
            self.close("f1", 1)
            self.close("f2", 2)
        self.assertEqual([row[2:4] + row[5:] for row in self.fields()],
                         [["read", "s:f1", "70", "100"], ["write", "s:f2", "70", "120"],
                          ["read", "s:f1", "90", "100"], ["write", "s:f2", "90", "140"]])


class Delegations(StatefulTest):
    def setUp(self):
        super().setUp()
        self.open("f1", 1, granted=f", delegation=read, delegation_{state(7)}")
        self.close("f1", 1)

    def recall(self):
        self.client.lines.append(record(self.client.now, "cb.recall", f'"f1", {state(7)}, vers=4',
                                        client="s.0", server="c"))

    def test_access_is_a_local_open(self):
        self.client.at(1010).access("f1", uid=2).read("f1", more=f", {state(7)}", uid=2)
        self.client.at(1020).access("f1")
        self.expect((1010, "read", "f1", 2, 100), (1020, "read", "f1", 1, 0), since=1001)

    def test_a_local_open_may_show_only_by_its_reads(self):
        self.client.at(1010).read("f1", more=f", {state(7)}")
        self.client.at(1020).read("f1", more=f", {state(7)}")
        self.expect((1010, "read", "f1", 1, 100), (1020, "read", "f1", 1, 100), since=1001)

    def test_a_recall_ends_local_opens(self):
        self.recall()
        self.client.at(1010).access("f1")
        self.expect_hits()

    def test_so_does_a_return(self):
        self.client.call("delegreturn", "f1", state(7)).at(1010).access("f1")
        self.expect_hits()

    def test_a_local_open_goes_on_after_a_recall(self):
        self.client.at(1010).access("f1")
        self.recall()
        self.open("f1", 2, more=", claim=deleg_cur_fh")
        self.client.call("delegreturn", "f1", state(7)).at(1200).read("f1", more=f", {state(2)}")
        self.expect((1010, "read", "f1", 1, 100), since=1001)

    def test_one_from_before_the_trace_shows_by_asking_for_no_attributes(self):
        self.client.at(1010).call("access", "f2", "access=read", "ok, access=read")
        self.expect_hits("f2")
