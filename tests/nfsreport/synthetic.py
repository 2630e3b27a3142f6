"""A SYNTHETIC month. It comes from a seeded generator and measures no real site."""
import random
from typing import NamedTuple

from tests.nfsreport.traces import DAY, HOUR, opened

LABEL = "# SYNTHETIC trace from a seeded generator; not a measurement of any real site\n"


class Open(NamedTuple):
    at: float
    direction: str
    host: str
    uid: int
    path: str
    handle: str
    moved: int
    size: int

    @property
    def day(self):
        return int(self.at // DAY)


def month(seed=1, hosts=3, daily=40, programs=60):
    """Office hours on weekdays: shared programs of skewed popularity, and a home for each user."""
    dice = random.Random(seed)
    sizes, handles, opens = {}, {}, []
    for day in range(30):
        for number in range(hosts * daily if day % 7 < 5 else hosts * daily // 8 * (day % 2)):
            person = number % hosts if dice.random() < 0.7 else dice.randrange(hosts)
            host = person if dice.random() < 0.85 else dice.randrange(hosts)
            at_home = dice.random() < 0.4
            choice = int(programs * dice.random() ** 3 + day / 4)
            path = f"/home/u{person}/f{choice // 3}" if at_home else f"/local/bin/p{choice}"
            writes = dice.random() < (0.3 if at_home else 0.004)
            if writes or path not in sizes:
                sizes[path] = 4096 * dice.choice((0, 1, 1, 2, 2, 5, 20, 90))
            handle = handles.setdefault(path, f"{len(handles):08x}")
            at = round(day * DAY + min(max(dice.gauss(13.5, 3), 0), 23.9) * HOUR + dice.random(), 6)
            opens.append(Open(at, "write" if writes else "read", f"ws{host}", 1000 + person, path,
                              handle, sizes[path] if writes or dice.random() < 0.6 else 0,
                              sizes[path]))
    return sorted(opens)


def open_records(opens):
    return [LABEL] + [opened(each.at, each.handle, each.direction, f"{each.host}.{each.uid}",
                             each.moved, each.size, each.path) for each in opens]
