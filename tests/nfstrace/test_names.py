"""--paths, --annotate and --map."""
import json
import re
import tempfile
import unittest
from pathlib import Path

from tests.nfstrace.records import lookup, mount, nfstrace, read, record, rename
from tests.support import CAPTURES, records, run

# /export is 01, /export/d is 0d, and /export/d/f is 0f.
TREE = [mount(1, "/export/", "01"), lookup(2, "01", "d", "0d", ", type=dir, mode=755"),
        lookup(3, "0d", "f", "0f", ", type=reg, mode=644")]
LINK = record(5, "link", '"0f", "01", "g"')


def paths(lines, *options):
    return [fields[7].strip('"') for fields in nfstrace(lines, "--paths", "--sort", *options)]


def annotations(lines, *options):
    return [re.findall(r'path="([^"]*)"', fields[5])
            for fields in nfstrace(lines, "--annotate", *options)]


def map_of(lines, *options):
    return [" | ".join(fields) for fields in nfstrace(lines, "--map", "-", *options)]


class Paths(unittest.TestCase):
    def test_names_are_off_unless_asked_for(self):
        self.assertEqual(len(nfstrace(TREE + [read(4, "0f")])[0]), 7)

    def test_a_path_starts_at_a_root_or_else_at_the_nearest_handle(self):
        self.assertEqual(paths(TREE + [read(4, "0f")]), ["/export/d/f"])
        self.assertEqual(paths(TREE[1:] + [read(4, "0f")]), ["<01>/d/f"])
        self.assertEqual(nfstrace([read(4, "0f")], "--paths")[0][7], "?")

    def test_servers_do_not_share_handles(self):
        self.assertEqual(paths(TREE + [read(4, "0f", server="other")]), ["?"])

    def test_an_open_keeps_the_path_that_it_was_opened_by(self):
        lines = TREE + [read(4, "0f"), rename(5, "0d", "f", "0d", "g"), read(6, "0f", client="e.1"),
                        rename(7, "01", "d", "01", "x"), read(8, "0f", client="f.1")]
        self.assertEqual(paths(lines, "-w", "60"), ["/export/d/f", "/export/d/g", "/export/x/g"])

    def test_a_directory_renamed_during_an_open_keeps_its_old_name(self):
        more = record(5, "read", '"0f", 10, 10', "ok, 10")
        lines = TREE[:2] + [record(2.5, "read", '"0f", 0, 10', "ok, 10"),
                            rename(2.7, "01", "d", "01", "x"), TREE[2], more]
        self.assertEqual(paths(lines), ["/export/d/f"])

    def test_a_name_that_is_used_again_belongs_to_each_file_in_its_time(self):
        lines = TREE + [read(4, "0f"), rename(5, "0d", "f", "0d", "f.old"),
                        lookup(6, "0d", "f", "1f"), read(7, "1f"), read(8, "0f", client="e.1")]
        self.assertEqual(paths(lines), ["/export/d/f", "/export/d/f", "/export/d/f.old"])

    def test_of_two_hard_links_the_one_last_looked_up_is_taken(self):
        lines = TREE + [LINK, lookup(6, "0d", "f", "0f"), read(7, "0f"),
                        lookup(8, "01", "g", "0f", client="e.1"), read(9, "0f", client="e.1")]
        self.assertEqual(paths(lines), ["/export/d/f", "/export/g"])

    def test_a_hard_link_outlives_the_first_name(self):
        lines = TREE + [LINK, lookup(6, "0d", "f", "0f"), record(7, "remove", '"0d", "f"'),
                        read(8, "0f")]
        self.assertEqual(paths(lines), ["/export/g"])

    def test_a_file_removed_while_open_keeps_its_own_name(self):
        lines = TREE + [rename(4, "0d", "f", "0d", ".nfs000000000004000500000001"), read(5, "0f")]
        self.assertEqual(paths(lines), ["/export/d/f"])

    def test_a_name_learnt_after_the_open_began_still_serves(self):
        self.assertEqual(paths([read(0.5, "0f")] + TREE, "-w", "60"), ["/export/d/f"])

    def test_a_rename_of_an_unknown_file_is_understood_later(self):
        lines = [read(1, "0f"), rename(2, "0d", "old", "0d", "new"), lookup(3, "0d", "new", "0f")]
        self.assertEqual(paths(lines, "-w", "60"), ["<0d>/old"])

    def test_listings_give_names_but_not_dots_or_slashes(self):
        listing = record(4, "readdirplus", '"0d", cookie=0', 'ok, entry=".", entry_fh="0d", '
                         'entry="..", entry_fh="01", entry="a\\x7cb", entry_fh="0a", '
                         'entry="../etc", entry_fh="0b", entries=4, eof=1')
        self.assertEqual(paths(TREE + [listing, read(5, "0a"), read(6, "0b")]),
                         ["/export/d/a\\x7cb", "?"])

    def test_a_mount_point_is_not_hidden_by_a_parent_that_has_no_root(self):
        lines = [mount(1, "/export/d", "0d")] + TREE[1:] + [read(4, "0f")]
        self.assertEqual(paths(lines), ["/export/d/f"])

    def test_a_mounted_directory_can_be_renamed(self):
        lines = [mount(1, "/export/d", "0d")] + TREE[1:] + [rename(4, "01", "d", "01", "x"),
                                                            read(5, "0f")]
        self.assertEqual(paths(lines), ["<01>/x/f"])

    def test_cycles_end(self):
        lines = [lookup(1, "0a", "b", "0b"), lookup(2, "0b", "a", "0a"),
                 lookup(3, "0a", "self", "0a"), lookup(4, "0b", "f", "0f"), read(5, "0f")]
        self.assertEqual(paths(lines), ["<0a>/b/f"])

    def test_a_path_too_deep_starts_at_a_handle(self):
        lines = [lookup(1, f"{n:04x}", "d", f"{n + 1:04x}") for n in range(1000)]
        self.assertEqual(paths(lines + [read(2, f"{1000:04x}")]),
                         [f"<{1000 - 256:04x}>" + "/d" * 256])

    def test_the_cap_takes_leaves_before_the_directories_in_use(self):
        lines = TREE + [lookup(4 + n, "0d", f"n{n}", f"{n:04x}") for n in range(50)]
        lines += [read(60, "0f"), read(61, f"{49:04x}")]
        self.assertEqual(paths(lines, "--max-names", "10"), ["?", "/export/d/n49"])
        done = run("nfstrace", "--paths", "--max-names", "10", stdin="".join(lines).encode())
        self.assertIn(b"43 names forgotten", done.stderr)


