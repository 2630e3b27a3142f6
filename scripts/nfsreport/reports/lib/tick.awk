# For live reports: call on_tick() for each mark that run.sh adds to the input. A mark may land in
# the middle of a record, and no record holds a control character, so the halves can be rejoined.

substr($0, length($0)) == "\001" {
    _half_line = _half_line substr($0, 1, length($0) - 1)
    NR--
    on_tick()
    next
}

_half_line != "" {
    $0 = _half_line $0
    _half_line = ""
}
