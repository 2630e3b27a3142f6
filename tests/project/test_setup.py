"""make setup, with stand-ins for the package tools, so that nothing is ever installed."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from tests.support import ROOT

PACKAGES = {name for line in (ROOT / "scripts/packaging/packages").read_text().splitlines()[1:]
            for name in line.split()[1:]}


class Setup(unittest.TestCase):
    def setup(self, *goals, missing, uid=0, apt_status=0):
        """What was run to install packages, and make's own outcome. Only setup does any work."""
        with tempfile.TemporaryDirectory() as folder:
            listing = "".join(f"installed {name}\n" for name in PACKAGES - set(missing.split()))
            listing += "config-files libcmocka-dev\ninstalled gnuplot-qt gnuplot, gnuplot-nox\n"
            for name, body in {"dpkg-query": f"echo '{listing}'", "id": f"echo {uid}",
                               "sudo": f'printf "sudo " >>{folder}/log; "$@"',
                               "apt-get": f'echo "$*" >>{folder}/log; exit {apt_status}'}.items():
                Path(folder, name).write_text(f"#!/bin/sh\n{body}\n")
                Path(folder, name).chmod(0o755)
            Path(folder, "log").touch()
            done = subprocess.run(["make", "-j4", "setup", *goals,
                                   *(f"--assume-old={goal}" for goal in goals)], cwd=ROOT,
                                  env={"PATH": f"{folder}:{os.environ['PATH']}"},
                                  capture_output=True, text=True)
            return Path(folder, "log").read_text().splitlines(), done

    def test_nothing_is_run_or_said_when_nothing_is_missing(self):
        commands, done = self.setup(missing="gnuplot-nox clang")
        self.assertEqual((commands, done.stdout, done.returncode), ([], "", 0))

    def test_each_goal_gets_what_it_needs_and_no_more(self):
        for goal, names in [("demo", "zlib1g-dev"), ("test", "zlib1g-dev libcmocka-dev"),
                            ("lint", "zlib1g-dev libcmocka-dev flake8")]:
            commands, done = self.setup(goal, missing="zlib1g-dev libcmocka-dev flake8")
            self.assertEqual(commands,
                             ["-qq update", f"-qq install --no-install-recommends {names}"])
            self.assertIn(f"setup: installing {names}\n", done.stdout)

    def test_an_ordinary_user_goes_through_sudo(self):
        commands, _ = self.setup(missing="gcc", uid=1000)
        self.assertEqual([command.split()[0] for command in commands], ["sudo", "sudo"])

    def test_a_failed_installation_stops_make(self):
        self.assertEqual(self.setup(missing="gcc", apt_status=100)[1].returncode, 2)
