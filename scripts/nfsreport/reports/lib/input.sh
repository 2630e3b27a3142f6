# From files to records: tell what the files are, and run the stages that the report needs.
# Lines that start with "#nfsreport" tell read.awk what happened earlier in the pipeline.
# shellcheck shell=sh disable=SC2154,SC2034,SC2016 # Settings are shared; $awk is an awk.

has_option() {
    case $newline$options in *"$newline"$1*) ;; *) return 1 ;; esac
}

# A stage has said what went wrong. The report goes on with the records that came, and fails.
stage() {
    "$@" || [ $? -gt 128 ] || : >"$work/failed"
}

identify() {
    "$bin/nfstrace" --identify "$1" 2>/dev/null || echo text
}

# A pipe cannot be read twice, so what is taken to know its kind is kept, and given back later.
identify_stream() {
    : >"$work/head"
    while dd bs=65536 count=1 2>/dev/null >"$work/more" && [ -s "$work/more" ]; do
        cat "$work/more" >>"$work/head"
        kind=$(identify "$work/head")
        [ "$kind" = unknown ] && [ "$(wc -c <"$work/head")" -lt 4000000 ] || return 0
    done
}

# With a key, the summary says which key is wrong or missing.
spy() {
    for file; do
        shift
        set -- "$@" -r "$file"
    done
    [ -n "$keys" ] || set -- -q "$@"
    rest=$keys
    while [ -n "$rest" ]; do
        set -- "${rest%%"$newline"*}" "$@"
        rest=${rest#*"$newline"}
    done
    # An open is inferred from the calls that were answered.
    [ "$product" = opens ] || set -- -u "$@"
    stage "$bin/rpcspy" -n --events "$@"
}

# What the report is to read, given calls: opens, or calls as they are, with paths or with findings.
product_for() {
    if [ "$(header "$1" reads)" = nfstrace ]; then
        echo opens
    elif [ "$(header "$1" needs)" = findings ]; then
        echo findings
    elif [ "$(header "$1" needs)" = paths ] || has_option 'only-under=' || has_option 'by=*file'; then
        echo paths
    else
        echo calls
    fi
}

fold_calls() {
    trap '' INT
    stage "$bin/nfstrace" --fold-into="$work"
}

infer() {
    case $product in
    opens) stage "$bin/nfstrace" -q --paths --blind-spots -- "$@" ;;
    paths) stage "$bin/nfstrace" -q --annotate -- "$@" ;;
    folded) stage "$bin/nfstrace" -q --annotate -- "$@" | fold_calls ;;
    findings) stage "$bin/nfstrace" -q --annotate --diagnose -- "$@" ;;
    esac
}

unreadable() {
    printf '#nfsreport unreadable %s\n' "$1"
}

unpack() {
    for file; do
        [ "$file" = - ] && shown='standard input' || shown=$(printf %s "$file" | tr '\n' '?')
        printf '#nfsreport file %s\n' "$shown"
        if [ "$file" != - ] && [ ! -e "$file" ]; then
            unreadable 'no such file'
        elif [ -d "$file" ]; then
            unreadable 'this is a directory; name the trace files in it'
        elif [ "$file" != - ] && [ ! -r "$file" ]; then
            unreadable 'no permission to read it'
        elif ! "$bin/nfstrace" --unpack="$file" 2>"$work/why"; then
            [ ! -s "$work/why" ] || unreadable "$(sed 's/^nfstrace: //' "$work/why")"
        fi
    done
}

# Where no awk follows to do it. nfstrace takes the marks for comments.
tell_unreadable() {
    { tee /dev/fd/3 | grep '^#nfsreport ' >"$work/marks"; } 3>&1
    "$awk" '$2 == "file" { file = substr($0, 17) }
         $2 == "unreadable" { print "nfsreport: " file ": " substr($0, 23); bad = 1 }
         END { exit bad }' "$work/marks" >&2 || : >"$work/failed"
}

# Without a last line that is still being written.
whole_lines() {
    unpack "$@" | tell_unreadable | sed -e 1d -e '/^#unended$/,$d'
}

convert() {
    for file; do
        [ "$file" = - ] || [ -e "$file" ] || { complain "$file: no such file" && return 1; }
        iconv -f UTF-16 -t UTF-8 -- "$file" || return
    done
}

feed_converted() {
    work=$work/converted
    mkdir -p "$work" && feed -
}

feed_kind() {
    case $kind:$product in
    capture:calls) spy "$@" ;;
    capture:*) spy "$@" | infer - ;;
    utf16:*) stage convert "$@" | feed_converted ;;
    calls:calls) unpack "$@" ;;
    calls:*) if [ "$name" = load ]; then whole_lines "$@" | infer -; else infer "$@"; fi ;;
    *) unpack "$@" ;;
    esac
}

# feed FILE...: write the records of the kind that $product names. The first file shows their kind.
feed() {
    kind=text
    for file; do
        [ "$file" = - ] || [ -s "$file" ] || [ -p "$file" ] && break
    done
    if [ -f "$file" ] && [ "$file" != - ]; then
        kind=$(identify "$file")
        feed_kind "$@"
    elif [ "$file" = - ]; then
        identify_stream
        cat "$work/head" - | feed_kind "$@"
    elif [ $# -eq 1 ] && [ -p "$file" ]; then
        feed - <"$file"
    else
        feed_kind "$@"
    fi
}