class Compounds(unittest.TestCase):
    """NFSv4 can pass through directories without showing their handles."""

    def test_lookups_in_one_compound_make_one_path(self):
        lines = [record(1, "lookup", 'root, "export", vers=4.1', "ok, ?"),
                 record(1, "lookup", '?, "d", vers=4.1, part=2', "ok, ?"),
                 record(1, "lookup", '?, "f", vers=4.1, part=3', 'ok, "0f"'),
                 record(2, "getattr", '"0f"'),
                 record(3, "putrootfh", "vers=4.1", 'ok, "00"'), lookup(4, "00", "export", "01"),
                 rename(5, "01", "d", "01", "x"), record(6, "getattr", '"0f"')]
        found = annotations(lines)
        self.assertEqual(found[:4], [["/export"], ["/export/d"], ["/export/d/f"], ["/export/d/f"]])
        self.assertEqual(found[-1], ["/export/x/f"])

    def test_a_rename_takes_its_directories_from_two_walks(self):
        lines = [record(1, "lookup", 'root, "a"', "ok, ?"),
                 record(1, "lookup", 'root, "b", part=2', "ok, ?"),
                 record(1, "rename", '?, "f", ?, "g", part=3')]
        self.assertEqual(annotations(lines)[-1], ["/a/f", "/b/g"])

    def test_a_root_whose_handle_is_not_fetched_stays_the_same_root(self):
        lines = [record(1, "putrootfh", "vers=4.0", 'ok, "00"'),
                 record(2, "putrootfh", "vers=4.0", "ok, root"), lookup(3, "00", "f", "0f")]
        self.assertEqual([line.split(" | ")[2:4] for line in map_of(lines)],
                         [["held", "s:00"], ["held", "s:0f"]])

    def test_another_compound_does_not_go_on_from_the_last(self):
        lines = [record(1, "lookup", 'root, "a"', "ok, ?"),
                 record(2, "lookup", '?, "f", part=2', 'ok, "0f"')]
        self.assertEqual(annotations(lines)[-1], [])


