# Days and intervals. Both go by the local wall clock, held as seconds since its 1970.

function wall_clock(when,    zone) {
    # Zones change their offset only on a quarter of an hour.
    if (int(when / 900) != _zone_quarter || _zone_offset == "") {
        _zone_quarter = int(when / 900)
        zone = strftime("%z", int(when))
        _zone_offset = (zone ~ /^-/ ? -60 : 60) * (substr(zone, 2, 2) * 60 + substr(zone, 4, 2))
    }
    return when + _zone_offset
}

function day_of(when) {
    return int(wall_clock(when) / 86400)
}

function date_text(day) {
    return strftime("%Y-%m-%d", day * 86400, 1)
}

function clock_text(clock) {
    return strftime("%Y-%m-%dT%H:%M:%S", int(clock), 1)
}

function days_traced() {
    return records ? day_of(last_time) - day_of(first_time) + 1 : 0
}

function use_intervals() {
    if (option("interval") == "")
        return
    _fixed_width = seconds_option("interval")
    if (_fixed_width != int(_fixed_width))
        refuse("interval", "give whole seconds")
}

# Each width divides the next, so what was counted at an early width folds into the final one.
function interval_width(    span) {
    if (_fixed_width)
        return _fixed_width
    span = last_time - first_time
    return span < 120 ? 1 : span < 1200 ? 10 : span < 3600 ? 60 : span < 366 * 86400 ? 3600 : 86400
}

# The start of the current record's interval, as far as the trace read so far decides it.
function interval() {
    if (time < _interval_from || time >= _interval_to)
        _find_interval()
    return _interval
}

# Also note for which times the answer holds, going no further than the zone's offset is sure to.
function _find_interval(    clock, start) {
    start = final_interval(clock = wall_clock(int(time)))
    _intervals_seen[_interval = start ""] = 1
    _interval_from = int(time) - (clock - start)
    _interval_to = _interval_from + interval_width()
    if (_interval_from < _zone_quarter * 900)
        _interval_from = _zone_quarter * 900
    if (_interval_to > _zone_quarter * 900 + 900)
        _interval_to = _zone_quarter * 900 + 900
}

function final_interval(start,    width) {
    width = interval_width()
    return start - start % width
}

# At the end: bring counts[interval()] to the final width.
function fold_intervals(counts,    start, folded) {
    for (start in counts)
        folded[final_interval(start)] += counts[start]
    split("", counts)
    for (start in folded)
        counts[start] = folded[start]
}

# At the end: fill starts[1..n] with every interval, idle ones too unless they would be a flood.
function list_intervals(starts,    busy, start, n, i, listed, width) {
    fold_intervals(_intervals_seen)
    for (start in _intervals_seen)
        _intervals_seen[start] = -start
    n = rank(_intervals_seen, busy)
    width = interval_width()
    for (i = 1; i <= n; i++) {
        if (i > 1 && busy[i] - busy[i - 1] <= 10000 * width)
            for (start = busy[i - 1] + width; start < busy[i] + 0; start += width)
                starts[++listed] = start
        starts[++listed] = busy[i] + 0
    }
    return listed + 0
}

function interval_name(    width) {
    width = interval_width()
    if (width % 86400 == 0)
        return _units(width / 86400, "day")
    if (width % 3600 == 0)
        return _units(width / 3600, "hour")
    return width % 60 == 0 ? _units(width / 60, "minute") : _units(width, "second")
}

function _units(number, unit) {
    return number == 1 ? unit : plural(number, unit)
}
