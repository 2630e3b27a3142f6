"""Anderson's reports: categories, workingset, cachesim and homes."""
from collections import Counter, defaultdict
from datetime import date, timedelta

from tests.nfsreport import synthetic
from tests.nfsreport.traces import DAY, ReportTest, call, nfsreport, opened, transfer

EXPORT_A = "0100060111111111111111111111111111111111"
EXPORT_B = "0100060122222222222222222222222222222222"


def uses(path, size, *days, user="ann.1"):
    return [opened(day * DAY + 9, path.encode().hex(), user=user, moved=size, size=size, path=path)
            for day in days]


class Categories(ReportTest):
    def rules(self, text):
        path = self.scratch() / "rules"
        path.write_text(text)
        return path

    def test_the_first_rule_that_matches_decides(self):
        rules = self.rules("\ufeff# site\r\nlocal /usr/local/\r\nusr /usr\n\nswap 7B1F\n"
                           "root fs:/clients/*/root\nhome 2001:db8::9:/a,b (c)\n")
        trace = [opened(0, moved=400, path="/usr/local/x"), opened(0, moved=200, path="/usr/x"),
                 opened(0, "7b1f00", "write", moved=150), opened(0, moved=50, path="/usrx/x"),
                 opened(0, user="bob.2", moved=120, path="/clients/bob/root/etc"),
                 opened(0, user="bob.2", moved=80, path=r"/a\x2cb (c)/x", server="2001:db8::9")]
        self.assert_table(f"categories --rules {rules}", trace, """
            client category accesses read_bytes written_bytes bytes_percent
            all local 1 400 0 40.00
            all usr 1 200 0 20.00
            all swap 1 0 150 15.00
            all root 1 120 0 12.00
            all home 1 80 0 8.00
            all misc 1 50 0 5.00
            ann local 1 400 0 50.00
            ann usr 1 200 0 25.00
            ann swap 1 0 150 18.75
            ann misc 1 50 0 6.25
            bob root 1 120 0 60.00
            bob home 1 80 0 40.00""")

    def test_exports_from_handles_and_paths(self):
        trace = [opened(0, EXPORT_A + "01", moved=5, path="/srv/home/ann/x"),
                 opened(0, EXPORT_A + "02", moved=5, path="/srv/home/bob/y"),
                 opened(0, EXPORT_A + "03", moved=5), opened(0, EXPORT_B + "01", moved=4),
                 opened(0, "7b1f", moved=3, path="/vol/z"), opened(0, "7b20", moved=2)]
        found = [(row["category"], row["read_bytes"])
                 for row in self.rows("categories", trace=trace) if row["client"] == "ann"]
        self.assertEqual(found, [("fs:/srv/home", "15"), ("fs:010006.." + "2" * 32, "4"),
                                 ("fs:/vol", "3"), ("fs:*", "2")])

    def test_exports_of_ganesha(self):
        trace = [opened(0, handle) for handle in ("4300000703aabbcc", "4300000702ddee00",
                                                  "4300000903aabbcc")]
        found = {row["category"]: row["accesses"] for row in self.rows("categories", trace=trace)}
        self.assertEqual(found, {"fs:43000007": "2", "fs:43000009": "1"})

    def test_a_mount_names_the_export_in_calls(self):
        trace = [call(0, "mount.mnt", '"/srv/home"', f'ok, "{EXPORT_A}"'),
                 transfer(1, 0, 10, EXPORT_A + "01"), call(2, arguments=f'"{EXPORT_A}02"')]
        self.assert_table("categories", trace,
                          "category accesses read_bytes\n fs:/srv/home 2 10\n fs:/srv/home 2 10")

    def test_bad_rules(self):
        done = nfsreport("categories", "--rules", self.rules("usr /usr\nhome staff\n"), status=2)
        self.assertIn(b"rules:2: give a category", done.stderr)
        self.assertIn(b"cannot read", nfsreport("categories", "--rules=/none", status=1).stderr)

    def test_says_when_rules_need_paths(self):
        self.rows("categories", "--rules", self.rules("usr /usr\n"), trace=[opened(0)])
        self.assertIn("--paths", self.notes)