class Annotate(unittest.TestCase):
    def test_a_stale_handle_gets_the_name_that_it_had(self):
        lines = TREE + [record(4, "remove", '"0d", "f"'), record(5, "getattr", '"0f"', "stale")]
        self.assertEqual(nfstrace(lines, "--annotate")[-1],
                         ["5.000000", "100", "s", "c.1", "getattr", '{"0f", path="/export/d/f"}',
                          "stale"])

    def test_each_kind_of_argument(self):
        lines = TREE + [record(4, "lookup", '"0d", "none"', "noent"), LINK,
                        rename(6, "0d", "f", "01", "h"), record(7, "getattr", '"99"'),
                        record(8, "cb.recall", '"0d"', server="c", client="s.-"),
                        record(9, "nlm.lock", '"0d", lock=read')]
        self.assertEqual(annotations(lines)[3:],
                         [["/export/d/none"], ["/export/d/f", "/export/g"],
                          ["/export/d/f", "/export/h"], [], ["/export/d"], ["/export/d"]])

    def test_a_mark_stays_last(self):
        lines = TREE + [record(4, "read", '"0f", ?, ?, cut=1')]
        self.assertEqual(nfstrace(lines, "--annotate")[-1][5],
                         '{"0f", ?, ?, path="/export/d/f", cut=1}')

    def test_a_damaged_list_keeps_its_items(self):
        for arguments in '="0f, 0, 10', ', "0f", 10':
            lines = [record(4, "getattr", arguments)]
            self.assertEqual(nfstrace(lines, "--annotate")[-1][5], f"{{{arguments}}}")

    def test_json_has_the_path(self):
        done = run("nfstrace", "--annotate", "--json", stdin="".join(TREE).encode())
        self.assertEqual(json.loads(done.stdout.splitlines()[-1])["arguments"],
                         {"fh": "0d", "name": "f", "path": "/export/d/f"})

    def test_real_records_pass_through_unchanged_but_for_the_paths(self):
        for capture in "tour-v3", "tour-v42-nconnect":
            trace = run("rpcspy", "-n", "-d", "full", "-r", CAPTURES / f"{capture}.pcap.gz").stdout
            annotated = run("nfstrace", "--annotate", stdin=trace).stdout
            self.assertIn(b'path="/', annotated)
            added = rb'(, )?(to_)?path="[^"]*"'
            self.assertEqual(re.sub(added, b"", annotated), re.sub(added, b"", trace))
            self.assertEqual(run("nfstrace", "--annotate", stdin=annotated).stdout, annotated)
            self.assertEqual(run("nfstrace", stdin=annotated).stdout,
                             run("nfstrace", stdin=trace).stdout)


class Map(unittest.TestCase):
    def test_each_name_has_its_times_its_mode_and_its_ending(self):
        lines = TREE + [lookup(4, "0d", "g", "1f"), record(5, "setattr", '"0f"', "ok, mode=600"),
                        rename(6, "0d", "f", "0d", "g"), record(7, "remove", '"0d", "g"'),
                        lookup(8, "01", "d", "0d")]
        self.assertEqual(map_of(lines), [
            '3.000000 | 6.000000 | renamed | s:0f | reg | 600 | 0d | "f" | "/export/d/f"',
            '4.000000 | 6.000000 | replaced | s:1f | ? | ? | 0d | "g" | "/export/d/g"',
            '6.000000 | 7.000000 | removed | s:0f | reg | 600 | 0d | "g" | "/export/d/g"',
            '1.000000 | 1.000000 | held | s:01 | ? | ? | - | "/export" | "/export"',
            '2.000000 | 8.000000 | held | s:0d | dir | 755 | 01 | "d" | "/export/d"'])

    def test_an_unseen_change_ends_a_name_when_it_was_last_seen(self):
        for news in (lookup(9, "0d", "f", "1f"), record(9, "lookup", '"0d", "f"', "noent"),
                     record(9, "getattr", '"0f"', "stale")):
            self.assertRegex(map_of(TREE + [lookup(5, "0d", "f", "0f"), news])[0],
                             r"^3.000000 \| 5.000000 \| lost \| s:0f ")

    def test_a_directory_seen_under_a_new_name_has_left_the_old(self):
        self.assertRegex(map_of(TREE + [lookup(9, "01", "x", "0d")])[0], r'lost \| s:0d .* "d" ')

    def test_what_fails_or_is_overtaken_changes_nothing(self):
        lines = [record(3.1, "lookup", '"0d", "f"', "noent", took=500000),
                 record(4, "remove", '"0d", "f"', "acces"),
                 record(5, "remove", '"0d", "f"', "noreply", took="-")]
        self.assertEqual(map_of(TREE + lines), map_of(TREE))

    def test_renaming_one_hard_link_onto_another_keeps_both(self):
        lines = TREE + [LINK, rename(6, "0d", "f", "01", "g")]
        self.assertEqual([line.split(" | ")[2] for line in map_of(lines)], ["held"] * 4)

    def test_no_name_is_lost_to_the_caps(self):
        lines = [lookup(1 + n, "0d", f"n{n}", "0f") for n in range(100)]
        for options in [], ["--max-names", "5"]:
            self.assertEqual([fields[7] for fields in nfstrace(lines, "--map", "-", *options)],
                             [f'"n{n}"' for n in range(100)])

    def test_a_file_takes_the_map_and_standard_output_the_opens(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "names")
            self.assertEqual(nfstrace(TREE + [read(4, "0f")], "--map", path),
                             nfstrace(TREE + [read(4, "0f")]))
            self.assertEqual(records(path.read_bytes()), nfstrace(TREE, "--map", "-"))

    def test_json(self):
        done = run("nfstrace", "--map", "-", "--json", stdin="".join(TREE).encode())
        root, _, file = map(json.loads, done.stdout.splitlines())
        self.assertEqual((root["root"], root["directory"], root["mode"]), (True, None, None))
        self.assertEqual(file, {"time": 3, "until": 3, "ending": "held", "server": "s",
                                "handle": "0f", "type": "reg", "mode": "644", "root": False,
                                "directory": "0d", "name": "f", "path": "/export/d/f"})
