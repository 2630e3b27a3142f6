"""The cases of tests/golden/list, to the byte.

With WRITE_GOLDEN=1 this writes the files instead. Accept a new one only after reading it against
another decoder's view of the capture, such as that of tshark -V.
"""
import gzip
import os
import unittest

from tests.support import CAPTURES, ROOT, run

GOLDEN = ROOT / "tests" / "golden"


class Golden(unittest.TestCase):
    def check(self, name, capture, pipeline):
        text = (CAPTURES / f"{capture}.pcap.gz").read_bytes()
        for stage in pipeline.split(" | "):
            text = run(*stage.split(), stdin=text).stdout
        if os.environ.get("WRITE_GOLDEN"):
            (GOLDEN / f"{name}.gz").write_bytes(gzip.compress(text, mtime=0))
        expected = gzip.decompress((GOLDEN / f"{name}.gz").read_bytes())
        for line, wanted in zip(text.splitlines(), expected.splitlines()):
            self.assertEqual(line, wanted)
        self.assertEqual(len(text), len(expected))

    def test_list(self):
        cases = [line.split(None, 2) for line in (GOLDEN / "list").read_text().splitlines()
                 if not line.startswith("#")]
        for case in cases:
            with self.subTest(case[0]):
                self.check(*case)
        self.assertEqual({case[0] for case in cases}, {path.stem for path in GOLDEN.glob("*.gz")})
