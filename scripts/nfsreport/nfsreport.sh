#!/bin/sh
# nfsreport: the command line. A report is an awk file whose opening comment says what it reads and
# which options it takes. lib/input.sh brings it records, and lib/run.sh runs it.
# shellcheck source-path=SCRIPTDIR
set -u

version=@VERSION@
bin=$(dirname "$(readlink -f "$0")")
reports=$bin/../share/nfstrace-tools/reports
lib=$reports/lib
sql=$reports/clickhouse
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
    while IFS= read -r comment || [ -n "$comment" ]; do
        case $comment in
        "# $2:"*)
            comment=${comment#*:}
            printf '%s\n' "${comment#"${comment%%[! ]*}"}"
            ;;
        '#'*) ;;
        *) return ;;
        esac
    done <"$1"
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

selection_options() {
    cat <<END
      --from TIME         from this time: epoch seconds, [DATE] HH:MM[:SS], +5m
      --to TIME           up to this time
      --client HOST       only these clients, between commas
      --server HOST       only these servers
      --uid UID           only these uids or principals
      --under PATH        only this file, or the files below this directory
END
}

key_options() {
    cat <<END
      --keytab FILE       for a capture under Kerberos, as in rpcspy
      --keylog FILE       for a capture under TLS, as in rpcspy
END
}

table_options() {
    [ "$1" = page ] || [ "$1" = stream ] ||
        echo '      --tsv               print a header and tab-separated rows'
    [ -n "$1" ] || echo '      --plot FILE         also draw FILE.svg or FILE.png, with gnuplot'
}

help() {
    cat <<END
usage: nfsreport REPORT [options] [FILE...]
Answer a question about captures or traces, in the files or on standard input.
Start with: nfsreport diagnose CAPTURE
END
    list_reports rpcspy 'About calls'
    list_reports nfstrace 'About opens'
    list_reports either 'About either'
    cat <<END

nfsreport REPORT --help gives a report's options, and --list only the names.
REPORT may also be an awk file of your own. The manual is nfsreport(1).
END
}

# A report that declares one of the common options gives it its own meaning.
accepted_options() {
    {
        options_of "$report"
        table_options "$mode"
        selection_options
        key_options
        [ ! -e "$sql/${name##*/}.sql" ] || clickhouse_options
    } | {
        seen=
        while IFS= read -r line; do
            word=${line#"${line%%-*}"}
            case $seen in *" ${word%% *} "*) ;; *) printf '%s\n' "$line" ;; esac
            seen="$seen ${word%% *} "
        done
    }
}

report_help() {
    printf 'usage: nfsreport %s [options] [FILE...]\n%s\n' "$name" "$(header "$report" question)"
    echo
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
    --output) output=$2 && export NFSREPORT_OUTPUT="$2" ;;
    --keytab | --keylog) keys=$keys$1=$2$newline ;;
    --clickhouse) url=$2 ;;
    --credentials) credentials=$2 ;;
    --plot)
        case $2 in *.svg | *.png) plot=$2 ;; *) fail 2 "--plot $2: give a .svg or .png file" ;; esac
        ;;
    *)
        case $2 in *"$newline"*) fail 2 "$1: give a value of one line" ;; esac
        options_of "$report" | grep -q -e "^ *$1 " || set -- "--only-${1#--}" "$2"
        options=$options${1#--}=$2$newline
        ;;
    esac
}

[ -d "$lib" ] || fail 1 "the reports are not in $reports; run make, or make install"
# shellcheck source=reports/lib/input.sh
. "$lib/input.sh"
# shellcheck source=reports/clickhouse/client.sh
. "$sql/client.sh"
# shellcheck source=reports/lib/run.sh
. "$lib/run.sh"
# shellcheck source=reports/lib/page.sh
. "$lib/page.sh"

case ${1-} in
'') fail 2 'name a report, as in: nfsreport top TRACE; nfsreport --help lists them' ;;
-h | --help) help; exit ;;
--list) report_names; exit ;;
--version) echo "nfsreport $version"; exit ;;
-*) fail 2 "$1: name a report first; see nfsreport --help" ;;
esac
name=$1
shift
find_report
mode=$(header "$report" mode)

# Options may stand anywhere. Each file moves to the end of the list, so that only files remain.
format=text options='' plot='' output='' only_files='' keys='' url='' credentials=''
left=$#
while [ "$left" -gt 0 ]; do
    word=$1
    shift
    left=$((left - 1))
    case $only_files$word in
    --) only_files=yes ;;
    -h | --help) report_help; exit ;;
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

prepare
if [ "$name" = load ]; then
    run_load "$@"
    exit
elif [ -n "$url" ]; then
    run_sql "$@"
    exit
fi
[ $# -gt 0 ] || set -- -
for word; do
    [ "$word" != - ] || [ ! -t 0 ] ||
        fail 2 "name a capture or a trace, or pipe one in: $(producer "$report") | nfsreport $name"
done
case $name:$mode in
diagnose:*) run_diagnose "$@" ;;
*:page) write_page "$@" ;;
*:live | *:stream) run_live "$@" ;;
*) run_once "$@" ;;
esac
