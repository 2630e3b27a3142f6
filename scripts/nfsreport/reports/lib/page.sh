# nfsreport html: run every report that the trace allows, and put them on one page.
# shellcheck shell=sh disable=SC2154,SC2034 # The settings are shared with nfsreport and run.sh.

# The opens can be had from the calls, if nfstrace is at hand.
infer_opens() {
    [ -s "$work/rpcspy" ] && [ ! -s "$work/nfstrace" ] || return 0
    nfstrace=$reports/../../../bin/nfstrace
    [ -x "$nfstrace" ] || nfstrace=$(command -v nfstrace) || return 0
    "$nfstrace" --paths "$work/rpcspy" >"$work/nfstrace" 2>"$work/messages" ||
        { cat "$work/messages" >&2 && status=1; }
}

remark() {
    printf '<p class="note">%s</p>\n' "$1"
}

# on_spool KIND REPORT FORMAT [OPTION=VALUE]: run a report on the records of one kind.
on_spool() (
    name=$2 format=$3 options=$options${4-}$newline
    rm -f "$work"/chart-*.gp
    analyse "$reports/$2.awk" <"$work/$1" 2>"$work/messages" && return
    code=$?
    cat "$work/messages" >&2
    return "$code"
)

# figure NAME: the chart of that name as inline SVG, if it had anything in it.
figure() {
    set -- "$work/$1"-*.gp
    [ -e "$1" ] && [ -n "$can_draw" ] || return 0
    size=${1##*-}
    size=${size%.gp}
    drawn=$((drawn + 1))
    draw "svg size $size dynamic name 'plot$drawn' font 'sans-serif,12'" "$1" >"$work/plot" ||
        fail 1 'gnuplot could not draw a plot'
    printf '<figure style="width: %spx">\n' "${size%,*}"
    sed -n -e 's|<title>[^<]*</title>||' -e '/^<desc>/d' -e '/^<svg/,$p' "$work/plot"
    echo '</figure>'
}

# Copy a report's HTML, with each chart in the place where the report began it.
# A chart starts a row, which the table after it shares if there is room.
with_figures() {
    echo '<div class="row">'
    before=
    while IFS= read -r line; do
        case $line in
        chart-*)
            case $before in chart-*) ;; *) echo '</div><div class="row">' ;; esac
            figure "$line" </dev/null
            ;;
        *) printf '%s\n' "$line" ;;
        esac
        before=$line
    done <"$work/tables"
    echo '</div>'
}

# section KIND REPORT [OPTION=VALUE]
section() {
    [ -s "$work/$1" ] || return 0
    on_spool "$1" "$2" html "${3-}" >"$work/tables" || exit
    printf '<a href="#%s">%s</a>\n' "$2" "$2" >>"$work/links"
    printf '<section id="%s"><h2>%s <code>nfsreport %s</code></h2>\n' \
        "$2" "$(header "$reports/$2.awk" question)" "$2"
    with_figures
    grep -q -v '^chart-' "$work/tables" || remark 'The trace has nothing for this report.'
    echo '</section>'
}

# The load is plotted, and a figure that both kinds give is taken, from the calls if there are any.
headline() {
    for kind in nfstrace rpcspy; do
        [ ! -s "$work/$kind" ] || on_spool "$kind" summary tsv || exit
    done >"$work/tables"
    "$awk" -f "$lib/text.awk" -f "$lib/tiles.awk" <"$work/tables"
    figure chart-01
}

sections() {
    headline
    section rpcspy top
    section rpcspy latency by=command,server,interval
    section rpcspy errors
    section nfstrace activity
    section nfstrace hitrate
    section nfstrace sharing
    section nfstrace entropy
    if [ -s "$work/nfstrace" ]; then section nfstrace categories; else section rpcspy categories; fi
    if [ -e "$work/days" ]; then
        section nfstrace workingset
        section nfstrace cachesim
    fi
    section nfstrace homes
    section rpcspy reorder
    section rpcspy runs
    section rpcspy readahead
}

omissions() {
    [ -s "$work/rpcspy" ] || remark 'The reports on calls need the records of rpcspy.'
    [ -s "$work/nfstrace" ] || remark 'The reports on opens need the records of nfstrace.'
    [ -e "$work/days" ] || remark 'workingset and cachesim need a trace of three days or more.'
    [ -n "$can_draw" ] || remark 'There are no plots, because gnuplot is not installed.'
}

page() {
    cat <<END
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>$(cat "$work/title")</title>
<style>
$(cat "$lib/page.css")
</style>
<h1>$(cat "$work/title")</h1>
END
    [ ! -e "$work/skipped" ] || remark "Left out: $(cat "$work/skipped") that could not be read."
    if [ -e "$work/links" ]; then
        printf '<nav>\n%s\n</nav>\n' "$(cat "$work/links")"
        cat "$work/sections"
        omissions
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

write_page() {
    [ -n "$output" ] || [ ! -t 1 ] || fail 2 'the page is for a browser; add --output FILE.html'
    may_replace "$output" ||
        fail 2 "--output $output: that file is not a web page, and is left alone; give FILE.html"
    gather "$@"
    [ -e "$work/finished" ] || exit "$status"
    infer_opens
    can_draw=$(command -v gnuplot) drawn=0
    sections >"$work/sections"
    page >"$work/page" || exit 1
    if [ -n "$output" ]; then save "$work/page" "$output"; else cat "$work/page" || exit 1; fi
    return "$status"
}
