"""Names against a simulated file system, which knows every true path."""
import random
import tempfile
import unittest

from tests.nfstrace.records import lookup, mount, nfstrace, read, record, rename

ROOT = "0000"


class Simulation:
    """Random changes under few names, so that they are often used again."""

    def __init__(self, seed, steps):
        self.random = random.Random(seed)
        self.directories = {ROOT: {}}
        self.lines = [mount(1, "/export", ROOT)]
        self.opened = []  # for each read, the paths that its file had then
        for step in range(steps):
            self.time, self.handle = 2 + step, f"{step + 1:04x}"
            self.random.choice([self.make, self.make, self.link, self.move, self.move, self.remove,
                                self.open, self.open])()

    def walk(self, directory=ROOT, path="/export"):
        for name, handle in self.directories[directory].items():
            yield directory, name, handle, f"{path}/{name}"
            if handle in self.directories:
                yield from self.walk(handle, f"{path}/{name}")

    def place(self):
        directory = self.random.choice(list(self.directories))
        name = self.random.choice("abc")
        return directory, name, self.directories[directory].get(name)

    def make(self):
        directory, name, old = self.place()
        if not old:
            command = self.random.choice(["mkdir", "create", "create"])
            self.directories[directory][name] = self.handle
            if command == "mkdir":
                self.directories[self.handle] = {}
            self.lines.append(lookup(self.time, directory, name, self.handle, command=command))

    def link(self):
        (_, _, handle), (directory, name, old) = self.place(), self.place()
        if handle and handle not in self.directories and not old:
            self.directories[directory][name] = handle
            self.lines.append(record(self.time, "link", f'"{handle}", "{directory}", "{name}"'))

    def move(self):
        (directory, name, handle), (to_directory, to_name, old) = self.place(), self.place()
        if not handle or old in self.directories:
            return
        if handle in self.directories and (
                old or to_directory in [handle] + [found[2] for found in self.walk(handle)]):
            return
        if old != handle:
            self.directories[to_directory][to_name] = self.directories[directory].pop(name)
        self.lines.append(rename(self.time, directory, name, to_directory, to_name))

    def remove(self):
        directory, name, handle = self.place()
        if handle and not self.directories.get(handle):
            command = "remove" if self.directories.pop(handle, None) is None else "rmdir"
            del self.directories[directory][name]
            self.lines.append(record(self.time, command, f'"{directory}", "{name}"'))

    def open(self):
        handle = self.place()[2]
        if handle and handle not in self.directories:
            self.lines.append(read(self.time, handle, client=f"c{self.time}.1"))
            self.opened.append([f'"{path}"' for *_, found, path in self.walk() if found == handle])


class RandomChanges(unittest.TestCase):
    def test_each_open_has_a_path_that_was_true_then_however_late_it_is_reported(self):
        for seed in range(10):
            world = Simulation(seed, 1500)
            opens = nfstrace(world.lines, "--paths", "--sort", "-w", "1h")
            paths = [fields[7] for fields in opens if fields[2] == "read"]
            self.assertEqual(len(paths), len(world.opened))
            self.assertGreater(len(paths), 50)
            for path, true_paths in zip(paths, world.opened):
                self.assertIn(path, true_paths)

    def test_the_map_ends_with_the_tree_as_it_is(self):
        for seed in range(10):
            world = Simulation(seed, 1500)
            held = [(fields[6], fields[7], fields[3], fields[8])
                    for fields in nfstrace(world.lines, "--map", "-")
                    if fields[2] == "held" and fields[6] != "-"]
            self.assertCountEqual(held, [(directory, f'"{name}"', f"s:{handle}", f'"{path}"')
                                         for directory, name, handle, path in world.walk()])

    def test_a_state_keeps_the_names_and_their_order_of_eviction(self):
        lines = Simulation(1, 1000).lines
        for options in ["--map", "-"], ["--annotate"], ["--paths"]:
            options += ["--max-names", "25"]
            with self.subTest(options[0]), tempfile.TemporaryDirectory() as folder:
                state = ["--state", f"{folder}/state"]
                pieces = [fields for at in range(0, len(lines), 70)
                          for fields in nfstrace(lines[at:at + 70], *options, *state)]
                self.assertEqual(pieces + nfstrace([], *options, *state, "--finish"),
                                 nfstrace(lines, *options))
