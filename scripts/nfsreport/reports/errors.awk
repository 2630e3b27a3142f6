# question: Which calls fail, are sent again or go unanswered, and who gets them?
# reads: rpcspy
#   --by LIST           of total,command,client,user,uid,server (total,command,user,server)
#   --limit N           rows in each table, or 0 for all (10)

BEGIN {
    groupings = choices_option("by", "total,command,user,server",
                               "total,command,client,user,uid,server", by, wanted)
    limit = count_option("limit", 10, 0)
}

{
    retries = index(arguments, "retries=") ? value(arguments, "retries") : ""
    if ((outcome = failure()) == "")
        outcome = reply ~ /^(noreply|\?)/ ? status() : "ok"
    seen[user, server, command, is_new_call() ? "new" : "later", retries, outcome]++
}

# A failure counts whichever part of the call has it; the rest goes by the first part.
function add(group, n, is_new, retries, word,    failures) {
    if (word != "ok" && word != "?" && word != "noreply") {
        failures = n
        statuses[group, word] += n
        words[word] += group == "total all" ? n : 0
    }
    if (!is_new && group !~ /^command /)
        n = 0
    failed[group] += failures
    calls[group] += n
    retransmitted[group] += retries ? n : 0
    resendings[group] += retries * n
    unanswered[group] += word == "noreply" ? n : 0
    trouble[group] += failures + (retries ? n : 0) + (word == "noreply" ? n : 0)
}

function status_list(group,    i, text) {
    for (i = 1; i <= word_count; i++)
        if ((group, word_order[i]) in statuses)
            text = text (text == "" ? "" : " ") word_order[i] "=" statuses[group, word_order[i]]
    return text
}

function show(grouping,    group, scores, order, n, i, name) {
    for (group in trouble)
        if (index(group, grouping " ") == 1 && (trouble[group] || grouping == "total"))
            scores[group] = trouble[group]
    if (grouping == "total")
        plot_kinds()
    else
        chart("bars", "Trouble by " grouping, "", "calls")
    n = limited(rank(scores, order), limit)
    for (i = 1; i <= n; i++) {
        group = order[i]
        name = substr(group, length(grouping) + 2)
        row(grouping, name, calls[group], failed[group], percent(failed[group], calls[group]),
            retransmitted[group], resendings[group], unanswered[group], status_list(group))
        if (grouping != "total") {
            point("failed", name, failed[group])
            point("sent again", name, retransmitted[group])
            point("unanswered", name, unanswered[group])
        }
    }
}

function plot_kinds(    i) {
    chart("bars", "Trouble by kind", "", "calls")
    point("calls", "retransmitted", retransmitted["total all"] + 0)
    point("calls", "unanswered", unanswered["total all"] + 0)
    for (i = 1; i <= word_count; i++)
        point("calls", word_order[i], words[word_order[i]])
}

END {
    shows_total = "total" in wanted
    wanted["total"] = 1
    for (key in seen) {
        split(key, part, SUBSEP)
        recall(part[1], part[2], part[3])
        for (grouping in wanted)
            add(grouping " " group_name(grouping), seen[key], part[4] == "new", +part[5], part[6])
        unknown += part[6] == "?" ? seen[key] : 0
    }
    word_count = rank(words, word_order)
    columns("by: name: calls failed failed_percent retransmitted retries unanswered statuses:")
    if (!shows_total)
        plot_kinds()
    for (i = 1; i <= groupings; i++)
        show(by[i])
    if (unknown)
        note("The capture did not hold the status of " plural(unknown, "record") ".")
    if (!unanswered["total all"])
        note("Unanswered calls are in a trace only if rpcspy was run with -u.")
}
