# A report's table, as aligned text, TSV or HTML. A column's name decides how its numbers look.

# Name the columns, separated by spaces. Those that hold text end with a colon.
function columns(names,    i) {
    flush_table()
    _columns = split(names, _column, " ")
    for (i = 1; i <= _columns; i++)
        _is_text[i] = sub(/:$/, "", _column[i])
    if (format == "tsv" && !_header_written++)
        for (i = 1; i <= _columns; i++)
            printf "%s%s", _column[i], i < _columns ? "\t" : "\n"
}

# TSV is one table. For people, "by name" becomes a table for each value of "by", headed by it.
function row(a, b, c, d, e, f, g, h, i, j, k, l,    cells, at) {
    cells[1] = a; cells[2] = b; cells[3] = c; cells[4] = d; cells[5] = e; cells[6] = f
    cells[7] = g; cells[8] = h; cells[9] = i; cells[10] = j; cells[11] = k; cells[12] = l
    if (format == "tsv") {
        for (at = 1; at <= _columns; at++)
            printf "%s%s", _cell_text(at, cells[at]), at < _columns ? "\t" : "\n"
        return
    }
    if (_column[1] == "by" && a != _section)
        flush_table()
    _section = a
    _rows++
    for (at = 1; at <= _columns; at++)
        _cell[_rows, at] = _cell_text(at, cells[at])
}

function _cell_text(at, cell,    heading) {
    if (_is_text[at])
        return cell == "" ? "-" : printable(cell)
    if (cell == "-")
        return cell
    heading = _column[at]
    if (heading ~ /bytes$/ && format != "tsv")
        return human_bytes(cell + 0)
    if (heading == "probability")
        return sprintf("%.4f", cell)
    if (heading ~ /percent$|score$|_per_s$/)
        return sprintf("%.2f", cell)
    return sprintf("%.0f", cell)
}

# A remark below the table. With TSV it goes to standard error.
function note(text) {
    if (!records)
        return
    flush_table()
    if (format == "tsv")
        complain(text)
    else if (format == "html")
        print "<p class=\"note\">" html_text(printable(text)) "</p>"
    else
        print (_last_was == "table" ? "\n" : "") printable(text)
    _last_was = "note"
}

# Fill shown[1..n] with the columns to show and row 0 with their headings; return n.
# A column of text with nothing in it is left out.
function _choose_columns(shown,    at, r, n) {
    for (at = 1 + (_column[1] == "by"); at <= _columns; at++) {
        _cell[0, at] = at == 2 && _column[1] == "by" ? _section : _column[at]
        for (r = 1; r <= _rows && _is_text[at] && n && _cell[r, at] == "-"; r++)
            continue
        if (r <= _rows)
            shown[++n] = at
    }
    return n
}

function flush_table(    shown, n) {
    if (_rows && records) {
        n = _choose_columns(shown)
        if (format == "html")
            _write_html(shown, n)
        else
            _write_aligned(shown, n)
        _last_was = "table"
    }
    _rows = 0
    split("", _cell)
}

function _write_aligned(shown, n,    width, r, i, line, cell, padding) {
    for (r = 0; r <= _rows; r++)
        for (i = 1; i <= n; i++)
            if (text_width(_cell[r, shown[i]]) > width[i])
                width[i] = text_width(_cell[r, shown[i]])
    if (_last_was != "")
        print ""
    for (r = 0; r <= _rows; r++) {
        line = ""
        for (i = 1; i <= n; i++) {
            cell = _cell[r, shown[i]]
            padding = _spaces(width[i] - text_width(cell))
            line = line (i > 1 ? "  " : "") \
                   (!_is_text[shown[i]] ? padding cell : i < n ? cell padding : cell)
        }
        print line
    }
}

function _spaces(n) {
    while (length(_blank) < n)
        _blank = _blank " " _blank
    return substr(_blank, 1, n)
}

function _write_html(shown, n,    r, i) {
    print "<div class=\"table\"><table>"
    if (_rows > 18)
        print "<caption>" _rows " rows</caption>"
    for (r = 0; r <= _rows; r++) {
        printf "<tr>"
        for (i = 1; i <= n; i++)
            printf(r ? "<td%s>%s</td>" : "<th%s>%s</th>", _is_text[shown[i]] ? " class=text" : "",
                   r ? _html_cell(_cell[r, shown[i]]) : _html_heading(_cell[0, shown[i]]))
        print "</tr>"
    }
    print "</table></div>"
}

# A long handle is shown by its end, and in full under the pointer.
function _html_cell(cell) {
    if (!match(cell, /:[0-9a-f.]+$/) || RLENGTH <= 24)
        return html_text(cell)
    return "<span title=\"" html_text(cell) "\">" html_text(substr(cell, 1, RSTART)) "&hellip;" \
           substr(cell, length(cell) - 15) "</span>"
}

function _html_heading(heading) {
    sub(/_us$/, " (\302\265s)", heading)
    sub(/_percent$/, " %", heading)
    gsub(/_/, " ", heading)
    return html_text(heading)
}
