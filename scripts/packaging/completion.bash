# shellcheck shell=bash
# Bash completion for rpcspy, nfstrace, nfsreport and nfslfu.
# Options and the kinds of their values are read from --help, so they cannot fall behind.

# _nfstrace_tools_offer ARGUMENT...: add what compgen finds for the word being typed.
_nfstrace_tools_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$word")
}

_nfstrace_tools_files() {
	compopt -o filenames 2>/dev/null
	_nfstrace_tools_offer "$1"
}

# _nfstrace_tools_value OPTION PLACEHOLDER DESCRIPTION
_nfstrace_tools_value() {
	local interfaces=(/sys/class/net/*) list='^of ([a-z,]+)'
	case $1:$2 in
	*:FILE | *:KEYFILE | *:TEMPLATE) _nfstrace_tools_files -f ;;
	*:IFACE) _nfstrace_tools_offer -W "any ${interfaces[*]##*/}" ;;
	*:USER) _nfstrace_tools_offer -u ;;
	*:HOST | *:HOSTS) _nfstrace_tools_offer -A hostname ;;
	*:\{*) _nfstrace_tools_offer -W "${2//[\{,\}]/ }" ;;
	--detail:*) _nfstrace_tools_offer -W 'brief normal full' ;;
	--rules:*) _nfstrace_tools_offer -W 'model paper' ;;
	--sort:*) _nfstrace_tools_offer -W 'calls bytes' ;;
	*) [[ $3 =~ $list ]] && _nfstrace_tools_offer -W "${BASH_REMATCH[1]//,/ }" ;;
	esac
}

_nfstrace_tools() {
	local command=${1/#\~/$HOME} word=$2 previous=$3 line names=() report=()
	local option='^ +((-[[:alpha:]]), )?(--[a-z-]+)( ([^ ]+))? *(.*)'
	COMPREPLY=()

	# Bash splits --option=value into three words.
	if [[ $previous == = ]]; then
		previous=${COMP_WORDS[COMP_CWORD - 2]}
	fi
	if [[ ${command##*/} == nfsreport ]]; then
		if ((COMP_CWORD > 1)); then
			report=("${COMP_WORDS[1]}")
		elif [[ $word != -* ]]; then
			_nfstrace_tools_offer -W "$("$command" --list 2>/dev/null)"
			[[ $word == */* ]] && _nfstrace_tools_files -f
			return 0
		fi
	fi

	while IFS= read -r line; do
		[[ $line =~ $option ]] || continue
		names+=("${BASH_REMATCH[3]}")
		if [[ ${BASH_REMATCH[5]} && ($previous == "${BASH_REMATCH[3]}" ||
			$previous == "${BASH_REMATCH[2]:-none}") ]]; then
			_nfstrace_tools_value "${BASH_REMATCH[3]}" "${BASH_REMATCH[5]}" "${BASH_REMATCH[6]}"
			return 0
		fi
	done < <("$command" "${report[@]}" --help 2>/dev/null)

	# rpcspy's operands are a filter, not files.
	if [[ $word == -* || ${command##*/} == rpcspy ]]; then
		_nfstrace_tools_offer -W "${names[*]}"
	elif [[ ${command##*/} == nfslfu ]]; then
		_nfstrace_tools_files -d
	else
		_nfstrace_tools_files -f
	fi
}

complete -F _nfstrace_tools rpcspy nfstrace nfsreport nfslfu
