# nfsreport html: run every report that the trace allows, side by side, and put them on one page.
# shellcheck shell=sh disable=SC2154,SC2034,SC2030,SC2031 # Each part has its own copy of the settings.

remark() {
    printf '<p class="note">%s</p>\n' "$1"
}

# part NAME COMMAND...: start a part of the page, in a folder of its own.
part() {
    mkdir "$page/$1"
    (
        work=$page/$1 name=$1
        shift
        "$@" >"$work/html" 2>"$work/messages" || echo $? >"$work/status"
    ) &
}

# on_records FILE FORMAT [OPTION=VALUE]: run the report $name on records that have been selected.
# One that only skips some, such as the opens of a damaged handle, must not cost the page.
on_records() {
    format=$2 options=$options$newline${3-}$newline
    case $1 in folded | files) export NFSREPORT_FOLDED=1 NFSREPORT_MARKS="$page/marks" ;; esac
    if [ "$1" = sent ]; then
        [ ! -e "$page/sent/caveats" ] || cp "$page/sent/caveats" "$work"
        run_awk "$reports/$name.awk" -f "$reports/$name.awk" <"$page/sent/html"
    else
        analyse "$reports/$name.awk" <"$page/$1"
    fi
    outcome=$?
    [ "$outcome" -eq 1 ] && [ -e "$work/finished" ] || return "$outcome"
    : >"$page/lacking"
}

