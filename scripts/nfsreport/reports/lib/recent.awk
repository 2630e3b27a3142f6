# The last few requests of each stream of reads or writes, for the reports on access patterns.

BEGIN { RECENT = 16 }

# Read the current read or write into stream, offset and extent. Return 0 if it has no place.
function next_request() {
    if (has_failed() || !parse_transfer() || (file = file_id()) == "")
        return 0
    extent = reply ~ /^ok, [0-9]/ ? bytes_moved() : count
    sent = time - elapsed / 1e6
    stream = client "\t" data_direction() "\t" file
    return extent > 0
}

# How far apart two requests may be and still count as close. Today's requests can be far larger
# than the paper's 8 KiB, so the default grows with them.
function close_distance() {
    if (_close == "")
        _close = option("close") == "" ? -1 : size_option("close")
    return _close >= 0 ? _close : count > 8192 ? 8 * count : 65536
}

# One list for each stream, of "offset extent ", since mawk's large tables are slow.
function remember_request(    list) {
    list = _recent[stream] offset " " extent " "
    if (length(list) > 4 * RECENT && gsub(/ /, " ", list) > 2 * RECENT)
        sub(/^[^ ]+ [^ ]+ /, "", list)
    _recent[stream] = list
}

# How the request lies to the recent ones: it "repeats" one, "follows" or "precedes" one, or "".
function relation_to_recent(    i, apart, found) {
    for (i = split(_recent[stream], _earlier, " "); i > 0; i -= 2) {
        apart = distance(offset, _earlier[i - 1])
        if (apart == 0)
            return "repeats"
        if (apart == _earlier[i] + 0)
            found = "follows"
        else if (apart == -extent && found == "")
            found = "precedes"
    }
    return found
}

function forget_requests(key) {
    delete _recent[key]
}

# The path from nfstrace --annotate, or else the name that order-sent.awk saw the file get.
function request_name(    path) {
    return (path = file_path()) != "" ? path : value(reply, "file_name")
}
