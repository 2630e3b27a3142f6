"""Whether ten times the input, the clients or the flood takes more than ten times as long."""
from tests import wire
from tests.bench.load import WORK, medians, multiplied, ours
from tests.rpcspy.floods import flood, opening, unanswered_call


def flooded(make_packets, count):
    path = WORK / f"{make_packets.__name__}-{count}.pcap"
    if not path.exists():
        path.write_bytes(wire.pcap_header() + b"".join(flood(make_packets(), count)))
    return path


def compare(title, small, large):
    took = medians({(size, program): command for size, capture in enumerate((small, large))
                    for program, command in ours(capture).items()})
    print(f"{title}:", ", ".join(
        f"{program} {took[0, program]:.3f} s to {took[1, program]:.3f} s "
        f"({took[1, program] / took[0, program]:.1f} x)" for program in ours(small)))


def main():
    for name in "small-v3", "small-v41":
        compare(f"{name}, 16 to 160 clients in turn", *(multiplied(name, n) for n in (16, 160)))
        compare(f"{name}, 1,000 to 10,000 clients at once",
                *(multiplied(name, n, n, first_packets=400) for n in (1000, 10000)))
    for title, make_packets in ("unanswered calls", unanswered_call), ("openings", opening):
        compare(f"200,000 to 2,000,000 {title}",
                *(flooded(make_packets, n) for n in (200000, 2000000)))


if __name__ == "__main__":
    main()
