# Exact percentiles in bounded memory: count each value in each group, and spool the counts.

function tally(group, number) {
    if (!_tally[group "\t" number]++ && ++_tally_cells > 100000)
        _spool_tally()
}

function _spool_tally(    cell) {
    for (cell in _tally)
        spool_add("tally", cell "\t" _tally[cell])
    split("", _tally)
    _tally_cells = 0
}

# Fill tallied[group] with the count and percentile[group, p] for p = 50, 90, 99 and 100, by
# nearest rank. A group named "@" interval() becomes "@" and its final interval.
function work_out_percentiles(    cell, group, seen, p) {
    _spool_tally()
    split("", tallied)
    split("", percentile)
    while (spool_next("tally", cell)) {
        group = cell[1] ~ /^@/ ? "@" final_interval(substr(cell[1], 2)) : cell[1]
        tallied[group] += cell[3]
        sort_add("-k1,1 -k2,2n", group "\t" cell[2] "\t" cell[3])
    }
    delete _spool_writing["tally"]
    for (group = ""; sort_next(cell);) {
        if (cell[1] != group) {
            group = cell[1] ""
            seen = 0
            p = 50
        }
        for (seen += cell[3]; p && 100 * seen >= p * tallied[group]; p = _next_percentile(p))
            percentile[group, p] = cell[2] + 0
    }
}

function _next_percentile(p) {
    return p == 50 ? 90 : p == 90 ? 99 : p == 99 ? 100 : 0
}
