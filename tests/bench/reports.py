"""Each report's processor time, beside mawk splitting the same file into fields."""
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.nfsreport import synthetic
from tests.support import BIN, CAPTURES, run

ROUNDS = 3
TARGET = 8
COPIES = 20
SPLIT = ["mawk", "-F", " [|] ", "{ fields += NF } END { print fields }"]
ONE_PASS = {"calls": ["summary", "top", "latency", "errors", "categories"],
            "opens": ["summary", "activity", "hitrate", "categories", "homes"]}
SORTING = {"calls": ["reorder", "runs", "readahead"],
           "opens": ["sharing", "entropy", "workingset", "cachesim"]}


def write_calls(path):
    """Real small operations over NFS 3 and 4.1, repeated on later hours with other files."""
    calls = b"".join(run("rpcspy", "-n", "-r", CAPTURES / f"small-{version}.pcap.gz").stdout
                     for version in ("v3", "v41"))
    with path.open("wb") as file:
        for copy in range(COPIES):
            later = re.sub(rb"(?m)^\d+", lambda time: b"%d" % (int(time[0]) + 3600 * copy), calls)
            file.write(re.sub(rb'("[0-9a-f]{56,})..(?=")', rb"\g<1>%02x" % copy, later))


def write_opens(path):
    """A synthetic month, with handles as long as Linux's."""
    opens = synthetic.month(hosts=10, daily=1600, programs=1000)
    path.write_text("".join(synthetic.open_records(
        each._replace(handle=f"01000701{'5a' * 28}{each.handle}") for each in opens)))


def seconds(*command, rounds=ROUNDS):
    """The least processor time of a few runs, with that of every process in the pipeline."""
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    times = []
    for _ in range(rounds):
        before = used()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True,
                       env={**os.environ, "AWK": "mawk"})
        times.append(used() - before)
    return min(times)


def measure(kind, path):
    """Print the figures, and return the worst ratio of a one-pass report."""
    floor = seconds(*SPLIT, path)
    records = path.read_bytes().count(b"\n")
    print(f"{records} {kind}, {path.stat().st_size >> 20} MiB: mawk splits them in {floor:.2f} s")
    ratios = {}
    for report in ONE_PASS[kind] + SORTING[kind]:
        sorts = report in SORTING[kind]
        ratios[report] = seconds(BIN / "nfsreport", report, path,
                                 rounds=1 if sorts else ROUNDS) / floor
        print(f"  {report:<12}{ratios[report]:6.1f} times{'  (sorts first)' * sorts}", flush=True)
    return max(ratios[report] for report in ONE_PASS[kind])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        calls, opens = Path(scratch, "calls"), Path(scratch, "opens")
        write_calls(calls)
        write_opens(opens)
        worst = max(measure("calls", calls), measure("opens", opens))
    print(f"slowest one-pass report: {worst:.1f} times (target: at most {TARGET})")
    return worst > TARGET


if __name__ == "__main__":
    sys.exit(main())
