"""Traces to feed, and ways to look at the files and processes that come of them."""
import gzip
import random
import subprocess
import time
import unittest

from tests.support import BIN, CAPTURES, MEMORY_DISK, run, scratch_directory

START = 1000000000  # 2001-09-09 01:46:40 UTC


def ticks(count, first=0, step=1.0):
    """Records that `nfstrace --annotate` passes through unchanged, `step` seconds apart."""
    return [f"{START + number * step:.6f} | {number} | server | client.7 | null | {{}} | ok\n"
            .encode() for number in range(first, first + count)]


def workload(opens, seed=1):
    """NFSv3 records of clients that write, read, revisit and rename files, with pauses."""
    chance = random.Random(seed)
    now, lines = float(START), []

    def record(client, command, arguments, reply):
        nonlocal now
        now += chance.choice([0, 0.001, 0.001, 0.02, 3, 70])
        lines.append(f"{now:.6f} | 300 | server | {client} | {command} | {{{arguments}, vers=3}}"
                     f" | {reply}\n".encode())

    for _ in range(opens):
        client = f"host{chance.randrange(4)}.{chance.randrange(2)}"
        number = chance.randrange(opens // 3 + 1)
        handle, name = f'"f0{number:06x}"', f'"d0", "name{number}"'
        attributes = f"type=reg, size=9000, mode=644, mtime={START}.000000, ctime={START}.000000"
        record(client, "lookup", name, f"ok, {handle}, {attributes}")
        action = chance.choice(["read", "read", "write", "getattr", "rename"])
        if action == "getattr":
            record(client, action, handle, f"ok, {attributes}")
        elif action == "rename":
            record(client, action, f'{name}, "d0", "moved{number}"', "ok")
        else:
            for offset, count in (0, 8192), (8192, 808):
                record(client, action, f"{handle}, {offset}, {count}", f"ok, {count}, {attributes}")
    return lines


def captured(name):
    return run("rpcspy", "-n", "-r", CAPTURES / f"{name}.pcap.gz").stdout.splitlines(keepends=True)


def text_of(path):
    data = path.read_bytes()
    return gzip.decompress(data) if path.name.endswith((".gz", ".gz.part")) else data


def wait_for(condition):
    """Return what `condition` gives as soon as that is true."""
    deadline = time.monotonic() + 30
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError("waited in vain")
        time.sleep(0.002)
    return result


class DirectoryCase(unittest.TestCase):
    """Each test runs its commands in an empty directory."""

    def setUp(self):
        self.enter_new_directory()

    def enter_new_directory(self, parent=MEMORY_DISK):
        self.directory = scratch_directory(self, parent)

    def nfstrace(self, *arguments, lines=(), **options):
        return run("nfstrace", *arguments, stdin=b"".join(lines), cwd=self.directory, **options)

    def start(self, *arguments, lines=(), command="nfstrace"):
        """A process that has been given `lines` and waits for more."""
        process = subprocess.Popen([BIN / command, *map(str, arguments)], cwd=self.directory,
                                   stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.DEVNULL, bufsize=0)
        self.addCleanup(self.kill, process)
        self.feed(process, lines)
        return process

    def feed(self, process, lines):
        process.stdin.write(b"".join(lines))

    def kill(self, process):
        process.kill()
        process.wait()
        process.stdin.close()

    def end(self, process):
        process.stdin.close()
        self.assertEqual(process.wait(), 0)

    def save(self, name, lines):
        (self.directory / name).write_bytes(b"".join(lines))
        return name

    def files(self, pattern="out*"):
        return sorted(self.directory.glob(pattern))

    def names(self, pattern="out*"):
        return [str(path.relative_to(self.directory)) for path in self.files(pattern)]

    def lines(self, pattern="out*"):
        return b"".join(map(text_of, self.files(pattern))).splitlines(keepends=True)

    def unfinished(self):
        """The lines that plain zcat finds in the files still being written."""
        return subprocess.run(["zcat", "-f", "/dev/null", *self.files(".*.part")],
                              capture_output=True).stdout.splitlines(keepends=True)

    def assert_lines(self, found, expected):
        """Like assertEqual, which takes minutes to describe how long lists differ."""
        for number, (got, wanted) in enumerate(zip(found, expected), 1):
            self.assertEqual(got, wanted, f"at line {number}")
        self.assertEqual(len(found), len(expected))
