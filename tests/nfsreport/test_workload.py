"""Blaze's reports: activity, hitrate, sharing and entropy."""
import random
from collections import Counter, defaultdict

from tests.nfsreport import synthetic
from tests.nfsreport.traces import DAY, HOUR, ReportTest, opened

HOURS = [opened(2 * HOUR + 5, moved=0, user="bob.2"), opened(10), opened(20, moved=0),
         opened(HOUR - 1, direction="write", moved=0), opened(30, moved=7, size="?")]


def shuffled(trace):
    return random.Random(2).sample(trace, len(trace))


class Activity(ReportTest):
    def test_by_hour_with_the_idle_ones(self):
        self.assert_table("activity", HOURS, """
            interval reads writes read_bytes written_bytes
            2026-01-05T00:00:00 3 1 107 0
            2026-01-05T01:00:00 0 0 0 0
            2026-01-05T02:00:00 1 0 0 0""")

    def test_a_short_trace_goes_by_seconds(self):
        self.assert_table("activity", [opened(0.5), opened(1.5), opened(1.7)],
                          "interval reads\n 2026-01-05T00:00:00 1\n 2026-01-05T00:00:01 2")

    def test_hours_and_days_are_local(self):
        self.assert_table("activity", HOURS, """
            interval reads writes
            2026-01-05T05:00:00 3 0
            2026-01-05T06:00:00 0 1
            2026-01-05T07:00:00 1 0""", TZ="IST-5:30")
        self.assert_table("activity --interval 1d", HOURS,
                          "interval reads\n 2026-01-04T00:00:00 3\n 2026-01-05T00:00:00 1",
                          TZ="WEST+2")

    def test_a_stray_time_brings_no_flood_of_idle_rows(self):
        self.assertEqual(len(self.rows("activity", trace=[opened(0), opened(-20000 * DAY)])), 2)

    def test_synthetic_month(self):
        opens = synthetic.month()
        hours = Counter(int(each.at // HOUR) for each in opens if each.direction == "read")
        found = self.rows("activity", trace=shuffled(synthetic.open_records(opens)))
        self.assertEqual([int(row["reads"]) for row in found],
                         [hours[hour] for hour in range(int(opens[0].at // HOUR),
                                                        int(opens[-1].at // HOUR) + 1)])


class HitRate(ReportTest):
    def test_overall_by_client_and_by_hour(self):
        self.assert_table("hitrate", HOURS, """
            by name reads hits misses hit_percent
            total all 4 2 2 50.00
            client ann 3 1 2 33.33
            client bob 1 1 0 100.00
            interval 2026-01-05T00:00:00 3 1 2 33.33
            interval 2026-01-05T01:00:00 0 0 0 -
            interval 2026-01-05T02:00:00 1 1 0 100.00""")

    def test_one_workstation(self):
        self.assert_table("hitrate --client ann --by interval", HOURS, "reads hits\n 3 1")


class Sharing(ReportTest):
    # Earlier readers: 0, 1, 1, 2 for the reads of aa, and 2 for its write; 0 for both uses of bb.
    TRACE = [opened(1, user="a.1"), opened(2, user="b.1"), opened(3, user="a.2", moved=0),
             opened(4, direction="write", user="c.3"), opened(5, user="a.1"),
             opened(6, "bb", "write"), opened(7, "bb")]

    def test_in_any_order(self):
        for trace in self.TRACE, self.TRACE[::-1]:
            self.assert_table("sharing", trace, """
                n reads_percent writes_percent
                0 60.00 50.00
                1 20.00 50.00
                2 0.00 0.00""")

    def test_readers_told_apart_by_host_and_uid(self):
        self.assert_table("sharing --by user --max-n 2", self.TRACE,
                          "n reads_percent\n 0 60.00\n 1 40.00\n 2 20.00")

    def test_without_a_uid_the_host_tells(self):
        trace = [opened(at, user=user) for at, user in enumerate(["a.-", "b.-", "a.-"])]
        self.assert_table("sharing", trace,
                          "reads_percent writes_percent\n 66.67 -\n 33.33 -\n 0.00 -")

    def test_synthetic_month(self):
        opens = synthetic.month(hosts=5)
        readers, earlier = defaultdict(set), defaultdict(list)
        for each in opens:
            earlier[each.direction].append(len(readers[each.handle]))
            if each.direction == "read":
                readers[each.handle].add(each.uid)
        found = self.rows("sharing", trace=shuffled(synthetic.open_records(opens)))
        for direction, counts in earlier.items():
            self.assertEqual([row[f"{direction}s_percent"] for row in found],
                             [f"{100 * sum(c > n for c in counts) / len(counts):.2f}"
                              for n in range(6)])


class Entropy(ReportTest):
    # Reads since the last write, at each access: 0 0 1 2 0 0 1.
    TRACE = [opened(at, direction={"r": "read", "w": "write"}[letter])
             for at, letter in enumerate("wrrwwrr")]

    def test_in_any_order(self):
        for trace in self.TRACE, shuffled(self.TRACE):
            self.assert_table("entropy", trace, """
                n accesses writes probability
                0 7 3 0.4286
                1 3 1 0.3333
                2 1 1 1.0000""")

    def test_the_last_row_holds_all_beyond_it(self):
        self.assert_table("entropy --max-n 1", self.TRACE, "n accesses writes\n 0 7 3\n 1 3 1")

    def test_an_open_that_does_both_reads_first(self):
        self.assert_table("entropy", [opened(0, direction="write"), opened(0)],
                          "n accesses writes\n 0 2 1\n 1 1 1")
