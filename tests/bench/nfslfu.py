"""A night with no change, on a tree the size of Anderson's, beside find -ls over both trees."""
import datetime
import random
import subprocess
import sys
import tempfile
import time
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
    began = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as top:
        master, cache = Path(top, "master"), Path(top, "cache")
        make_master(master)

        def night(number):
            day = datetime.date(2001, 3, 1) + datetime.timedelta(number)
            return timed(BIN / "nfslfu", "--size", "70M", "--pin", "/group0", "--date", str(day),
                         master, cache)

        first = night(0)
        # Each is a new day, so the history is saved. find goes last, because it reads the links.
        ours = min(night(number) for number in range(1, ROUNDS + 1))
        find = min(timed("find", master, cache, "-ls") for _ in range(ROUNDS))
    print(f"nfslfu, {FILES} files: first run {first:.2f} s; no change {ours:.2f} s;"
          f" find -ls {find:.2f} s; ratio {ours / find:.1f} (target {TARGET})")
    return ours / find > TARGET


if __name__ == "__main__":
    sys.exit(main())
