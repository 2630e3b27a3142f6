"""What the Python tests share: where things are, and how to run a command."""
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("BIN", ROOT / "build" / "bin")).resolve()
CAPTURES = ROOT / "tests" / "captures"
SANITIZED = os.environ.get("SANITIZED") == "1"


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
