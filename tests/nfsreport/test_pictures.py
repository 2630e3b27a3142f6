"""Plots and the web page."""
import os
import random
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

from tests.nfsreport import synthetic
from tests.nfsreport.traces import ReportTest, call, captured, nfsreport, opened, transfer
from tests.support import run

NAMES = ["<b>&amp;", "$(touch x)", "`touch x`", "'; system 'touch x", r"a\x2cb\x5c", "100%s @a_b^c",
         "</svg><script>", "žluťoučký"]
NAMED = [call(0, arguments=f'"{number:02x}", path="{name}"') for number, name in enumerate(NAMES)]


def words_in(picture):
    return ["".join(element.itertext()).strip() for element in ElementTree.parse(picture).iter()
            if element.tag.endswith("}text")]


class Page(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts, self.sections, self.links = [], [], [], []
        self.feed(page.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sections += [value for name, value in attributes if (tag, name) == ("section", "id")]
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts += [text.strip()] if text.strip() else []

    def figure(self, label):
        return self.texts[self.texts.index(label) - 1]


class Plots(ReportTest):
    def plotted(self, *arguments, trace):
        scratch = self.scratch()
        done = nfsreport(*arguments, "--plot", "a $(b)'.svg", trace=trace, cwd=scratch)
        self.assertEqual((done.stderr, os.listdir(scratch)), (b"", ["a $(b)'.svg"]))
        return words_in(scratch / "a $(b)'.svg")

    def test_names_stay_text(self):
        self.assertLessEqual(set(NAMES), set(self.plotted("top", trace=NAMED)))

    def test_the_time_axis_suits_the_trace(self):
        seconds = self.plotted("activity", trace=[opened(0), opened(9)])
        self.assertLessEqual({"opens per second", "00:00:05"}, set(seconds))
        month = self.plotted("activity", trace=synthetic.open_records(synthetic.month()))
        self.assertLessEqual({"opens per hour", "Mon 12 Jan"}, set(month))

    def test_an_outlier_does_not_flatten_the_other_bars(self):
        trace = [call(0, took=200), call(1, "read", took=20_000_000)]
        self.assertIn("milliseconds (log scale)", self.plotted("latency", trace=trace))

    def test_png(self):
        picture = self.scratch() / "plot.png"
        nfsreport("entropy", "--plot", picture, trace=[opened(0)])
        self.assertEqual(picture.read_bytes()[:4], b"\x89PNG")

    def test_without_gnuplot_the_tables_still_work(self):
        path = self.scratch()
        tools = "mawk cat tee ln dd sed sort tr grep mktemp rm dirname readlink mkdir cp wc sleep"
        for tool in tools.split():
            (path / tool).symlink_to(shutil.which(tool))
        bare = {"PATH": str(path), "AWK": "mawk"}
        done = nfsreport("top", "--plot", path / "x.svg", trace=NAMED, env=bare, status=1)
        self.assertEqual(done.stdout, nfsreport("top", trace=NAMED).stdout)
        self.assertIn(b"needs gnuplot", done.stderr)
        page = Page(nfsreport("html", trace=NAMED, env=bare).stdout)
        self.assertEqual(("table" in page.tags, "svg" in page.tags), (True, False))
        self.assertIn("There are no plots, because gnuplot is not installed.", page.texts)


class WebPage(ReportTest):
    def test_a_real_trace_of_ten_seconds(self):
        trace = captured("tour-v3")
        done = nfsreport("html", trace=trace, env={"AWK": "gawk"})
        page = Page(done.stdout)
        self.assertEqual(done.stderr, b"")
        self.assertEqual(page.figure("calls"), str(trace.count(b"\n")))
        self.assertEqual(page.sections,
                         "diagnose errors top latency activity hitrate sharing entropy"
                         " categories homes reorder runs readahead".split())
        self.assertGreater(page.tags.count("svg"), len(page.sections))
        self.assertEqual([link for link in page.links if not link.startswith("#")], [])

    def folded_page(self, trace, most_lines):
        scratch, text = self.scratch(), "".join(trace).encode()
        folded = run("nfstrace", "--fold-into", scratch, stdin=text).stdout
        self.assertEqual((scratch / "files").read_bytes(),
                         run("nfstrace", "--fold", "-", stdin=text).stdout)
        self.assertLess(folded.count(b"\n"), most_lines)
        # A selection turns folding off.
        page, unfolded = (nfsreport("html", *more, trace=trace) for more in ([], ["--from", "0"]))
        self.assertEqual(page.stdout, unfolded.stdout)
        return Page(page.stdout)

    def test_folding_keeps_bytes_failures_and_the_first_time(self):
        def moment(at, turn):
            return [transfer(at, 8192 * turn), transfer(at, 0, 100, f"{turn:04x}", "write"),
                    call(at, "read", '"bb", 0, 10', "ok, cut=1"),
                    call(at, "lookup", '"cc", "absent"', "noent"),
                    call(at, "open", f'"cc", "f{turn}", vers=4.1', 'ok, "dd"'),
                    call(at, "setattr", '"dd", vers=4.1, part=2', "acces"),
                    call(at, "access"), call(at - 0.25, "access")]

        trace = [line for turn in range(200) for line in moment(0.5 + turn / 100, turn)]
        page = self.folded_page(trace, most_lines=1100)
        self.assertEqual([page.figure(name) for name in ("calls", "calls failed", "bytes written")],
                         ["1,400", "400", "19.5K"])

    def test_folding_says_when_the_disk_is_full(self):
        scratch = self.scratch()
        (scratch / "files").symlink_to("/dev/full")
        done = run("nfstrace", "--fold-into", scratch, stdin=call(0).encode(), status=1)
        self.assertIn(b"disk full", done.stderr)

    def test_folding_repeated_calls_changes_no_figure(self):
        chance = random.Random(1)
        trace = [call(at / 1500, "getattr", chance.choice(['"aa"', '"bb"', '"aa", retries=1']),
                      user=chance.choice(["ann.1", "bob.2"]), took=int(chance.lognormvariate(6, 2)))
                 for at in range(4000)]
        folded = run("nfstrace", "--fold", "-", stdin="".join(trace).encode()).stdout
        self.assertLess(folded.count(b"\n"), 1500)
        cells = " ".join(self.folded_page(trace, most_lines=1500).texts)
        rows = nfsreport("latency", "--by", "command,client", trace=trace).stdout.decode()
        for name in "getattr", "ann", "bob":
            row, = (line for line in rows.splitlines() if name in line.split())
            self.assertIn(" ".join(row[row.index(name):].split()), cells)

    def test_a_damaged_handle_does_not_cost_the_page(self):
        done = nfsreport("html", status=1, trace=[transfer(0, 0), transfer(1, 0, handle="a b")])
        self.assertIn(b"left out damaged records", done.stderr)
        self.assertIn("Some reports left out damaged records.", Page(done.stdout).texts)
        self.assertEqual(Page(done.stdout).figure("calls"), "2")

    def test_a_synthetic_month_of_opens(self):
        opens = synthetic.month()
        output = self.scratch() / "page.html"
        nfsreport("html", "--output", output, trace=synthetic.open_records(opens))
        page = Page(output.read_bytes())
        self.assertEqual(page.figure("opens for reading"),
                         f"{sum(each.direction == 'read' for each in opens):,}")
        self.assertEqual(page.sections, "activity hitrate sharing entropy categories workingset"
                         " cachesim homes".split())
        self.assertLessEqual({"LFU", "N (days of history)", "MiB on a client, mean"},
                             set(page.texts))

    def test_a_page_replaces_a_page_but_never_a_trace(self):
        trace, page = self.scratch() / "trace", self.scratch() / "page"
        trace.write_text(call(0))
        self.assertIn(b"left alone", nfsreport("html", "--output", trace, trace, status=2).stderr)
        self.assertEqual(trace.read_text(), call(0))
        for title in "first", "second":
            nfsreport("html", "--output", page, "--title", title)
            self.assertIn(f"<h1>{title}</h1>", page.read_text())

    def test_names_stay_text(self):
        scratch = self.scratch()
        page = Page(nfsreport("html", "--title", "<i>`touch x`", trace=NAMED, cwd=scratch).stdout)
        for name in NAMES:
            self.assertEqual(page.texts.count(name), 2, name)
        self.assertIn("<i>`touch x`", page.texts)
        self.assertEqual(({"script", "i"} & set(page.tags), os.listdir(scratch)), (set(), []))
