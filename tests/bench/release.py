"""This build beside the first release, and the diagnosis beside tshark's expert information."""
import os
import shutil
import subprocess
import sys
import time
from statistics import median

from tests.bench.load import ROUNDS, WORK, multiplied
from tests.nfsreport.traces import call
from tests.support import BIN, ROOT

RELEASE = "eaf346a"


def build_release():
    tree = WORK / "release"
    tree.mkdir(parents=True, exist_ok=True)
    subprocess.run(f"git -C {ROOT} archive {RELEASE} | tar -xC {tree} && make -sj2 -C {tree}",
                   shell=True, check=True, env={"PATH": os.environ["PATH"]})
    return tree / "build/bin"


def seconds(command):
    """Wall time and processor time."""
    began, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(["bash", "-o", "pipefail", "-c", command], check=True, cwd=WORK,
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - began, sum(os.times()[2:4]) - used


def compare(title, ours, theirs, rounds=3 * ROUNDS):
    """The two take turns. A virtual machine's cores may differ by half for minutes on end, and
    the medians may then be of unlike cores, so the fastest runs are compared too."""
    runs = [seconds(ours) + seconds(theirs) for _ in range(rounds)]
    wall, processor, their_wall, their_processor = map(median, zip(*runs))
    fastest = min(run[0] for run in runs) / min(run[2] for run in runs)
    print(f"  {title:26}{wall:7.3f} s against {their_wall:7.3f} s: {wall / their_wall:5.3f} of the "
          f"wall time ({fastest:5.3f} at their fastest), {processor / their_processor:5.3f} of the "
          "processor's", flush=True)


def compare_decoding(release, capture):
    ours, theirs = (f"{folder}/rpcspy -qn -r {capture}" for folder in (BIN, release))
    # Into a file, since beside a pipe's reader there may be no second thread.
    if subprocess.run(["bash", "-c", f"{ours} >records && {theirs} | cmp - records && rm records"],
                      cwd=WORK).returncode:
        sys.exit("the records differ from the release's")
    compare("rpcspy", ours, theirs)
    core = f"taskset -c {min(os.sched_getaffinity(0))}"
    compare("rpcspy on one core", f"{core} {ours}", f"{core} {theirs}")


def main():
    release = build_release()
    for name in "small-v41", "small-v3":
        print(f"{name}, beside {RELEASE}")
        compare_decoding(release, capture := multiplied(name, 64))
    compare("html", f"{BIN}/nfsreport html {capture}",
            f"{release}/rpcspy -qn -r {capture} | {release}/nfsreport html", rounds=3)
    sparse = WORK / "sparse"
    sparse.write_text("".join(call(at) for at in range(5000)))
    compare("watch, a record a second", f"{BIN}/nfsreport watch {sparse}",
            f"{release}/nfsreport watch {sparse}", rounds=1)
    if shutil.which("tshark"):
        compare("diagnose, beside tshark", f"{BIN}/nfsreport diagnose {capture}",
                f"tshark -n -q -z expert -r {capture}", rounds=1)


if __name__ == "__main__":
    main()
