#!/bin/sh
# nfsreport: the command line. A report is an awk file whose opening comment says what it reads and
# which options it takes; lib/run.sh runs it, and lib/page.sh gathers several into one page.
# shellcheck source-path=SCRIPTDIR
set -u

version=@VERSION@
reports=$(dirname "$(readlink -f "$0")")/../share/nfstrace-tools/reports
lib=$reports/lib
newline='
'
export LC_ALL=C
unset POSIXLY_CORRECT # It would take strftime away from gawk.

complain() {
    printf 'nfsreport: %s\n' "$1" >&2
}

fail() {
    complain "$2"
    exit "$1"
}

# header FILE KEY: the value of a "# KEY: value" line in a report's opening comment.
header() {
    sed -n -e '/^#/!q' -e "s/^# $2: *//p" "$1"
}

options_of() {
    sed -n -e '/^#/!q' -e 's/^# *--/      --/p' "$1"
}

report_names() {
    for file in "$reports"/*.awk; do
        file=${file##*/}
        printf '%s\n' "${file%.awk}"
    done
}

# list_reports INPUT TITLE
list_reports() {
    printf '\n%s:\n' "$2"
    for each in $(report_names); do
        [ "$(header "$reports/$each.awk" reads)" != "$1" ] ||
            printf '  %-12s%s\n' "$each" "$(header "$reports/$each.awk" question)"
    done
}

common_options() {
    cat <<END
      --tsv               print a header and tab-separated rows
      --plot FILE         also draw FILE.svg or FILE.png, with gnuplot
END
}

help() {
    cat <<END
usage: nfsreport REPORT [options] [FILE...]
Answer a question about a trace, read from the files or standard input, gzipped or not.
REPORT is a name below, or the path of an awk file of your own.
END
    list_reports rpcspy 'From the records of rpcspy'
    list_reports nfstrace 'From the records of nfstrace'
    list_reports either 'From either'
    printf '\nOptions:\n'
    common_options
    cat <<END
      --list              list the names of the reports
      --help              show this text, or after REPORT that report's options
      --version           show the version
END
    for each in $(report_names); do
        own=$(options_of "$reports/$each.awk")
        [ -z "$own" ] || printf '\nOptions of %s:\n%s\n' "$each" "$own"
    done
    printf '\nThe manual is nfsreport(1).\n'
}

# The page has no single table or plot, and a live screen has no plot.
accepted_options() {
    options_of "$report"
    case $(header "$report" mode) in
    page) ;;
    live) common_options | grep -v -e --plot ;;
    *) common_options ;;
    esac
}

report_help() {
    printf 'usage: nfsreport %s [options] [FILE...]\n%s\n' "$name" "$(header "$report" question)"
    printf 'It reads the records of %s.\n\n' \
        "$(header "$report" reads | sed 's/either/rpcspy or nfstrace/')"
    accepted_options
    printf '\nThe manual is nfsreport(1).\n'
}

find_report() {
    case $name in
    */* | *.awk) report=$name ;;
    *) report=$reports/$name.awk ;;
    esac
    if [ -f "$report" ] && [ -r "$report" ]; then
        case $(header "$report" reads) in rpcspy | nfstrace | either) return ;; esac
        case $name in
        *.awk) fail 2 "$name: a report starts with '# reads: rpcspy' or '# reads: nfstrace'" ;;
        esac
    fi
    [ ! -f "$name" ] || fail 2 "name a report first, as in: nfsreport summary $name"
    fail 2 "there is no report '$name'; nfsreport --help lists them"
}

# Print "flag" or "value" for an option that the report takes.
kind_of_option() {
    accepted_options | while read -r word next _; do
        [ "$word" = "$1" ] || continue
        case $next in [A-Z]*) echo value ;; *) echo flag ;; esac
    done
}

set_option() {
    case $1 in
    --tsv) format=tsv ;;
    --output) output=$2 ;;
    --plot)
        case $2 in *.svg | *.png) plot=$2 ;; *) fail 2 "--plot $2: give a .svg or .png file" ;; esac
        ;;
    *)
        case $2 in *"$newline"*) fail 2 "$1: give a value of one line" ;; esac
        options=$options${1#--}=$2$newline
        ;;
    esac
}

[ -d "$lib" ] || fail 1 "the reports are not in $reports; run make, or make install"
# shellcheck source=reports/lib/run.sh
. "$lib/run.sh"
# shellcheck source=reports/lib/page.sh
. "$lib/page.sh"

case ${1-} in
'') fail 2 'name a report, as in: nfsreport top TRACE; nfsreport --help lists them' ;;
--help) help; exit ;;
--list) report_names; exit ;;
--version) echo "nfsreport $version"; exit ;;
-*) fail 2 "$1: name a report first; see nfsreport --help" ;;
esac
name=$1
shift
find_report

# Options may stand anywhere. Each file moves to the end of the list, so that only files remain.
format=text options='' plot='' output='' only_files=''
left=$#
while [ "$left" -gt 0 ]; do
    word=$1
    shift
    left=$((left - 1))
    case $only_files$word in
    --) only_files=yes ;;
    --help) report_help; exit ;;
    --version) echo "nfsreport $version"; exit ;;
    -?*)
        case $(kind_of_option "${word%%=*}"):$word in
        flag:*=*) fail 2 "$word: that option takes no value; see nfsreport $name --help" ;;
        flag:*) set_option "$word" 1 ;;
        value:*=*) set_option "${word%%=*}" "${word#*=}" ;;
        value:*)
            case ${1-} in --* | -[A-Za-z]*) left=0 ;; esac
            [ "$left" -gt 0 ] || fail 2 "$word needs a value; see nfsreport $name --help"
            set_option "$word" "$1"
            shift
            left=$((left - 1))
            ;;
        *) fail 2 "unknown option $word; see nfsreport $name --help" ;;
        esac
        ;;
    *) set -- "$@" "$word" ;;
    esac
done

[ $# -gt 0 ] || set -- -
for word; do
    [ "$word" != - ] || [ ! -t 0 ] ||
        fail 2 "name a trace file, or pipe one in: $(producer "$report") | nfsreport $name"
done
prepare
case $(header "$report" mode) in
page) write_page "$@" ;;
live) run_live "$@" ;;
*) run_once "$@" ;;
esac
