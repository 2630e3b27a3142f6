# question: What does this trace cover, and how much happened?
# reads: either
#   --interval TIME     the width of the plot's intervals (by the trace's length)

BEGIN { use_intervals() }

!(user in users) {
    users[user] = clients[client] = 1
}

kind == "rpcspy" {
    servers[server] = 1
    bytes[data_direction()] += bytes_moved()
    failed += failure() != ""
    if (is_new_call()) {
        load[interval()]++
        calls++
        retransmitted += value(arguments, "retries") != ""
        unanswered += reply == "noreply"
    }
}

kind == "nfstrace" {
    servers[server_of(file)] = 1
    bytes[direction] += transferred
    opens[direction]++
    hits += direction == "read" && !transferred
    load[interval()]++
}

function size_of_set(set,    key, n) {
    for (key in set)
        n++
    return n + 0
}

function figure(label, number) {
    if (number != "-" && label ~ /percent/)
        number = sprintf("%.2f", number)
    if (label ~ /bytes/ && format != "tsv")
        number = human_bytes(number)
    row(label, number "")
}

END {
    columns("figure: value:")
    if (records) {
        figure("start", clock_text(wall_clock(first_time)))
        figure("end", clock_text(wall_clock(last_time)))
        figure("seconds", sprintf("%.3f", last_time - first_time))
        figure("servers", size_of_set(servers))
        figure("clients", size_of_set(clients))
        figure("users", size_of_set(users))
        figure("read_bytes", bytes["read"] + 0)
        figure("written_bytes", bytes["write"] + 0)
    }
    if (kind == "rpcspy") {
        figure("calls", calls + 0)
        figure("failed", failed)
        figure("retransmitted", retransmitted + 0)
        figure("unanswered", unanswered + 0)
    } else if (kind == "nfstrace") {
        figure("reads", opens["read"] + 0)
        figure("writes", opens["write"] + 0)
        figure("hit_percent", percent(hits, opens["read"] + 0))
    }
    what = kind == "rpcspy" ? "calls" : "opens"
    chart("time", "Load over time", "", what " per " interval_name())
    fold_intervals(load)
    n = list_intervals(starts)
    for (i = 1; i <= n; i++)
        point(what, starts[i], load[starts[i]] + 0)
}
