# question: Are files read whole, in sequence, in strides or at random?
# reads: rpcspy
# order: sent
#   --each              list every run instead
#   --close SIZE        the longest jump within a sequence (64K or more)
#   --timeout TIME      the pause that ends a run (30s)

BEGIN {
    timeout = seconds_option("timeout", 30)
    listing = option("each")
    close_distance()
    patterns = split("entire sequential strided random", pattern, " ")
}

next_request() {
    if (sent - swept > timeout)
        end_idle_runs(swept = sent)
    if (stream in last_sent) {
        load_run(stream)
        if (sent - last_sent[stream] > timeout || offset == "0" && from_start)
            end_run(stream)
    }
    if (stream in last_sent)
        take_step()
    else
        begin_run()
    # Positions are counted from the run's first request, which keeps them small enough to be exact.
    position = distance(offset, origin)
    next_position = position + extent
    if (position < low)
        low = position
    if (next_position > high)
        high = next_position
    if (offset == "0")
        from_start = 1
    requests++
    bytes += extent
    file_size = value(reply, "file_size")
    last_sent[stream] = sent
    save_run(stream)
    remember_request()
}

function begin_run() {
    requests = bytes = low = high = from_start = jumps = regular = last_stride = 0
    origin = offset
    if (listing) {
        began[stream] = sent
        path_of[stream] = request_name()
    }
}

# A run is one entry, since in mawk a search of a large table costs more than all this text.
function save_run(key) {
    saved[key] = requests " " bytes " " position " " next_position " " low " " high " " from_start \
                 " " jumps " " regular " " last_stride " " origin " " file_size
}

function load_run(key) {
    split(saved[key], item, " ")
    requests = +item[1]; bytes = +item[2]; position = +item[3]; next_position = +item[4]
    low = +item[5]; high = +item[6]; from_start = +item[7]; jumps = +item[8]; regular = +item[9]
    last_stride = +item[10]; origin = item[11] ""; file_size = item[12] ""
}

function take_step(    at, stride) {
    at = distance(offset, origin)
    stride = at - position
    if (abs(at - next_position) > close_distance())
        jumps++
    if (at == next_position || stride && stride == last_stride || relation_to_recent() == "follows")
        regular++
    last_stride = stride
}

function pattern_of_run(    steps, span) {
    steps = requests - 1
    span = high - low
    if (jumps <= 0.1 * steps && bytes >= 0.9 * span)
        return from_start && file_size != "" && span >= file_size + 0 && bytes >= span ? "entire" : \
               "sequential"
    return regular >= 2 && regular >= 0.75 * (steps - 1) ? "strided" : "random"
}

# Of the run that was loaded last.
function end_run(key,    part, found) {
    split(key, part, "\t")
    found = pattern_of_run()
    runs[part[2], found]++
    runs[part[2]]++
    run_requests[part[2], found] += requests
    run_bytes[part[2], found] += bytes
    run_bytes[part[2]] += bytes
    if (listing) {
        sort_add("-k1,1n", sprintf("%.6f\t", began[key]) key "\t" found "\t" requests "\t" bytes \
                 "\t" origin "\t" path_of[key])
        delete began[key]
        delete path_of[key]
    }
    forget_requests(key)
    delete saved[key]
    delete last_sent[key]
}

function end_idle_runs(now,    key) {
    for (key in last_sent)
        if (now - last_sent[key] > timeout) {
            load_run(key)
            end_run(key)
        }
}

function show(way,    i, key) {
    for (i = 1; i <= patterns && runs[way]; i++) {
        key = way SUBSEP pattern[i]
        if (!(key in runs))
            runs[key] = run_requests[key] = run_bytes[key] = 0
        if (!listing)
            row(way, pattern[i], runs[key], percent(runs[key], runs[way]), run_requests[key],
                run_bytes[key], percent(run_bytes[key], run_bytes[way]))
        point(pattern[i], way " runs", percent(runs[key], runs[way]))
        point(pattern[i], way " bytes", percent(run_bytes[key], run_bytes[way]))
    }
}

END {
    end_idle_runs(1e18)
    columns(listing ? "time: client: direction: file: pattern: requests bytes offset: path:" : \
            "direction: pattern: runs runs_percent requests bytes bytes_percent")
    while (sort_next(run))
        row(run[1], run[2], run[3], run[4], run[5], run[6], run[7], run[8], run[9])
    chart("bars", "Access patterns", "", "% of runs or bytes")
    show("read")
    show("write")
}
