"""Running rpcspy on packets made in a test, and reading what it says."""
import re

from tests import wire
from tests.support import records, run

COUNTS = {
    "packets": r"(\d+) packets, \d+ dropped", "holes": r"(\d+) holes",
    "kernel_drops": r"(\d+) dropped by the kernel",
    "hole_bytes": r"holes of (\d+)", "incomplete": r"(\d+) incomplete datagrams",
    "transactions": r"(\d+) transactions,", "unanswered": r"(\d+) unanswered",
    "orphans": r"(\d+) replies without", "resent_calls": r"retransmissions: (\d+)",
    "resent_replies": r"retransmissions: .* (\d+) replies", "twice": r"(\d+) packets resent",
    "cut": r"(\d+) cut", "invalid": r"(\d+) invalid", "sealed": r"(\d+) sealed",
    "over_limit": r"(\d+) over a limit", "evicted_calls": r"evictions: (\d+)",
    "evicted_connections": r"(\d+) connections, \d+ buffers", "evicted_buffers": r"(\d+) buffers",
    "evicted_datagrams": r"buffers, (\d+) datagrams", "missed": r"estimated ([\d.]+)%"}


class Result:
    def __init__(self, stdout, stderr):
        self.text, self.said = stdout.decode(), stderr.decode()
        self.records = records(stdout)

    def counts(self, *names):
        return [float(re.findall(COUNTS[name], self.said)[-1]) for name in names]

    def xids(self):
        """Those of wire.getattr3, read3 and write3, which are in their handles."""
        return [int(fields[5][10:18], 16) for fields in self.records]

    def untimed(self):
        return sorted(fields[2:] for fields in self.records)


def spy(packets, *options, link=wire.RAW):
    done = run("rpcspy", "-n", "-r", "-", *options, stdin=wire.pcap(packets, link))
    return Result(done.stdout, done.stderr)
