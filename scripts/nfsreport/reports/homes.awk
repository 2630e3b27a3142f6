# question: What would moving each home directory to its owner's machine save, and cost?
# reads: nfstrace
#   --homes DIRECTORY   the parent of the homes; * matches any name (any /home, /homes or /users)

BEGIN {
    above_homes = option("homes") == "" ? "/(home|homes|users|Users)/" : directory_pattern(option("homes"))
}

# A credential with no uid, as under Kerberos, is told apart by its host.
# Opens count for a fraction of a byte, so that they settle ties between users or machines.
{
    person = uid == "-" ? user : uid
    weight = transferred + 1 / 1048576
    use[person, client] += weight
    if ((path = file_path()) == "")
        next
    paths++
    if (!match(path, above_homes))
        next
    above = RSTART + RLENGTH - 1
    if (!(depth = index(substr(path, above + 1), "/")))
        next
    home = server_of(file) ":" substr(path, 1, above + depth - 1)
    traffic[home] += transferred
    space[home] += 0
    from_client[home, client] += transferred
    by_person[home, person] += weight
    if (size == "?" ? !((home, path) in sized_at) : time >= sized_at[home, path]) {
        space[home] -= size_of[home, path]
        space[home] += size_of[home, path] = disk_size(size_of[home, path] + 0)
        if (size != "?")
            sized_at[home, path] = time
    }
}

# For each a, set best[a] to the b with the highest amounts[a, b]; of equals, the first by name.
function pick_greatest(amounts, best,    key, part, most) {
    for (key in amounts) {
        split(key, part, SUBSEP)
        if (!(part[1] in best) || amounts[key] > most[part[1]] ||
            amounts[key] == most[part[1]] && part[2] "" < best[part[1]]) {
            best[part[1]] = part[2] ""
            most[part[1]] = amounts[key]
        }
    }
}

function short_name(text) {
    sub(/.*\//, "", text)
    return text
}

END {
    pick_greatest(by_person, owner)
    pick_greatest(use, machine)
    columns("home: owner: machine: traffic_bytes saved_bytes saved_percent space_bytes")
    chart("bars", "Traffic saved by moving each home", "", "% of the home's bytes")
    n = rank(traffic, order)
    for (i = 1; i <= n; i++) {
        home = order[i]
        saved = from_client[home, machine[owner[home]]] + 0
        row(home, owner[home], machine[owner[home]], traffic[home], saved,
            percent(saved, traffic[home]), space[home])
        label[i] = taken[short_name(home)]++ ? home : short_name(home)
        point("saved", label[i], percent(saved, traffic[home]))
        all_traffic += traffic[home]
        all_saved += saved
        all_space += space[home]
    }
    if (n)
        row("all", "", "", all_traffic, all_saved, percent(all_saved, all_traffic), all_space)
    chart("bars", "Space needed by each home", "", "bytes in the files seen")
    for (i = 1; i <= n; i++)
        point("space", label[i], space[order[i]])
    if (!paths)
        note("The trace has no paths; make it with nfstrace --paths.")
    else if (!n)
        note("No path lies in a home directory; say where they are, as in --homes /export/staff.")
}
