"""The two example records of Blaze's paper, from packets."""
import tempfile
import unittest

from tests import wire
from tests.support import run
from tests.wire import opaque, words

HOSTS = {"paramount": "192.0.2.1", "merckx": "192.0.2.2", "basso": "192.0.2.3",
         "frejus": "192.0.2.4"}


def attributes(size):
    return words(1, 0o100644, 1, 321, 0, size, 8192, 0, 48, 1, 2, *[690000000, 0] * 3)


def exchange(line, client, server, sent, took, procedure, arguments, results):
    xid, ends = len(line.packets), {"client": HOSTS[client], "server": HOSTS[server]}
    line.time = sent - 100
    line.datagram(False, wire.call(xid, procedure, arguments, version=2), **ends)
    line.datagram(True, wire.reply(xid, words(0) + results), **ends)
    line.packets[-1] = line.packets[-1]._replace(time=sent + took)


def named_records(line, *options):
    with tempfile.NamedTemporaryFile("w") as hosts:
        hosts.writelines(f"{address} {name}.example.edu\n" for name, address in HOSTS.items())
        hosts.flush()
        return run("rpcspy", "-r", "-", "--hosts-file", hosts.name, "--no-resolver",
                   "-s", ".example.edu", *options, stdin=wire.pcap(line.packets)).stdout


class Paper(unittest.TestCase):
    def test_rpcspy(self):
        for rest, options in (bytes(24), []), (b"rubbish!" * 3, ["-h", "paramount.example.edu:8"]):
            line = wire.Wire()
            exchange(line, "merckx", "paramount", 690529992167140 - 11717, 11717, 6,
                     bytes.fromhex("7b1f00000000083c") + rest + words(0, 8192, 0),
                     attributes(1871) + opaque(bytes(1871)))
            self.assertEqual(named_records(line, "-d", "brief", *options),
                             b'690529992.167140 | 11717 | paramount | merckx.321 | read | '
                             b'{"7b1f00000000083c", 0, 8192} | ok, 1871\n')

    def test_nfstrace(self):
        line, handle = wire.Wire(), bytes.fromhex("7b1f00000000400f") + bytes(24)
        for block in range(4):
            exchange(line, "frejus", "basso", 690691000000000 + block * 20000, 9000, 6,
                     handle + words(block * 8192, 8192, 0),
                     attributes(24576) + opaque(bytes(8192 if block < 3 else 0)))
        exchange(line, "frejus", "basso", 690691919593442, 17734, 1, handle, attributes(24576))
        for detail in "brief", "normal":
            opens = run("nfstrace", stdin=named_records(line, "-d", detail)).stdout.splitlines()
            self.assertEqual(opens[-1], b"690691919.593442 | 17734 | read | "
                                        b"basso:7b1f00000000400f | frejus.321 | 0 | 24576")
