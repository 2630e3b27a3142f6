"""Memory over a simulated month of ever-new clients and files, through rpcspy | nfstrace.

usage: python3 -m tests.bench.month [CLIENTS_A_DAY]
Fails if a program's peak memory still grows in the last ten days, or if an open is lost.
"""
import gzip
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.bench.month_traffic import FILES_PER_CLIENT, packets_of_day
from tests.support import BIN
from tests.wire import pcap_header

DAYS = 30
TOLERANCE = 1.01


def peak_mebibytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def simulate(directory, clients):
    """Each day's peak memory of the two programs."""
    rpcspy = subprocess.Popen([BIN / "rpcspy", "-n", "-r", "-"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE)
    nfstrace = subprocess.Popen([BIN / "nfstrace", "--paths", "--state", "state", "--finish",
                                 "--output", "opens-%F.gz", "--rotate-time", "1d"],
                                stdin=rpcspy.stdout, cwd=directory)
    rpcspy.stdout.close()
    rpcspy.stdin.write(pcap_header())
    peaks = []
    print("day  clients    files  rpcspy MiB  nfstrace MiB")
    for day in range(1, DAYS + 1):
        rpcspy.stdin.writelines(packets_of_day(day - 1, clients))
        peaks.append((peak_mebibytes(rpcspy), peak_mebibytes(nfstrace)))
        if day == 1 or day % 5 == 0:
            print(f"{day:3} {day * clients:8} {day * clients * FILES_PER_CLIENT:8}"
                  f" {peaks[-1][0]:11.1f} {peaks[-1][1]:13.1f}", flush=True)
    rpcspy.stdin.close()
    if rpcspy.wait() or nfstrace.wait():
        sys.exit("the pipeline failed")
    return peaks


def main():
    clients = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    with tempfile.TemporaryDirectory() as directory:
        peaks = simulate(directory, clients)
        opens = sum(gzip.decompress(file.read_bytes()).count(b"\n")
                    for file in Path(directory).glob("opens-*"))
        state = Path(directory, "state").stat().st_size
    print(f"{opens} opens; the state file has {state / 2**20:.1f} MiB")
    if opens != DAYS * clients * FILES_PER_CLIENT:
        sys.exit("there should be one open for each file")
    for name, before, after in zip(("rpcspy", "nfstrace"), peaks[-11], peaks[-1]):
        if after > before * TOLERANCE:
            sys.exit(f"{name}'s memory has not levelled off")


if __name__ == "__main__":
    main()
