# Running a report on its records: sorting if it asks for that, awk, and gnuplot.
# shellcheck shell=sh disable=SC2154,SC2034,SC2016 # Settings are shared; $awk is an awk.

producer() {
    case $(header "$1" reads) in
    nfstrace) echo 'rpcspy -r CAPTURE | nfstrace' ;;
    *) echo 'rpcspy -u --events -i INTERFACE' ;;
    esac
}

prepare() {
    awk=${AWK:-$(command -v mawk || command -v gawk || echo awk)}
    awk_flag=
    command -v "$awk" >/dev/null || fail 1 "cannot run $awk; install mawk or gawk"
    work=$(mktemp -d "${TMPDIR:-/tmp}/nfsreport.XXXXXX") || exit 1
    product=$(product_for "$report")
    size=$([ ! -t 1 ] || stty size 2>/dev/null </dev/tty)
    size=${size#* }
    export NFSREPORT_WIDTH="${COLUMNS:-${size:-0}}"
    trap 'rm -rf "$work"' EXIT
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 141' PIPE
    trap 'exit 143' TERM
}

# In KiB: what the machine can spare, within the limit of our control group.
free_memory() {
    "$awk" '/^MemAvailable:/ { free = $2 } /^[0-9]+$/ && $1 / 1024 < free { free = $1 / 1024 }
         END { printf "%.0f\n", free }' /proc/meminfo "$(
        [ -r /sys/fs/cgroup/memory.max ] && echo /sys/fs/cgroup/memory.max || echo /dev/null)"
}

# A report that keeps something for each file is stopped before it brings the machine down.
limit_memory() {
    [ -n "$(header "$1" memory)" ] || return 0
    NFSREPORT_MEMORY=${NFSREPORT_MEMORY:-$(free_memory)} NFSREPORT_EACH=$(header "$1" memory)
    export NFSREPORT_MEMORY NFSREPORT_EACH
}

# run_awk REPORT FILE...: run the awk files over the library, with REPORT's header and the options.
run_awk() (
    NFSREPORT_READS=$(header "$1" reads)
    export NFSREPORT_READS NFSREPORT_NAME="$name" NFSREPORT_OPTIONS="$options" \
        NFSREPORT_FORMAT="$format" NFSREPORT_WORK="$work"
    uses=$(header "$1" uses)
    limit_memory "$1"
    shift
    set -- "$@" -f "$lib/finish.awk"
    for part in $uses chart layout table text recent tally rank time record caveats select read options; do
        set -- -f "$lib/$part.awk" "$@"
    done
    [ -z "$awk_flag" ] || set -- "$awk_flag" "$@"
    [ -z "${live-}" ] || set -- -f "$lib/tick.awk" "$@"
    exec "$awk" "$@"
)

# analyse REPORT: run it on standard input, sorted first if its header asks.
analyse() {
    order=$(header "$1" order)
    if [ -z "$order" ]; then
        run_awk "$1" -f "$1"
        return
    fi
    [ -f "$lib/order-$order.awk" ] ||
        { complain "$1: the order is 'time' or 'sent', not '$order'" && : >"$work/usage" && return 2; }
    # Try the options on no input, so that a mistake does not wait for the sort.
    echo '#nfsreport stop' | run_awk "$1" -f "$1" >/dev/null
    [ $? -eq 1 ] || return 2
    {
        run_awk "$1" -f "$lib/order-$order.awk" || : >"$work/failed"
    } | {
        echo '#nfsreport sorted'
        sort || echo '#nfsreport stop'
    } | run_awk "$1" -f "$1"
}

set_terminal() {
    printf 'set encoding utf8\nset terminal %s noenhanced background "white"\n' "$1"
}

run_gnuplot() {
    LC_ALL=C.UTF-8 gnuplot --default-settings "$@"
}

# draw TERMINAL CHART...: write the charts, one below another, as one picture.
draw() {
    {
        set_terminal "$1"
        shift
        [ $# -eq 1 ] || echo "set multiplot layout $#,1"
        cat "$@"
        echo 'unset multiplot'
    } >"$work/script.gp"
    run_gnuplot "$work/script.gp"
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
    0:0) [ ! -e "$work/failed" ] || exit 1 ;;
    0:1) exit 1 ;;
    0:*) # awk's own status for a fatal error is 2 as well.
        [ ! -e "$work/usage" ] || exit 2
        fail 1 "$awk failed; if it ran out of memory, see MEMORY in nfsreport(1)"
        ;;
    *) fail 1 'cannot write the report' ;;
    esac
}

gather() {
    outlast_interrupt "$@"
    feed "$@" | {
        [ -z "${patient-}" ] || trap '' INT
        deliver
    }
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
    [ ! -t 1 ] || options=${options}terminal=1$newline
    if [ -f "$1" ] && [ "$1" != - ]; then
        feed "$@" | deliver
        return
    fi
    case $("$awk" -W version 2>/dev/null </dev/null) in mawk*) awk_flag=-Winteractive ;; esac
    {
        tick 2>/dev/null &
        feed "$@"
        kill $!
    } | deliver
}

# How the commands in a diagnosis name this input.
source_words() {
    printf '%s\n' "$keys$(printf '%s\n' "$@")" | "$awk" -v quote="'" '
        $0 == "-" { $0 = "TRACE" }
        /[^A-Za-z0-9._\/=:+-]/ { gsub(quote, quote "\\\\" quote quote); $0 = quote $0 quote }
        NR <= 8 { printf "%s%s", (NR > 1 ? " " : ""), $0 }
        NR == 9 { printf " ..." }'
}

# The rules are in nfstrace, since awk is too slow for them. It only selects, if that is asked for.
run_diagnose() {
    source=$(source_words "$@")
    outlast_interrupt "$@"
    if has_option only-; then
        feed "$@" | { analyse "$report" || : >"$work/failed"; }
    else
        feed "$@" | tell_unreadable
    fi | {
        set -- --diagnose --source="$source"
        [ "$format" != tsv ] || set -- "$@" --tsv
        ! has_option quiet= || set -- "$@" --quiet
        "$bin/nfstrace" "$@" >"$work/findings" || : >"$work/failed"
    }
    [ ! -e "$work/usage" ] || exit 2
    cat "$work/findings" && [ ! -e "$work/failed" ]
}
