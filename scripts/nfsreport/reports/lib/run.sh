# Running a report: files, then unpacking, sorting if the report asks, awk, and gnuplot.
# Lines that start with "#nfsreport" tell read.awk what happened earlier in the pipeline.
# shellcheck shell=sh disable=SC2154 # The settings come from nfsreport.

producer() {
    case $(header "$1" reads) in
    nfstrace) echo 'rpcspy -r CAPTURE | nfstrace' ;;
    *) echo 'rpcspy -i INTERFACE' ;;
    esac
}

prepare() {
    awk=${AWK:-$(command -v mawk || command -v gawk || echo awk)}
    awk_flag=
    command -v "$awk" >/dev/null || fail 1 "cannot run $awk; install mawk or gawk"
    work=$(mktemp -d "${TMPDIR:-/tmp}/nfsreport.XXXXXX") || exit 1
    trap 'rm -rf "$work"' EXIT
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 141' PIPE
    trap 'exit 143' TERM
}

# run_awk REPORT FILE...: run the awk files over the library, with REPORT's header and the options.
run_awk() (
    NFSREPORT_READS=$(header "$1" reads)
    export NFSREPORT_READS NFSREPORT_NAME="$name" NFSREPORT_OPTIONS="$options" \
        NFSREPORT_FORMAT="$format" NFSREPORT_WORK="$work"
    shift
    set -- "$@" -f "$lib/finish.awk"
    for part in chart table text recent tally rank time record read options; do
        set -- -f "$lib/$part.awk" "$@"
    done
    [ -z "$awk_flag" ] || set -- "$awk_flag" "$@"
    [ -z "${live-}" ] || set -- -f "$lib/tick.awk" "$@"
    exec "$awk" "$@"
)

# Two bytes tell the encoding. They are read singly, so that a live pipe is not held up.
first_bytes() {
    dd bs=1 count=2 2>/dev/null | od -An -to1 | sed 's/ /\\0/g'
}

is_plain_file() {
    [ "$1" != - ] && [ -f "$1" ] && [ -r "$1" ] &&
        case $(first_bytes <"$1") in '\0037'* | '\037'[67]*) false ;; esac
}

unpack() {
    magic=$(first_bytes)
    case $magic in
    '\0037\0213') { printf %b "$magic" && cat; } | gzip -cd 2>/dev/null ;;
    '\0377\0376' | '\0376\0377') { printf %b "$magic" && cat; } | iconv -f UTF-16 -t UTF-8 ;;
    *) printf %b "$magic" && cat ;;
    esac
}

unreadable() {
    printf '\n#nfsreport unreadable %s\n' "$1"
}

feed() {
    for file in "$@"; do
        if [ "$file" = - ]; then
            printf '\n#nfsreport file standard input\n'
            unpack || unreadable 'it is damaged or cut short'
            continue
        fi
        printf '\n#nfsreport file %s\n' "$(printf %s "$file" | tr '\n' '?')"
        if [ ! -e "$file" ]; then
            unreadable 'no such file'
        elif [ -d "$file" ]; then
            unreadable 'this is a directory; name the trace files in it'
        elif [ ! -r "$file" ]; then
            unreadable 'no permission to read it'
        else
            unpack <"$file" || unreadable 'it is damaged or cut short'
        fi
    done
}

# analyse REPORT: run it on standard input, sorted first if its header asks.
analyse() {
    order=$(header "$1" order)
    if [ -z "$order" ]; then
        run_awk "$1" -f "$1"
        return
    fi
    [ -f "$lib/order-$order.awk" ] ||
        { complain "$1: the order is 'time' or 'sent', not '$order'" && return 2; }
    # Try the options on no input, so that a mistake does not wait for the sort.
    echo '#nfsreport stop' | run_awk "$1" -f "$1" >/dev/null
    [ $? -eq 1 ] || return 2
    {
        run_awk "$1" -f "$lib/order-$order.awk" || : >"$work/failed"
    } | {
        echo '#nfsreport sorted'
        sort || echo '#nfsreport stop'
    } | run_awk "$1" -f "$1" && [ ! -e "$work/failed" ]
}

# draw TERMINAL CHART...: write the charts, one below another, as one picture.
draw() {
    {
        printf 'set encoding utf8\nset terminal %s noenhanced background "white"\n' "$1"
        shift
        [ $# -eq 1 ] || echo "set multiplot layout $#,1"
        cat "$@"
        echo 'unset multiplot'
    } >"$work/script.gp"
    LC_ALL=C.UTF-8 gnuplot --default-settings "$work/script.gp"
}

save() {
    cat "$1" 2>/dev/null >"$2" || fail 1 "cannot write $2"
}

write_plot() {
    command -v gnuplot >/dev/null || fail 1 '--plot needs gnuplot; install the package gnuplot-nox'
    set -- "$work"/chart-*.gp
    [ -e "$1" ] || fail 1 "there is nothing to plot, so $plot was not written"
    case $plot in
    *.svg) terminal='svg font "sans-serif,13"' ;;
    *) terminal='pngcairo font "sans,10"' ;;
    esac
    draw "$terminal size 960,$((360 * $#))" "$@" >"$work/plot" ||
        fail 1 "gnuplot could not draw $plot"
    save "$work/plot" "$plot"
}

# Control-C ends `rpcspy | nfsreport` with a report on what has come so far.
outlast_interrupt() {
    [ "$*" = - ] && [ -p /dev/stdin ] || return 0
    trap 'complain "interrupted; the report covers the input up to then"' INT
    patient=yes
}

# cat does the writing, because mawk may crash on a full disk. Only 0, 1 and 2 are our statuses.
deliver() {
    { analyse "$report"; echo $? >"$work/status"; } | cat 2>/dev/null
    case $?:$(cat "$work/status") in
    141:*) exit 0 ;;
    0:0) ;;
    0:2) exit 2 ;;
    0:*) exit 1 ;;
    *) fail 1 'cannot write the report' ;;
    esac
}

gather() {
    outlast_interrupt "$@"
    if [ $# -eq 1 ] && is_plain_file "$1"; then
        # One plain file is read where it lies, which is quicker than through a pipe.
        (
            export NFSREPORT_INPUT="$1"
            exec <"$1"
            deliver
        )
    else
        feed "$@" | {
            [ -z "${patient-}" ] || trap '' INT
            deliver
        }
    fi
    status=$?
}

run_once() {
    gather "$@"
    if [ -n "$plot" ] && [ -e "$work/finished" ]; then
        write_plot
    fi
    return "$status"
}

# awk has no clock that can interrupt a read, so a mark joins the input every second (tick.awk).
tick() {
    while sleep 1 >/dev/null && printf '\001\n'; do :; done
}

run_live() {
    live=yes
    case $("$awk" -W version 2>/dev/null </dev/null) in mawk*) awk_flag=-Winteractive ;; esac
    [ ! -t 1 ] || options=${options}terminal=1$newline
    {
        tick 2>/dev/null &
        feed "$@"
        kill $!
    } | deliver
}
