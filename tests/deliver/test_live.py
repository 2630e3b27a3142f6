"""Live capture behind a slow resolver or reader. The cases are in isolated.py."""
import os
import subprocess
import sys
import unittest

from tests.deliver.traces import InDirectory
from tests.support import ROOT

ISOLATE = ["unshare", "--net", "--mount", "--propagation", "private"]
ETC = {
    "hosts": "127.0.0.1 filer.example.org\n",
    "nsswitch.conf": "passwd: files\ngroup: files\nhosts: files dns\n",
    "resolv.conf": "nameserver 127.0.0.1\noptions timeout:30 attempts:1\n",
}
# The empty /run hides any name service daemon of the machine's.
SET_UP = """set -e
for file in "$0"/*; do mount --bind "$file" "/etc/${file##*/}"; done
mount -t tmpfs tmpfs /run
ip link set lo up
exec "$@"
"""


class Live(InDirectory):
    def test_in_a_namespace_of_its_own(self):
        if os.geteuid() != 0 or subprocess.run([*ISOLATE, "true"], capture_output=True).returncode:
            raise unittest.SkipTest("needs root, to make network and mount namespaces")
        for name, text in ETC.items():
            if not os.path.isfile(f"/etc/{name}"):
                raise unittest.SkipTest(f"there is no /etc/{name} to mount a mock over")
            self.file(name, text).chmod(0o644)
        done = subprocess.run([*ISOLATE, "sh", "-c", SET_UP, self.directory, sys.executable, "-m",
                               "unittest", "tests.deliver.isolated"],
                              cwd=ROOT, capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stderr)