class WorkingSet(ReportTest):
    def test_by_hand(self):
        # With one day's history the disk holds 110, 100, 0 and 110 bytes on the four nights.
        trace = uses("/a", 100, 0, 0, 1, 3) + uses("/b", 10, 3, 0)
        self.assert_table("workingset", trace, """
            days traffic_bytes saved_bytes saved_percent mean_disk_bytes peak_disk_bytes
            1 420 100 23.81 80 110
            2 420 200 47.62 108 110
            3 420 210 50.00 110 110
            4 420 210 50.00 110 110""")

    def test_one_day_explains_itself(self):
        self.assert_table("workingset", uses("/a", 100, 0, 0), "days saved_bytes\n 1 0")
        self.assertIn("within one day", self.notes)

    def test_synthetic_month(self):
        opens = synthetic.month()
        found = self.rows("workingset", "--by=client", "--days=9", "--under=/local",
                          trace=synthetic.open_records(opens)[::-1])
        self.assertEqual(len(found), 3 * 9)
        for row in found:
            reads = [each for each in opens if each.host == row["client"]
                     and each.direction == "read" and each.path.startswith("/local/")]
            disks = [{each.path: each.size for each in reads
                      if night - int(row["days"]) < each.day <= night} for night in range(30)]
            needs = [sum(disk.values()) for disk in disks]
            self.assertEqual(int(row["saved_bytes"]), sum(
                each.moved for each in reads if each.day and each.path in disks[each.day - 1]))
            self.assertEqual(int(row["peak_disk_bytes"]), max(needs))
            self.assertEqual(int(row["mean_disk_bytes"]), round(sum(needs) / 30))


def simulate(opens, host, policy, limit):
    """The policy of nfsreport(1), written plainly: the bytes saved, and each night's files."""
    used, sizes, held, saved, nights = defaultdict(set), {}, [], 0, []
    for night in range(30):
        for each in (each for each in opens if each.day == night):
            sizes[each.path] = each.size
            if each.host == host and each.direction == "read":
                used[each.path].add(night)
                saved += each.moved * (each.path in held)
        ranked = []
        for path, days in used.items():
            days = [day for day in days if day > night - 14]
            if len(days) >= (1 if path in held else 2):
                score = (-len(days), -max(days))[::1 if policy == "lfu" else -1]
                ranked.append((score, path not in held, sizes[path], path))
        held, room = [], limit
        for _, _, size, path in sorted(ranked):
            if size <= room:
                held.append(path)
                room -= size
        nights += [(str(date(2026, 1, 5) + timedelta(night)), path) for path in held]
    return saved, nights


