"""rpcspy --json."""
import json
import re
import unittest
from decimal import Decimal

from tests.deliver.traces import TOURS, lines_of, record, replay
from tests.support import records, run


def without_duplicates(pairs):
    if len(dict(pairs)) != len(pairs):
        raise AssertionError(f"a key comes twice in {pairs}")
    return dict(pairs)


def objects(done):
    return [json.loads(line, object_pairs_hook=without_duplicates, parse_float=Decimal)
            for line in lines_of(done)]


def converted(*fields, **named):
    return objects(replay([record(*fields, **named)], "-n", "--json"))[0]


def leaves(value, path=""):
    """Each plain value, with its path."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from leaves(member, f"{path}.{key}")
    elif isinstance(value, list):
        for element in value:
            yield from leaves(element, path + "[]")
    else:
        yield path, value


class Json(unittest.TestCase):
    def test_the_papers_record(self):
        line = ('690529992.167140 | 11717 | paramount | merckx.321 | read | '
                '{"7b1f00000000083c", 0, 8192} | ok, 1871')
        self.assertEqual(lines_of(replay([line], "-n", "--json")), [
            '{"time":690529992.167140,"execution_time":11717,"server":"paramount",'
            '"client":"merckx","uid":321,"command":"read","arguments":{"fh":"7b1f00000000083c",'
            '"offset":0,"count":8192},"status":"ok","reply":{"count":1871}}'])

    def test_each_form_has_its_type(self):
        found = converted("setattr", '"01", mode=644, mtime=now, atime=-1.500000, vers=4.1, '
                          'cred_group=7, access=none',
                          "ok, type=17, fileid=18446744073709551615, access=read+64, eof=0")
        self.assertEqual(found["arguments"], {
            "fh": "01", "mode": "644", "mtime_now": True, "atime": Decimal("-1.5"), "vers": "4.1",
            "cred_group": [7], "access": []})
        self.assertEqual(found["reply"], {"type": "17", "fileid": "18446744073709551615",
                                          "access": ["read", "64"], "eof": False})

    def test_what_is_not_held_is_null(self):
        found = converted("lookup", '?, "?", cut=1', "?, cut=1", duration="-", client="::1.-")
        self.assertEqual(found["arguments"], {"fh": None, "name": "?", "cut": True})
        self.assertEqual([found[key] for key in ("execution_time", "client", "uid", "status")],
                         [None, "::1", None, None])

    def test_text_is_unescaped_as_far_as_json_can_hold_it(self):
        found = converted("remove", r'"01", "a\x2c b\x7c\x22\x0aé\xff\x5c"')
        self.assertEqual(found["arguments"]["name"], 'a, b|"\né\\xff\\x5c')

    def test_lists_of_structures_are_arrays_of_objects(self):
        self.assertEqual(
            converted("readdir", reply='ok, entry="a", entry_fh="02", entry_size=1, entry="b", '
                      'entries=2')["reply"],
            {"entry": [{"name": "a", "fh": "02", "size": 1}, {"name": "b"}], "entries": 2})
        self.assertEqual(
            converted("mount.export", "", 'ok, export="/a", export="/b", allowed="x", '
                      'allowed="y"')["reply"],
            {"exports": [{"export": "/a"}, {"export": "/b", "allowed": ["x", "y"]}]})
        self.assertEqual(
            converted(reply='ok, ace_type=allow, ace_who="a", ace_type=deny, ace_who="b"')["reply"],
            {"aces": [{"type": "allow", "who": "a"}, {"type": "deny", "who": "b"}]})
        self.assertEqual(converted("portmap.dump", "", "ok, program=1, port=2")["reply"],
                         {"mappings": [{"program": 1, "port": 2}]})
        self.assertEqual(converted("portmap.getport", "program=1", "ok, port=2")["reply"],
                         {"port": 2})

    def test_what_has_no_name_or_type_is_kept_aside(self):
        found = converted("getattr", '"01", 7, novel="x", size=big, size=1, size=2, count=007')
        self.assertEqual(found["arguments"], {
            "fh": "01", "size": 1, "other": ["7", 'novel="x"', "size=big", "size=2", "count=007"]})

    def test_the_tours_keep_every_value_and_no_field_changes_type(self):
        types = {}
        for capture in TOURS:
            options = "-n", "-u", "-d", "full", "-r", capture
            texts = records(run("rpcspy", *options).stdout)
            found = objects(run("rpcspy", "--json", *options))
            self.assertEqual(len(found), len(texts))
            for fields, converted_record in zip(texts, found):
                self.assertEqual(str(converted_record["time"]), fields[0])
                values = list(leaves(converted_record))
                spelled = {str(int(value) if isinstance(value, bool) else value)
                           for _, value in values} | {"none", "now"}
                for item in f"{fields[5][1:-1]}, {fields[6]}".split(", "):
                    if plain := re.fullmatch(r'(?:\w+=)?"?([\w. /]+)"?', item):
                        self.assertIn(plain[1], spelled, fields)
                for path, value in values:
                    self.assertNotIn(".other[]", path, value)
                    if value is not None:
                        kind = type(value), path
                        self.assertEqual(types.setdefault(path.replace("[]", ""), kind), kind)
