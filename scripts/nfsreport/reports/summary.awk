# question: What does this trace cover, and how much happened?
# reads: either
#   --interval TIME     the width of the plot's intervals (automatic)

BEGIN { use_intervals() }

# Calls are counted by who and what, and those are told apart at the end.
kind == "rpcspy" {
    parties[user, server, command] = 1
    if (command in _moves)
        bytes[data_direction()] += _weight * bytes_moved()
    if (!_is_plain()) {
        failed += _mishap() != ""
        if (!is_new_call())
            next
        retransmitted += value(arguments, "retries") != ""
        unanswered += reply == "noreply"
        unknown += reply ~ /^[?]/
    }
    load[time < _interval_from || time >= _interval_to ? interval() : _interval] += _weight
    calls += _weight
}

# A callback, or a call without a uid, is not a user's.
function count_parties(    key, part) {
    for (key in parties) {
        split(key, part, SUBSEP)
        recall(part[1], part[2], part[3])
        servers[group_name("server")] = clients[group_name("client")] = 1
        if (uid != "-" && uid != "?" && !_is_callback(command))
            users[user] = 1
    }
}

kind == "nfstrace" {
    clients[client] = 1
    if (uid != "-" && uid != "?")
        users[user] = 1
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

function figure(label, number, remedy) {
    if (number == _NOT_RECORDED)
        number = number (format == "tsv" ? "" : "; use " remedy)
    else if (number != "-" && label ~ /percent/)
        number = sprintf("%.2f", number)
    else if (label ~ /bytes/ && format != "tsv")
        number = human_bytes(number)
    row(label, number "")
}

END {
    count_parties()
    for (key in _resent_segments)
        segments += _resent_segments[key]
    is_open = !_sealed && !_encrypted
    has_replies = !unanswered || unanswered < calls
    _counts_unanswered = unanswered
    remedy = !is_open ? "--keytab" : has_replies ? "a longer snapshot" : "a tap on both directions"
    columns("figure: value:")
    if (records) {
        figure("start", clock_text(wall_clock(first_time)))
        figure("end", clock_text(wall_clock(last_time)))
        figure("seconds", sprintf("%.3f", last_time - first_time))
        figure("servers", size_of_set(servers))
        figure("clients", size_of_set(clients))
        figure("users", _if_recorded(size_of_set(users), 0), "--keytab")
        figure("read_bytes", _if_recorded(bytes["read"] + 0, is_open && has_replies), remedy)
        figure("written_bytes", _if_recorded(bytes["write"] + 0, is_open && has_replies), remedy)
    }
    if (kind == "rpcspy" && records) {
        figure("calls", calls + 0)
        figure("failed", _if_recorded(failed, !unknown && is_open && has_replies), remedy)
        resending = !_has_events ? "rpcspy --events" : \
                    _half_seen ? "a tap on both directions" : "--client, without --uid or --under"
        figure("retransmitted", _if_recorded(retransmitted + segments, _sees_resending()), resending)
        figure("unanswered", _if_recorded(unanswered, _has_unanswered), "rpcspy -u")
        figure("tcp_retransmits", _if_recorded(segments, _sees_resending()), resending)
    } else if (records) {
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
