"""The runner must never call a bad run good."""
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from tests.support import ROOT

MIXED = """
import unittest
class Mixed(unittest.TestCase):
    def test_passes(self): pass
    def test_fails(self): self.assertEqual("this", "that")
    def test_skips(self): self.skipTest("needs {a} tape drive")
    def test_subtests(self):
        for number in range(3):
            with self.subTest(number): self.assertEqual(number, 0)
class Unprepared(unittest.TestCase):
    @classmethod
    def setUpClass(cls): raise OSError("no fixture")
    def test_never_runs(self): pass
"""
PASSING = "import unittest\nclass T(unittest.TestCase):\n    def test(self): pass\n"


class Runner(unittest.TestCase):
    def run_on(self, module=None, unit=None, options=()):
        with tempfile.TemporaryDirectory() as folder:
            area = Path(folder, "tests", "area")
            area.mkdir(parents=True)
            (area.parent / "__init__.py").touch()
            (area.parent / "runner").symlink_to(ROOT / "tests" / "runner")
            if module is not None:
                (area / "test_it.py").write_text(module)
            if unit:
                Path(folder, "unit").write_text("#!/bin/sh\n" + unit)
                Path(folder, "unit").chmod(0o755)
                options = ["--units", "unit"]
            done = subprocess.run([sys.executable, "-m", "tests.runner", "--build", folder,
                                   "--sanitized", folder, *options],
                                  cwd=folder, capture_output=True, text=True)
        self.output = done.stdout
        return done.returncode, done.stdout.splitlines()[-1]

    def test_a_good_run_prints_one_line_and_counts_both_builds(self):
        self.assertEqual(self.run_on(PASSING)[0], 0)
        self.assertEqual(self.output, "2 passed, 0 failed\n")

    def test_failures_and_skips_are_counted_and_explained(self):
        self.assertEqual(self.run_on(MIXED, options=["--once", "area"]),
                         (1, "1 passed, 3 failed, 1 skipped"))
        for words in "needs {a} tape drive", "'this' != 'that'", "no fixture":
            self.assertIn(words, self.output)

    def test_a_module_that_is_broken_or_empty_fails(self):
        for module in "import nothing_by_this_name", "def (", "":
            self.assertEqual(self.run_on(module), (1, "0 passed, 2 failed"))

    def test_a_leak_found_after_the_last_test_fails(self):
        self.assertEqual(self.run_on(unit="echo 'ok 1 - a'; exit 99"), (1, "2 passed, 2 failed"))

    def test_cmocka_skips(self):
        self.assertEqual(self.run_on(unit="echo 'ok 1 - a'; echo 'not ok 2 # SKIP b'"),
                         (0, "2 passed, 0 failed, 2 skipped"))

    def test_tests_get_signals_that_the_caller_ignores(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        self.assertEqual(self.run_on(unit="trap 'echo ok 1 - caught' INT; kill -INT $$"),
                         (0, "2 passed, 0 failed"))

    def test_no_tests_is_no_success(self):
        self.assertEqual(self.run_on(), (1, "0 passed, 0 failed"))