# gnuplot takes longer to start than to draw, so the parts' charts wait for one run.
order_charts() {
    for script in "$work"/chart-*.gp; do
        [ -e "$script" ] || continue
        script=${script#"$page"/}
        chart=${script%-*} size=${script##*-}
        set_terminal "svg size ${size%.gp} dynamic name '$name${chart##*-}' font 'sans-serif,12'"
        printf "set output '%s.svg'\nload '%s'\nunset output\n" "$chart" "$script"
    done >"$work/charts"
}

draw_charts() (
    cd "$page" && set -- */charts
    [ -n "$can_draw" ] && [ -e "$1" ] || return 0
    run_gnuplot "$@" </dev/null
)

heading() {
    printf '<section id="%s"><h2>%s <code>nfsreport %s</code></h2>\n' \
        "$1" "$(header "$reports/$1.awk" question)" "$1"
}

# section FILE [OPTION=VALUE]
section() {
    [ -s "$page/$1" ] && [ -s "$page/$1/html" ] || [ -f "$page/$1" ] || return 0
    on_records "$1" html "${2-}" >"$work/tables" || return
    [ "$name" != errors ] || [ ! -e "$work/untroubled" ] || return 0
    heading "$name"
    order_charts
    echo '<div class="row">'
    cat "$work/tables"
    echo '</div>'
    grep -q -v '^chart-' "$work/tables" || remark 'The trace has nothing for this report.'
    echo '</section>'
}

tiles() {
    on_records "$1" tsv 2>"$work/notes" >"$work/tables" && order_charts &&
        echo "chart-01 ${work##*/}"
}

findings() {
    "$bin/nfstrace" --diagnose --source="$source" "$page/rpcspy" >"$work/text" || return
    heading diagnose
    "$awk" -v marks="$page/marks" -f "$lib/text.awk" -f "$lib/findings.awk" <"$work/text"
    echo '</section>'
}

# The three reports on access patterns share one sort.
sort_sent() {
    options=''
    export NFSREPORT_FOLDED=1
    echo '#nfsreport sorted'
    run_awk "$reports/runs.awk" -f "$lib/order-sent.awk" <"$page/files" 2>/dev/null | sort
}

patterns() {
    part sent sort_sent
    wait $!
    [ "$(wc -l <"$page/sent/html")" -gt 1 ] || return 0
    for each in reorder runs readahead; do part "$each" section sent; done
    wait
}

about_opens() {
    if [ ! -e "$page/nfstrace" ] && [ -e "$page/rpcspy" ]; then
        "$bin/nfstrace" -q --paths --blind-spots "$page/rpcspy" >"$page/nfstrace" || return
        grep -q -v '^#' "$page/nfstrace" || rm "$page/nfstrace"
    fi
    [ -e "$page/nfstrace" ] || { part categories section rpcspy && wait && return; }
    mkdir "$page/opens" && (work=$page/opens name=summary && tiles nfstrace >"$work/html")
    for each in activity hitrate sharing entropy categories homes; do part "$each" section nfstrace; done
    [ ! -e "$page/days" ] || for each in workingset cachesim; do part "$each" section nfstrace; done
    wait
}

about_calls() {
    part top section files
    part patterns patterns
    part diagnose findings
    # The charts over time have the findings marked on them.
    wait $!
    part latency section folded by=command,client,interval
    part errors section folded
    part summary tiles folded
    wait
}

# A figure that both kinds give, and the plot of the load, are taken from the calls if there are any.
headline() {
    cat "$page/opens/tables" "$page/summary/tables" "$page/summary/notes" "$page/opens/notes" \
        2>/dev/null | "$awk" -f "$lib/text.awk" -f "$lib/tiles.awk"
}

omissions() {
    [ ! -e "$page/lacking" ] || remark 'Some reports left out damaged records.'
    [ -e "$page/rpcspy" ] || remark 'The diagnosis and the reports on calls need the records of rpcspy.'
    [ -e "$page/nfstrace" ] || remark 'The trace shows no opens to report on.'
    [ -e "$page/days" ] || remark 'workingset and cachesim need a trace of three days or more.'
    [ -n "$can_draw" ] || remark 'There are no plots, because gnuplot is not installed.'
}

body() {
    set -- errors top latency activity hitrate sharing entropy categories workingset cachesim homes \
        reorder runs readahead
    echo '<nav>'
    for each in diagnose "$@"; do
        [ ! -s "$page/$each/html" ] || printf '<a href="#%s">%s</a>\n' "$each" "$each"
    done
    echo '</nav>'
    cat "$page/diagnose/html" 2>/dev/null
    cat "$page/summary/html" 2>/dev/null || cat "$page/opens/html"
    headline
    for each; do cat "$page/$each/html" 2>/dev/null; done
    omissions
}

whole_page() {
    cat <<END
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>$(cat "$page/title")</title>
<style>
$(cat "$lib/page.css")
</style>
<h1>$(cat "$page/title")</h1>
END
    [ ! -e "$page/skipped" ] || remark "Left out: $(cat "$page/skipped") that could not be read."
    if [ -e "$page/rpcspy" ] || [ -e "$page/nfstrace" ]; then
        body | NFSREPORT_WORK=$page "$awk" -f "$lib/figures.awk"
    else
        remark 'The input has no records.'
    fi
    echo "<footer>Made by nfsreport $version. nfsreport(1) defines every figure.</footer>"
}

# A slip such as "html --output trace" must not cost the trace.
may_replace() {
    case $1 in *.html | *.htm) return 0 ;; esac
    [ ! -f "$1" ] || [ ! -s "$1" ] || head -n 1 <"$1" | grep -q '^<!DOCTYPE html>'
}

# Calls get their paths here, since the input may hold opens too.
make_parts() {
    if [ -e "$page/rpcspy" ]; then
        about_calls &
    fi
    part all-opens about_opens
    wait
    for failure in "$page"/*/status; do
        [ -e "$failure" ] || continue
        cat "${failure%status}messages" >&2
        exit "$(cat "$failure")"
    done
}

write_page() {
    [ -n "$output" ] || [ ! -t 1 ] || fail 2 'the page is for a browser; add --output FILE.html'
    may_replace "$output" ||
        fail 2 "--output $output: that file is not a web page, and is left alone; give FILE.html"
    page=$work can_draw=$(command -v gnuplot) source=$(source_words "$@")
    # A selection may begin or end within a second.
    has_option only- || product=folded
    gather "$@"
    [ -e "$page/finished" ] || exit "$status"
    [ -e "$page/folded" ] || rm -f "$page/rpcspy"
    [ -e "$page/rpcspy" ] || [ ! -e "$page/folded" ] || ln -s folded "$page/rpcspy"
    [ -e "$page/files" ] || ln -s folded "$page/files"
    options=$(printf '%s' "$options" | grep -v '^only-')
    make_parts
    draw_charts || fail 1 'gnuplot could not draw a plot'
    [ ! -e "$page/lacking" ] || { complain 'some reports left out damaged records' && status=1; }
    whole_page >"$page/page" || exit 1
    if [ -n "$output" ]; then save "$page/page" "$output"; else cat "$page/page" || exit 1; fi
    return "$status"
}
