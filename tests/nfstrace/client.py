"""A scripted NFS client for the inference. Each call takes 100 us, and one is sent every ms."""
import unittest

from tests.nfstrace.records import nfstrace, record
from tests.support import run

DIRECTORY, OTHER_DIRECTORY = "d1", "d2"


class Client:
    def __init__(self, version):
        self.version, self.lines, self.now = version, [], 1000.0
        self.sizes, self.stamps = {}, {}

    def at(self, time):
        """Send the next call at this time."""
        self.now = time
        return self

    def change(self, handle):
        """Another client changes the file."""
        self.stamps[handle] = self.stamps.get(handle, 1) + 1

    def attributes(self, handle, prefix=""):
        stamp = self.stamps.get(handle, 1)
        values = [("type", "dir" if handle.startswith("d") else "reg"),
                  ("size", self.sizes.get(handle, 100)), ("mtime", f"{stamp}.000000"),
                  ("change", stamp) if self.version >= 4 else ("ctime", f"{stamp}.000000")]
        return ", ".join(f"{prefix}{key}={value}" for key, value in values)

    def call(self, command, handle, more="", reply=None, uid=1, took=100):
        arguments = ", ".join(filter(None, [f'"{handle}"', more, f"vers={self.version}"]))
        self.lines.append(record(self.now + took / 1e6, command, arguments,
                                 reply or f"ok, {self.attributes(handle)}", f"c.{uid}", took=took))
        self.now += 0.001
        return self

    def getattr(self, *handles, **options):
        for handle in handles:
            self.call("getattr", handle, **options)
        return self

    def access(self, handle, granted="read+modify", **options):
        return self.call("access", handle, "access=read+modify+extend+execute",
                         f"ok, access={granted}, {self.attributes(handle)}", **options)

    def named(self, command, handle, directory=DIRECTORY, more="", **options):
        return self.call(command, directory, f'"name-{handle}"{more}',
                         f'ok, "{handle}", {self.attributes(handle)}', **options)

    def read(self, handle, offset=0, count=100, more="", **options):
        tail = f", {self.attributes(handle)}" if self.version < 4 else ""
        return self.call("read", handle, f"{offset}, {count}{more}", f"ok, {count}{tail}",
                         **options)

    def write(self, handle, offset=0, count=100, more="", **options):
        self.sizes[handle] = max(self.sizes.get(handle, 100), offset + count)
        self.change(handle)
        return self.call("write", handle, f"{offset}, {count}{more}",
                         f"ok, {count}, {self.attributes(handle)}", **options)

    def setattr(self, handle, what, **options):
        if what.startswith("size=0"):
            self.sizes[handle] = 0
        self.change(handle)
        return self.call("setattr", handle, what, **options)

    def readdir(self, directory, *handles, cookie=0):
        entries = "".join(f', entry="name-{handle}", entry_fh="{handle}", '
                          + self.attributes(handle, "entry_") for handle in handles)
        return self.call("readdirplus", directory, f"cookie={cookie}",
                         f"ok, {self.attributes(directory)}{entries}, entries={len(handles)}")

    def cat(self, *handles, directory=DIRECTORY, **options):
        """The first reading of each file, with nothing cached."""
        for handle in handles:
            self.named("lookup", handle, directory, **options)
            self.access(handle, **options).read(handle, **options)
        return self


class InferenceTest(unittest.TestCase):
    version = 3

    def setUp(self):
        self.client = Client(self.version)

    def opens(self, *options, since=0):
        """(time, direction, handle, uid, transferred) of each record, in the order of time."""
        found = [(float(time), direction, file.split(":")[1], int(client[2:]), int(moved))
                 for time, _, direction, file, client, moved, _
                 in nfstrace(self.client.lines, *options)]
        return sorted(row for row in found if row[0] >= since)

    def expect(self, *expected, options=(), since=0):
        self.assertEqual(self.opens(*options, since=since), list(expected))

    def expect_hits(self, *handles, options=(), since=1001):
        self.assertEqual([row[1:] for row in self.opens(*options, since=since)],
                         [("read", handle, 1, 0) for handle in handles])

    def fields(self, *options):
        return nfstrace(self.client.lines, *options)

    def summary(self, *options):
        return run("nfstrace", *options, stdin="".join(self.client.lines).encode()).stderr.decode()
