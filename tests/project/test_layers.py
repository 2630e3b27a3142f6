"""Data goes one way through the code, and the README's map of it is true."""
import re
import unittest
from graphlib import CycleError, TopologicalSorter

from tests.support import ROOT

# Each may include those after it. Files directly in rpcspy/ are the command, or else SHARED.
STAGES = ["capture", "packet", "transport", "rpc", "programs", "xdr", "output"]
SHARED = {"address", "bytes", "counters", "flow", "limits", "packet", "sealed", "threads",
          "worker"}
# All that a stage above may know of programs/.
PROGRAMS_INTERFACE = {"handle_lengths.h", "program.h", "transaction.h", "record/recorder.h",
                      "record/event.h"}


def includes(folder):
    for path in sorted((ROOT / folder).rglob("*.[ch]")):
        for header in re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE):
            yield str(path.relative_to(ROOT)), header


def depth(path):
    top, stage, *rest = path.split("/")
    if top == "common":
        return len(STAGES) + 1
    if rest:
        return STAGES.index(stage)
    return len(STAGES) if stage[:-2] in SHARED else -1


class Layers(unittest.TestCase):
    def test_no_stage_includes_one_above_it(self):
        self.assertEqual([(path, header) for path, header in includes("rpcspy")
                          if depth(header) < depth(path)], [])

    def test_the_readme_maps_every_stage_in_order(self):
        mapped = re.findall(r"^    (\w+/(?:\w+/)?)  ", (ROOT / "README").read_text(), re.MULTILINE)
        folders = {f"{path.parent.relative_to(ROOT)}/" for top in ("rpcspy", "nfstrace")
                   for path in (ROOT / top).glob("*/*.c")}
        self.assertEqual(set(mapped), folders | {"common/", "scripts/", "tests/"})
        self.assertEqual(mapped[:len(STAGES)], [f"rpcspy/{stage}/" for stage in STAGES])

    def test_stages_above_programs_know_only_its_interface(self):
        above = range(STAGES.index("programs"))
        used = {header.removeprefix("rpcspy/programs/") for path, header in includes("rpcspy")
                if depth(path) in above and header.startswith("rpcspy/programs/")}
        self.assertEqual(used - PROGRAMS_INTERFACE, set())

    def test_the_commands_share_only_common(self):
        for folder in "common", "rpcspy", "nfstrace":
            self.assertEqual([pair for pair in includes(folder)
                              if pair[1].split("/")[0] not in (folder, "common")], [])

    def test_no_modules_of_rpcspy_include_each_other(self):
        graph = TopologicalSorter()
        for path, header in includes("rpcspy"):
            if path[:-2] != header[:-2]:
                graph.add(path[:-2], header[:-2])
        try:
            graph.prepare()
        except CycleError as cycle:
            self.fail(cycle.args[1])
