"""A night with no change, on a tree the size of Anderson's, beside find -ls over both trees."""
import datetime
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import BIN

FILES = 43000
FILES_IN_A_DIRECTORY = 20
ROUNDS = 5
TARGET = 5


def make_master(master):
    chance = random.Random(1)
    for number in range(FILES):
        package = number // FILES_IN_A_DIRECTORY
        path = master / f"group{package % 20}" / f"package{package}" / f"file{number}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes(chance.randrange(2000)))


def timed(*command):
    """Seconds by the clock, and of processor time."""
    before = os.times()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    _, _, user, system, elapsed = (now - then for now, then in zip(os.times(), before))
    return elapsed, user + system


def best(timings):
    return [min(column) for column in zip(*timings)]


def main():
    with tempfile.TemporaryDirectory() as top:
        master, cache = Path(top, "master"), Path(top, "cache")
        make_master(master)

        def night(number):
            day = datetime.date(2001, 3, 1) + datetime.timedelta(number)
            return timed(BIN / "nfslfu", "--size", "70M", "--pin", "/group0", "--date", str(day),
                         master, cache)

        night(0)
        # Each run is of a new day. find goes last, because reading the links counts as their use.
        ours = best(night(number) for number in range(1, ROUNDS + 1))
        find = best(timed("find", master, cache, "-ls") for _ in range(ROUNDS))
    for kind, mine, theirs in zip(["elapsed", "processor"], ours, find):
        print(f"nfslfu, no change in {FILES} files, {kind} time: {mine:.2f} s;"
              f" find -ls {theirs:.2f} s; ratio {mine / theirs:.1f} (target {TARGET})")
    return ours[0] / find[0] > TARGET


if __name__ == "__main__":
    sys.exit(main())
