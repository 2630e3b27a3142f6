# The reader. It lets only records of the right kind through to the report, with these set:
#   both kinds   kind, time, user (host.uid), client (the host), uid
#   rpcspy       elapsed, server, command, arguments, reply
#   nfstrace     elapsed, direction, file, transferred, size

BEGIN {
    FS = " [|] "
    _expected = ENVIRON["NFSREPORT_READS"]
    _input = ENVIRON["NFSREPORT_INPUT"]
    _MOST_COMPLAINTS = 10
    _direction["read"] = _direction["write"] = 1
    first_time = 1e18
    last_time = -1
}

# The first pass of a sorted report has checked each record, and put a key before it.
_second_pass && (_key_end = index($0, "\t")) {
    $0 = substr($0, _key_end + 1)
}

!(_in_calls ? _is_tidy_call() : _in_opens && _is_tidy_open()) && !_repair() { next }

{
    records++
    if ((time = $1 + 0) > last_time)
        last_time = time
    if (time < first_time)
        first_time = time
    elapsed = $2 ""
    # Names are made strings, or awk would take the users 10.1 and 10.10 for one number.
    if (_in_calls) {
        server = $3 ""
        user = $4 ""
        command = $5
        arguments = $6
        reply = $7
    } else {
        direction = $3
        file = $4 ""
        user = $5 ""
        transferred = $6 + 0
        size = $7 ""
    }
    client = _client_of[user]
    uid = _uid_of[user]
}

# These two run for every line, so they use only tests that are cheap in mawk: no pattern repeats,
# and a name passes if it has passed before. Whatever they refuse gets a full look from _repair().
function _is_tidy_call() {
    return NF == 7 && $3 in _good_word && $4 in _client_of && $5 in _good_word &&
           (_key_end || $1 ~ /^[0-9]/ && $1 !~ /[^0-9.]/ && $2 !~ /[^0-9]/ && $6 ~ /^[{]/ &&
                        $7 ~ /^[a-z]/ && substr($7, length($7)) ~ /[!-~]/)
}

function _is_tidy_open() {
    return $5 in _client_of &&
           (_key_end || $1 ~ /^[0-9]/ && $1 !~ /[^0-9.]/ && $2 !~ /[^0-9]/ && $3 in _direction &&
                        !index($4, " ") && $6 !~ /[^0-9]/ && $7 !~ /[^0-9]/ && _ends_well())
}

function _ends_well() {
    return NF == 7 || NF == 8 && ($8 ~ /^"./ ? substr($8, length($8)) ~ /^"/ : $8 == "?")
}

function _kind_of_line() {
    if ($1 !~ /^[0-9]+(\.[0-9]+)?$/ || $2 !~ /^([0-9]+|-)$/ || ($3 $4 $5) ~ /[ \t]/ ||
        $3 == "" || $4 == "" || $5 == "")
        return ""
    if (NF == 7 && $6 ~ /^[{]/ && $7 ~ /^[a-z?]/)
        return "rpcspy"
    if ($3 in _direction && $6 ~ /^[0-9]+$/ && $7 ~ /^([0-9]+|\?)$/ && _ends_well())
        return "nfstrace"
    return ""
}

function _accept(found,    who) {
    kind = found
    _in_calls = kind == "rpcspy"
    _in_opens = !_in_calls
    if (_in_calls)
        _good_word[$3] = _good_word[$5] = 1
    match(who = _in_calls ? $4 : $5, /\.[^.]*$/)
    _client_of[who] = RSTART ? substr(who, 1, RSTART - 1) : who ""
    _uid_of[who] = RSTART ? substr(who, RSTART + 1) : "-"
    return 1
}

# Return whether the line is, or has been made into, a record for the report.
function _repair(    line, found) {
    line = $0
    sub(/^\357\273\277/, "", line)
    sub(/^[ \t\r]+/, "", line)
    if (line ~ /^#nfsreport /)
        return _obey(line)
    if (line == "" || line ~ /^#/)
        return 0
    sub(/[ \t\r]+$/, "", line)
    gsub(/[ \t]*\|[ \t]*/, " | ", line)
    $0 = line
    found = _kind_of_line()
    if (found != "" && (found == kind || found == _expected || _expected == "either" &&
                        (kind == "" || mixed_kinds)))
        return _accept(found)
    if (records == _records_before && !_foreign)
        _explain_foreign(found)
    if (!_foreign && ++skipped <= _MOST_COMPLAINTS)
        complain(_input ":" NR - _lines_before ": not a record of " \
                 (kind != "" ? kind : _expected == "either" ? "rpcspy or nfstrace" : _expected))
    return 0
}

function _obey(line,    words) {
    split(line, words, " ")
    sub(/^#nfsreport [a-z]+ ?/, "", line)
    if (words[2] == "file") {
        _input = line
        _lines_before = NR
        _records_before = records
        _foreign = 0
    } else if (words[2] == "unreadable" && !_foreign) {
        complain(_input ": " line)
        _failed = 1
    } else if (words[2] == "sorted") {
        _second_pass = 1
    } else if (words[2] == "stop") {
        stop(1)
    }
    return 0
}

function _advice(found,    report) {
    report = "nfsreport " ENVIRON["NFSREPORT_NAME"]
    if (found != "" && _expected == "either")
        return "these records are from " found " and the earlier ones from " kind "; give one kind"
    if (found == "rpcspy")
        return "these records are from rpcspy; run: nfstrace --paths FILE | " report
    if (found == "nfstrace")
        return "these records are from nfstrace; run: rpcspy -r CAPTURE | " report
    if (/^(\324\303|M<)\262\241|^\241\262(\303\324|<M)/ || /M<\+\032|\032\+<M/)
        return "this is a packet capture; run: rpcspy -r FILE | " \
               (_expected == "nfstrace" ? "nfstrace --paths | " : "") report
    if (/^[0-9].* \| .*\r[0-9]/)
        return "its lines end in CR alone; run: tr '\\r' '\\n' <FILE | " report
    if (NF == 9 && $1 ~ /^[0-9.]+$/ && $2 ~ /^([0-9]+\.[0-9]+|-)$/ && $4 ~ /:/)
        return "this is nfstrace's map of names; run nfstrace without --map"
    if (/^[{]"/)
        return "this is JSON; make the trace without --json"
    if (/^(BZh[1-9]1AY|\3757zXZ|\(\265\/\375)/)
        return "only gzip is understood; unpack this file into a pipe"
    return ""
}

# A file of the wrong kind gets one message, and ends the run if it is the first.
function _explain_foreign(found,    advice) {
    if ((advice = _advice(found)) == "")
        return
    if (!records)
        stop(1, _input ": " advice)
    complain(_input ": " advice)
    _foreign = _failed = 1
}

END {
    if (skipped)
        complain("skipped " plural(skipped, "line") " that could not be read")
    if (!_stopped && !records && (skipped || _failed))
        _stopped = 1
    if (_stopped) {
        if (sorting)
            print "#nfsreport stop"
        exit _stopped
    }
    if (!records && !_second_pass)
        complain("the input has no records")
}
