"""Time and memory on three large captures, beside libpcap alone and any installed peers."""
import shutil
import subprocess
from pathlib import Path

from tests.bench.load import WORK, medians, multiplied, ours
from tests.support import BIN, run_measured

EPAM_COUNTER = Path("/usr/lib/nfstrace/libbreakdown.so")


def peers(name, capture):
    if shutil.which("tcpdump") and name.endswith("v3"):  # it does not decode NFSv4
        yield "tcpdump", f"tcpdump -n -tt -r - <{capture}"
    if EPAM_COUNTER.exists():  # its fastest mode, which only counts
        yield "EPAM nfstrace", f"/usr/bin/nfstrace -m stat -a {EPAM_COUNTER} -I {capture}"


def peak_memories(capture):
    with open(WORK / "records", "wb") as records:
        _, spy = run_measured([BIN / "rpcspy", "-n", "-r", capture], stdout=records)
    _, trace = run_measured([BIN / "nfstrace", WORK / "records"], stdout=subprocess.DEVNULL)
    (WORK / "records").unlink()
    return spy / 2**20, trace / 2**20


def main():
    for name, clients in ("small-v3", 64), ("small-v41", 64), ("bulk-v3", 32):
        capture = multiplied(name, clients)
        took = medians({"floor": f"./floor {capture}", **ours(capture)})
        took |= medians(dict(peers(name, capture)), rounds=3)
        print(f"{name}, {clients} clients, {capture.stat().st_size >> 20} MiB")
        for program, seconds in took.items():
            print(f"  {program:14} {seconds:6.3f} s {seconds / took['floor']:6.2f} x the floor")
        print("  memory: rpcspy {:.0f} MiB, nfstrace {:.0f} MiB".format(*peak_memories(capture)))


if __name__ == "__main__":
    main()
