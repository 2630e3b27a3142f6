"""What the Python tests share: where things are, and how to run a command."""
import os
import select
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("BIN", ROOT / "build" / "bin")).resolve()
CAPTURES = ROOT / "tests" / "captures"
SANITIZED = os.environ.get("SANITIZED") == "1"
# For tests that sync to disk thousands of times, each a wait on a real one.
MEMORY_DISK = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


def run(command, *arguments, stdin=b"", status=0, **options):
    """Run one of the project's commands, and fail unless it ends with `status`."""
    done = subprocess.run([BIN / command, *map(str, arguments)], input=stdin, capture_output=True,
                          timeout=120, **options)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{command} ended with {done.returncode}, not {status}:\n"
                             + done.stderr.decode(errors="replace"))
    return done


def records(output):
    """The fields of each record."""
    return [line.split(" | ") for line in output.decode().split("\n") if line]


def scratch_directory(test, parent=None):
    """An empty directory that lasts as long as the test."""
    return Path(test.enterContext(tempfile.TemporaryDirectory(dir=parent)))


def can_unshare(*options):
    return os.geteuid() == 0 and subprocess.run(["unshare", *options, "true"],
                                                capture_output=True).returncode == 0


def line_from(stream, patience=60):
    """The next line of an unbuffered pipe, without waiting for ever."""
    if not select.select([stream], [], [], patience)[0]:
        raise AssertionError("nothing came")
    return stream.readline()


def run_measured(command, pieces=(), stdout=None):
    """Feed a command its input in pieces. Return its result and its peak memory in bytes."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as said, \
            tempfile.NamedTemporaryFile("r") as peak:
        # A child of Python's would start from Python's own peak.
        with subprocess.Popen(["time", "-f", "%M", "-o", peak.name, *command],
                              stdin=subprocess.PIPE, stdout=stdout or out, stderr=said) as process:
            process.stdin.writelines(pieces)
        out.seek(0)
        said.seek(0)
        done = subprocess.CompletedProcess(command, process.returncode, out.read(), said.read())
        assert done.returncode == 0, done.stderr
        return done, int(peak.read()) * 1024
