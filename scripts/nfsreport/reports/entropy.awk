# question: Does a file that has often been read still get written?
# reads: nfstrace
# order: time
#   --max-n N           the last row (20)

BEGIN { last_row = count_option("max-n", 20, 0) }

{
    n = reads_since_write[file] + 0
    accesses_at[n]++
}

direction == "read" && n < last_row {
    reads_since_write[file]++
}

direction == "write" {
    writes_at[n]++
    writes++
    delete reads_since_write[file]
}

END {
    columns("n accesses writes probability")
    chart("lines", "Chance that the next access is a write",
          "at least n reads since the last write", "probability of a write")
    accesses = records
    for (n = 0; accesses; n++) {
        row(n, accesses, writes, writes / accesses)
        point("probability", n, writes / accesses)
        accesses -= accesses_at[n]
        writes -= writes_at[n]
    }
}