class CacheSimulation(ReportTest):
    def held(self, trace, *arguments):
        nights = defaultdict(list)
        for row in self.rows("cachesim", "--held", *arguments, trace=trace):
            nights[int(row["night"][-2:]) - 5].append(row["file"])
        return nights

    def test_frequency_against_recency(self):
        # Room for one file. On night 4, LFU keeps /a (three days) and LRU takes /b (the latest).
        trace = uses("/a", 100, 0, 1, 2) + uses("/b", 90, 3, 4, 5)
        self.assert_table("cachesim --sizes 100,1K", trace, """
            policy cache_bytes saved_bytes saved_percent relative_percent copied_bytes
            lfu 100 100 17.54 52.63 190
            lfu 1024 190 33.33 100.00 190
            lru 100 190 33.33 100.00 190
            lru 1024 190 33.33 100.00 190
            infinite 190 190 33.33 100.00 190""")

    def test_two_days_to_enter_and_fourteen_to_leave(self):
        trace = uses("/a", 1, 0, 1, 20) + uses("/grep", 1, 2, 2, 2) + uses("/rare", 1, 0, 14)
        self.assertEqual(self.held(trace, "--sizes=1K", "--policy=lfu"),
                         {night: ["/a"] for night in range(1, 15)})

    def test_a_file_that_does_not_fit_is_passed_over(self):
        trace = uses("/big", 500, 0, 1, 2) + uses("/small", 5, 1, 2)
        self.assertEqual(self.held(trace, "--sizes=100", "--policy=lfu"), {2: ["/small"]})

    def test_ties_go_by_the_bytes_of_the_path(self):
        trace = [record for path in ("/A", r"/\x2c", "/é") for record in uses(path, 1, 0, 1)]
        self.assertEqual(self.held(trace, "--sizes=2", "--policy=lru"), {1: [r"/\x2c", "/A"]})

    def test_each_client_has_its_own_cache(self):
        trace = uses("/a", 1, 0, 2) + uses("/a", 1, 1, user="bob.1") + uses("/b", 1, 0, 1, 2)
        self.assertEqual(self.held(trace, "--sizes=9", "--policy=lfu", "--client=bob"), {})

    def test_sizes_follow_the_need(self):
        found = self.rows("cachesim", "--policy=lfu", trace=uses("/a", 5 << 30, 0, 1, 2))
        self.assertEqual([int(row["cache_bytes"]) for row in found],
                         [64 << 20 << step for step in range(8)] + [5 << 30])

    def test_synthetic_month(self):
        opens = synthetic.month()
        trace = synthetic.open_records(opens)[::-1]
        listed = defaultdict(list)
        for row in self.rows("cachesim", "--held", "--sizes=100K,700K", trace=trace):
            listed[row["client"], row["policy"], int(row["cache_bytes"])].append(
                (row["night"], row["file"]))
        self.assertEqual(len(listed), 3 * 2 * 2)
        for row in self.rows("cachesim", "--sizes=100K,700K", trace=trace):
            policy, limit, total = row["policy"], int(row["cache_bytes"]), 0
            for host in "ws0", "ws1", "ws2":
                saved, nights = simulate(opens, host, policy, limit)
                total += saved
                if policy != "infinite":
                    self.assertEqual(listed[host, policy, limit], nights)
            self.assertEqual(int(row["saved_bytes"]), total)


class Homes(ReportTest):
    TRACE = [opened(5, user="desk.1", moved=600, size=700, path="/srv/home/ann/a"),
             opened(1, user="pool.1", moved=300, size=300, path="/srv/home/ann/a"),
             opened(2, "bb", "write", "desk.2", 100, "?", "/srv/home/ann/sub/b"),
             opened(3, "cc", user="desk.2", moved=50, size=50, path="/srv/home/bob/c"),
             opened(4, "dd", user="pool.2", moved=900, size=900, path="/usr/d")]

    def test_by_hand(self):
        self.assert_table("homes", self.TRACE, """
            home owner machine traffic_bytes saved_bytes saved_percent space_bytes
            fs:/srv/home/ann 1 desk 1000 700 70.00 800
            fs:/srv/home/bob 2 pool 50 0 0.00 50
            all - - 1050 700 66.67 850""")

    def test_homes_elsewhere(self):
        trace = [opened(0, path="/u/staff/ann/x"), opened(0, path="/u/readme")]
        self.assert_table("homes --homes /u/*", trace, "home\n fs:/u/staff/ann\n all")
        self.assert_table("homes", trace, "home")
        self.assertIn("--homes", self.notes)
        self.assert_table("homes", [opened(0)], "home")
        self.assertIn("--paths", self.notes)

    def test_synthetic_month(self):
        opens = synthetic.month()
        trace = synthetic.open_records(opens)
        found = {row["home"]: row for row in self.rows("homes", trace=trace)}
        for person in range(3):
            inside = [each for each in opens if each.path.startswith(f"/home/u{person}/")]
            traffic = Counter()
            for each in inside:
                traffic[each.host] += each.moved
            row = found[f"fs:/home/u{person}"]
            self.assertEqual((row["machine"], int(row["saved_bytes"]), int(row["space_bytes"])),
                             (f"ws{person}", traffic[f"ws{person}"],
                              sum({each.path: each.size for each in inside}.values())))
