"""How many of the opens in the labelled recordings nfstrace finds, and how many it makes up.

usage: python3 -m tests.bench.accuracy [NFSTRACE-OPTION...]
"""
import sys

from tests.nfstrace.accuracy import LABELLED, score


def main():
    for mapped_reads in True, False:
        print("A READ through a mapping, after the close, makes its open",
              "uncached:" if mapped_reads else "no less cached:")
        for path in sorted(LABELLED.glob("*.opens.gz")):
            name = path.name.split(".")[0]
            result = score(name, *sys.argv[1:], mapped_reads=mapped_reads)
            opens = result.opens
            print(f"  {name:13} writes {result.writes:.1f}% of {opens['write']},",
                  f"uncached {result.uncached:.1f}% of {opens['uncached']},",
                  f"cached {result.cached:.1f}% of {opens['cached']},",
                  f"false hits {result.false_hits:.1f}%, other false {result.other_false:.1f}%,",
                  f"silent {opens['silent']}")


if __name__ == "__main__":
    main()
