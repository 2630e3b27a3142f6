"""One test program, run to its end, and what its TAP output says."""
import os
import re
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, field

TIME_LIMIT = 600
# cmocka 1.1.5 writes a skip as "not ok N # SKIP name"; later ones, as TAP has it, with "ok".
VERDICT = re.compile(r"^(not )?ok\b[ \d-]*(.*?)(?: ?# SKIP (.*))?$", re.MULTILINE)


@dataclass
class Job:
    name: str
    command: list
    environment: dict
    passed: int = 0
    failed: list = field(default_factory=list)
    skipped: list = field(default_factory=list)
    output: str = ""
    seconds: float = 0
    process: subprocess.Popen = None

    def run(self):
        began = time.monotonic()
        with tempfile.TemporaryFile() as log:
            ending = self._execute(log)
            log.seek(0)
            self.output = log.read().decode(errors="replace")
        self.seconds = time.monotonic() - began
        self._count()
        if not self.failed and ending:
            self.failed.append(ending)
        if not (self.passed or self.failed or self.skipped):
            self.failed.append("ran no test")
        return self

    def stop(self):
        """End the program and whatever it started."""
        if self.process and self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)

    def _execute(self, log):
        """Return what was wrong with the way it ended, if anything."""
        self.process = subprocess.Popen(self.command, env={**os.environ, **self.environment},
                                        stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                        start_new_session=True)
        try:
            status = self.process.wait(TIME_LIMIT)
        except subprocess.TimeoutExpired:
            self.stop()
            return f"still running after {TIME_LIMIT} seconds"
        return f"ended with status {status}" if status else None

    def _count(self):
        for failure, test, reason in VERDICT.findall(self.output):
            if reason:
                self.skipped.append(f"{test or self.name}: {reason}")
            elif failure:
                self.failed.append(test)
            else:
                self.passed += 1

    def complaint(self):
        """All that it printed, bar the tests that passed."""
        lines = [line for line in self.output.splitlines() if not line.startswith("ok ")]
        return "\n".join([f"==== {self.name}", *lines, ""])
