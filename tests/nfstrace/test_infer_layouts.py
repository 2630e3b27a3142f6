"""pNFS: the file f1 is opened at the server s, and its data moves at others."""
from tests.nfstrace.records import record
from tests.nfstrace.test_infer_state import StatefulTest, state

STRIPED = 'files, device="01", ds_fh="e1", ds_fh="e2"'
DENSE = 'files, device="01", layout_flags=dense, ds_fh="e1", ds_fh="e2"'
MIRRORED = ('flexfiles, data_servers=1, device="01", ds_fh="e1", '
            'data_servers=1, device="02", ds_fh="e2"')


class Layouts(StatefulTest):
    def layout(self, *bodies, handle="f1", **options):
        layouts = "".join(f", offset=0, count=99, iomode=rw, layout_type={each}" for each in bodies)
        self.client.call("layoutget", handle, "layout_type=files", f"ok, {state(9)}{layouts}",
                         **options)

    def move(self, command, server, handle, offset, count, client="c.1", stateid=1):
        """With no stateid it is NFS 3, and the reply describes the data file."""
        more, told = (f"{state(stateid)}, vers=4.1", "") if stateid else (
            "vers=3", ", type=reg, size=7, mtime=5.000000, ctime=5.000000")
        self.client.lines.append(record(
            self.client.now + 0.0001, command, f'"{handle}", {offset}, {count}, {more}',
            f"ok, {count}, eof=1{told}", client, server))
        self.client.now += 0.001

    def expect_records(self, *expected):
        self.assertEqual(sorted(" ".join(row[2:]) for row in self.fields()), list(expected))

    def test_striped_reads_are_the_files_and_no_cache_hit(self):
        self.open("f1", 1)
        self.layout(STRIPED)
        self.move("read", "x", "e1", 0, 60)
        self.move("read", "y", "e2", 60, 30)
        self.close("f1", 1)
        self.expect_records("read s:f1 c.1 90 100")
        self.assertNotIn("pNFS", self.summary())

    def test_a_write_gives_one_record_with_its_bytes_and_the_new_size(self):
        self.open("f1", 1, "write")
        self.layout(STRIPED)
        self.move("write", "s", "e1", 100, 5)
        self.close("f1", 1)
        self.expect_records("write s:f1 c.1 5 105")

    def test_a_layout_with_no_handles_uses_the_files_own(self):
        self.open("f1", 1)
        self.layout('files, device="01"')
        self.move("read", "x", "f1", 0, 60)
        self.move("read", "s", "f1", 60, 40)
        self.expect_records("read s:f1 c.1 100 100")

    def test_equal_offsets_in_a_dense_layout_are_no_retry_and_tell_no_size(self):
        self.open("f1", 1, "write")
        self.layout(DENSE)
        self.move("write", "x", "e1", 0, 64)
        self.move("write", "y", "e2", 0, 64)
        self.expect_records("write s:f1 c.1 128 ?")
        self.client.call("layoutcommit", "f1", state(9), "ok, size=128")
        self.expect_records("write s:f1 c.1 128 128")

    def test_mirrors_are_written_once_and_read_anywhere_under_a_borrowed_uid(self):
        self.open("f1", 1, "write", uid=5)
        self.open("f1", 2, "read", uid=6)
        self.layout(MIRRORED, uid=6)
        for server, handle in ("x", "e1"), ("y", "e2"):
            for offset in range(0, 50, 10):
                self.move("write", server, handle, offset, 10, "c.19452", None)
        self.move("read", "y", "e2", 50, 20, "c.19452", None)
        self.expect_records("read s:f1 c.6 20 100", "write s:f1 c.5 50 100")

    def test_mirrors_may_share_a_handle(self):
        self.open("f1", 1, "write")
        self.layout(MIRRORED.replace("e2", "e1"))
        for server in "x", "y":
            self.move("write", server, "e1", 0, 10, "c.19452", None)
        self.expect_records("write s:f1 c.1 10 100")

    def test_with_no_open_in_sight_a_borrowed_uid_gives_way_to_whoever_got_the_layout(self):
        self.layout(MIRRORED, uid=6)
        self.move("read", "x", "e1", 0, 20, "c.19452", None)
        self.expect_records("read s:f1 c.6 20 ?")

    def test_each_layout_of_a_reply_counts_its_own_mirrors(self):
        self.open("f1", 1, "write")
        self.layout(MIRRORED, MIRRORED.replace('"e', '"a'))
        self.move("write", "x", "a1", 0, 10, "c.19452", None)
        self.expect_records("write s:f1 c.1 10 100")

    def test_a_handle_means_the_file_of_its_latest_layout(self):
        for handle, number in ("f1", 1), ("f2", 2):
            self.open(handle, number)
            self.layout(STRIPED, handle=handle)
            self.move("read", "x", "e1", 0, 10 * number, stateid=number)
        self.expect_records("read s:f1 c.1 10 100", "read s:f2 c.1 20 100")

    def test_the_same_handle_is_another_file_to_another_host_or_where_it_was_opened(self):
        self.layout(STRIPED)
        self.move("read", "x", "e1", 0, 10, "other.1")
        self.open("e2", 2)
        self.move("read", "s", "e2", 0, 100, stateid=2)
        self.expect_records("read s:e2 c.1 100 100", "read x:e1 other.1 10 10")

    def test_the_summary_says_when_no_data_server_was_seen(self):
        self.open("f1", 1)
        self.layout("scsi")
        self.assertIn("1 pNFS layouts, but no data server was seen", self.summary())

    def test_handles_are_capped_and_the_loss_is_counted(self):
        for number in range(20):
            self.layout(f'files, ds_fh="e{number}"')
        self.assertIn("4 handles of pNFS layouts forgotten", self.summary("--max-files", "64"))
