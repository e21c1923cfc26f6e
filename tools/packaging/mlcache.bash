# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for mlcache and the SVM programs. Commands, options and policies come from their help.

_mlcache_offer() {
	local word

	for word; do
		[[ $word != "$cur"* ]] || COMPREPLY+=("$word")
	done
	[[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
}

# _mlcache_offer_output COMMAND...: offer the lines that COMMAND prints.
_mlcache_offer_output() {
	local lines

	mapfile -t lines < <("$@" 2>/dev/null)
	_mlcache_offer "${lines[@]}"
}

_mlcache_commands() {
	"$program" --help | awk '/^  [a-z]/ { print $1 } END { print "help" }'
}

_mlcache_options() {
	"$program" "$command" --help | grep -E '^ +-' | grep -oE -- '--[a-z][a-z-]*' | sort -u
	echo --help
}

_mlcache_policies() {
	"$program" create --help | awk 'listing { print $1 } /^Policies:/ { listing = 1 }'
}

_mlcache_formats() {
	"$program" "$command" --help |
		awk '/^ +--format / { listing = 1; next } !/^ +[a-z]/ { listing = 0 } listing' | xargs -n 1
}

_mlcache_caches() {
	"$program" list | awk 'NR > 1 { print $1 }'
}

_mlcache_keys() {
	"$program" set "$1" | sed 's/=.*/=/'
}

# _mlcache_choices KEY: the words that a setting takes, which the help lists on the line below it.
_mlcache_choices() {
	"$program" set --help | awk -v key="$1" '
		found && sub(/; at first.*/, "") { gsub(/[ (]/, ""); gsub(/,/, "\n"); print }
		{ found = $1 == key }'
}

_mlcache_configured() {
	compgen -G '/etc/mlcache/*.conf' | sed 's|.*/||; s/\.conf$//'
}

# Whether the help shows a value after this option, as in "-s, --size SIZE".
_mlcache_takes_value() {
	[[ $1 =~ ^--?[a-z][a-z-]*$ ]] &&
		"$program" "$command" --help 2>/dev/null | grep -qE -- "^ +(-., )?$1(, --[a-z-]+)? [^ ]"
}

# _mlcache_value OPTION-OR-KEY
_mlcache_value() {
	case ${1#--} in
	-m) _mlcache_offer_output _mlcache_choices mode ;;
	policy | -p) _mlcache_offer_output _mlcache_policies ;;
	format) _mlcache_offer_output _mlcache_formats ;;
	output | -o | model | html | svg) _filedir ;;
	*) _mlcache_offer_output _mlcache_choices "${1#--}" ;;
	esac
}

# _mlcache_argument EARLIER-ARGUMENT...
_mlcache_argument() {
	case $command:$#:${1-} in
	help:0:*) _mlcache_offer_output _mlcache_commands ;;
	model:0:*) _mlcache_offer load save show ;;
	model:1:load | model:1:save | remove:0:* | stat:0:* | set:0:* | flush:0:* | record:0:* | tune:0:*)
		_mlcache_offer_output _mlcache_caches
		;;
	start:0:* | stop:0:* | check:0:*) _mlcache_offer_output _mlcache_configured ;;
	set:*) _mlcache_offer_output _mlcache_keys "$1" ;;
	create:1:* | replay:* | sim:* | train:* | model:1:show | model:2:load | model:2:save)
		_filedir
		;;
	esac
}

_mlcache() {
	# shellcheck disable=SC2034 # _init_completion sets them all
	local cur prev words cword program=$1 command arguments=() i

	_init_completion -n = || return
	command=${words[1]}
	if ((cword == 1)); then
		_mlcache_offer_output _mlcache_commands
		_mlcache_offer --help --version
	elif [[ $cur == *=* ]]; then
		prev=${cur%%=*} cur=${cur#*=}
		_mlcache_value "$prev"
	elif _mlcache_takes_value "$prev"; then
		_mlcache_value "$prev"
	elif [[ $cur == -* ]]; then
		_mlcache_offer_output _mlcache_options
	else
		for ((i = 2; i < cword; i++)); do
			[[ ${words[i]} == -* ]] || _mlcache_takes_value "${words[i - 1]}" ||
				arguments+=("${words[i]}")
		done
		_mlcache_argument "${arguments[@]}"
	fi
}

_mlcache_svm_options() {
	"$program" --help | sed -n 's/^  \(--[a-z-]*\|-[a-zA-Z]\).*/\1/p'
	echo --help
}

_mlcache_svm() {
	# shellcheck disable=SC2034 # _init_completion sets them all
	local cur prev words cword program=$1

	_init_completion || return
	case $prev:$cur in
	--format:*) _mlcache_offer auto libsvm csv ;;
	--header:*) _mlcache_offer auto yes no ;;
	--label-column:*) _mlcache_offer first last none ;;
	--layout:*) _mlcache_offer auto dense sparse binary ;;
	--simd:*) _mlcache_offer avx512 avx2 portable ;;
	*:-*) _mlcache_offer_output _mlcache_svm_options ;;
	*) _filedir ;;
	esac
}

complete -F _mlcache mlcache
complete -F _mlcache_svm mlcache-svm-train mlcache-svm-predict mlcache-svm-scale
