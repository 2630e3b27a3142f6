"""Traces of random calls on a few files: what must hold whatever the rules make of them."""
import random
import tempfile
import unittest
from pathlib import Path

from tests.nfstrace.client import Client
from tests.nfstrace.records import nfstrace

SMALL_TABLES = ["--max-files", "64", "--directories"]


def random_call(client, chance):
    handle, directory = f"f{int(chance.expovariate(0.04))}", f"d{chance.randrange(3)}"
    state = f'stateid="{chance.randrange(4):024x}"'
    share = f"share={chance.choice(['read', 'write', 'both'])}"
    claim = chance.choice(["fh", "fh", "previous", "deleg_cur_fh"])
    who = dict(uid=int(chance.expovariate(0.2)) if chance.random() < 0.3 else 1,
               took=chance.choice([100, 100, 5000]))
    offset = 100 * chance.randrange(4)
    layout = "ok, layout_type=" + chance.choice([
        'files, layout_flags=dense, ds_fh="e{}", ds_fh="e1"',
        'flexfiles, data_servers=1, ds_fh="e0", data_servers=1, ds_fh="e{}"']).format(handle[1:])
    calls = [
        lambda: client.getattr(handle, **who),
        lambda: client.getattr(handle, handle, **who),
        lambda: client.getattr(directory, **who),
        lambda: client.access(handle, **who),
        lambda: client.named(chance.choice(["lookup", "lookup", "create"]), handle, directory),
        lambda: client.read(handle, offset, more=f", {state}", **who),
        lambda: client.write(handle, offset, more=f", {state}", **who),
        lambda: client.setattr(handle, chance.choice(["size=0", "mode=600", "mtime=1.000000"])),
        lambda: client.readdir(directory, handle, "f0"),
        lambda: client.change(handle),
        lambda: client.call(chance.choice(["nfsacl.getacl", "nlm.lock", "commit"]), handle),
        lambda: client.call("remove", directory, '"name"', "ok"),
        lambda: client.call("read", handle, "0, 100", chance.choice(["stale", "delay"]), **who),
    ]
    if client.version == 4:
        calls += 2 * [
            lambda: client.call("open", handle, f"{share}, claim={claim}",
                                f'ok, "{handle}", {state}, delegation=read', **who),
            lambda: client.call(chance.choice(["close", "open_downgrade", "delegreturn"]), handle,
                                f"{state}, {share}", "ok", **who),
        ] + [
            lambda: client.call("layoutget", handle, state, layout, **who),
            lambda: chance.choice([client.read, client.write])(
                f"e{int(chance.expovariate(0.04))}", offset, more=f", {state}", **who),
        ]
    chance.choice(calls)()


def random_trace(version, seed):
    chance, client = random.Random(seed), Client(version)
    while len(client.lines) < 3000:
        random_call(client, chance)
        client.now += chance.choice([0] * 40 + [0.3, 0.3, 2, 20])
    return client.lines


class RandomTraces(unittest.TestCase):
    def test_a_trace_in_pieces_gives_the_records_of_one_run(self):
        for version, options in (3, []), (3, SMALL_TABLES), (4, []), (4, SMALL_TABLES):
            lines, pieces = random_trace(version, len(options)), []
            with self.subTest(version=version), tempfile.TemporaryDirectory() as folder:
                state = ["--state", Path(folder) / "state", *options]
                for start in range(0, len(lines), 150):
                    pieces += nfstrace(lines[start:start + 150], *state)
                pieces += nfstrace([], *state, "--finish")
                self.assertGreater(len(pieces), 500)
                self.assertEqual(pieces, nfstrace(lines, *options))

    def test_single_transfers_add_up_to_the_totals_of_the_opens(self):
        for version in 3, 4:
            lines = random_trace(version, 7)
            by_open, by_call = (sum(int(row[5]) for row in nfstrace(lines, *options))
                                for options in ([], ["--each-io"]))
            self.assertGreater(by_open, 20000)
            self.assertEqual(by_call, by_open)

    def test_the_spelling_of_handles_and_users_does_not_matter(self):
        def respell(text):
            return text.replace('"f', '"aa').replace("s:f", "s:aa").replace("| c.", "| x.9")

        lines = random_trace(3, 8)
        self.assertEqual([" | ".join(row) for row in nfstrace(map(respell, lines))],
                         [respell(" | ".join(row)) for row in nfstrace(lines)])
