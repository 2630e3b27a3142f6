"""The highest rate without loss, for rpcspy and for tcpdump, over a veth pair in a new namespace.

Both get rpcspy's default buffer. Each trial is many times that size, so the buffer hides nothing.
"""
import os
import re
import shutil
import signal
import subprocess
import sys
import time

from tests.bench.load import multiplied
from tests.support import BIN

LISTENERS = {"rpcspy": [BIN / "rpcspy", "-n", "-i", "tap"],
             "tcpdump": ["tcpdump", "-n", "-B", "131072", "-i", "tap", "-w", "/dev/null"]}
LOOPS = 3


def make_link():
    for command in ("sysctl -qw net.ipv6.conf.default.disable_ipv6=1",
                    "ip link add wire type veth peer name tap",
                    "ip link set wire up", "ip link set tap up"):
        subprocess.run(command.split(), check=True)


def trial(listener, capture, rate):
    """The packets and megabits a second that were sent, and whether every packet was taken."""
    with subprocess.Popen(listener, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True) as process:
        while "listening" not in (line := process.stderr.readline()):
            assert line, "the listener failed"
        said = subprocess.run(["tcpreplay", "-i", "wire", "--preload-pcap", f"--loop={LOOPS}",
                               f"--pps={rate:.0f}" if rate else "--topspeed", capture],
                              capture_output=True, text=True, timeout=300).stdout
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        taken = re.search(r"(\d+) packets(,| captured)", process.communicate()[1])[1]
    megabits, packets = re.search(r"([\d.]+) Mbps, ([\d.]+) pps", said).groups()
    return float(packets), float(megabits), taken == re.search(r"Actual: (\d+)", said)[1]


def highest_rate(listener, capture):
    packets, megabits, whole = trial(listener, capture, None)
    if whole:
        return f"{packets:,.0f} packets/s, {megabits / 1000:.1f} Gbit/s, the replayer's limit"
    for _ in range(12):
        packets, megabits, whole = trial(listener, capture, 0.85 * packets)
        if whole:
            return f"{packets:,.0f} packets/s, {megabits / 1000:.1f} Gbit/s"
    return f"under {packets:,.0f} packets/s"


def main():
    if os.geteuid() != 0 or not all(map(shutil.which, ("tcpreplay", "tcpdump"))):
        print("skipped: needs root, tcpreplay and tcpdump")
    elif sys.argv[1:] != ["inside"]:
        os.execvp("unshare", ["unshare", "--net", sys.executable, "-m", __spec__.name, "inside"])
    else:
        make_link()
        for name, clients in ("small-v3", 64), ("small-v41", 64), ("bulk-v3", 32):
            for program, listener in LISTENERS.items():
                print(f"{name}, {program}: {highest_rate(listener, multiplied(name, clients))}")


if __name__ == "__main__":
    main()
