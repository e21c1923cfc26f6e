# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# TAP for tests written in bash. A test is a function whose name says what it promises:
#
#	# shellcheck source=tests/lib/tap.sh
#	. "$(dirname "$0")/../lib/tap.sh"
#
#	test_a_missing_trace_is_named() {
#		expect_failure 1 'absent.csv' mlcache sim absent.csv --policy lru --size 10
#	}
#
#	tap_main "$@"
#
# tap_main runs every test_* function in the order written, or those named on the command line.
# Each runs in a subshell under "set -e -o pipefail", in an empty directory of its own, and its
# output is shown only if it fails. The sanitized programs are on PATH; set BIN for others.

ROOT=${ROOT:-$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)}
SHARED=${MLCACHE_SHARED:-$(dirname "$ROOT")/shared}
BIN=${BIN:-$ROOT/build/san/bin}
# shellcheck disable=SC2034 # for the tests
{
	DATA=$ROOT/tests/data
	PLAIN_BIN=$ROOT/build/bin # sanitizers cannot start under "ulimit -v"
}
PATH=$BIN:$PATH

# By default a sanitizer exits with 1, which would pass for an expected failure.
export ASAN_OPTIONS=exitcode=99${ASAN_OPTIONS:+:$ASAN_OPTIONS}
export UBSAN_OPTIONS=exitcode=99:print_stacktrace=1${UBSAN_OPTIONS:+:$UBSAN_OPTIONS}
export LC_ALL=C

# fail MESSAGE: end the test as failed. This counts even from a subshell or a background job.
fail() {
	echo "$*" >&2
	: >"$tap_dir/failed"
	exit 1
}

# skip REASON: end the test as skipped.
skip() {
	echo "$*" >"$tap_dir/skipped"
	exit 0
}

# note TEXT: a line to show even if the test passes, such as a seed or a measured figure.
note() {
	echo "# $*" >>"$tap_dir/notes"
}

# defer COMMAND...: run COMMAND when the test ends, however it ends; the last deferred goes first.
defer() {
	tap_deferred=("$(printf '%q ' "$@")" "${tap_deferred[@]}")
}

# need_shared [FILE...]: skip unless these are in $SHARED. CI must not skip, so there it fails.
need_shared() {
	local file

	for file in "${@:-.}"; do
		[[ -e $SHARED/$file ]] && continue
		[[ ${CI:-} == true ]] && fail "$SHARED/$file is missing"
		skip "needs ../shared/$file"
	done
}

# run COMMAND...: set $status, $stdout and $stderr, without failing.
run() {
	status=0
	"$@" >"$tap_dir/stdout" 2>"$tap_dir/stderr" || status=$?
	stdout=$(<"$tap_dir/stdout")
	stderr=$(<"$tap_dir/stderr")
}

# expect_status STATUS COMMAND...: as run, but COMMAND must exit with STATUS.
expect_status() {
	run "${@:2}"
	((status == $1)) || fail "'${*:2}' exited with $status, not $1:"$'\n'"$stdout"$'\n'"$stderr"
}

# expect_failure STATUS TEXT COMMAND...: COMMAND must exit with STATUS, with TEXT in its stderr.
expect_failure() {
	expect_status "$1" "${@:3}"
	expect_contains "$stderr" "$2" "stderr of '${*:3}'"
}

# expect_eq ACTUAL EXPECTED [WHAT]
expect_eq() {
	[[ $1 == "$2" ]] || fail "${3:-value} is '$1', not '$2'"
}

# expect_contains ACTUAL TEXT [WHAT]
expect_contains() {
	[[ $1 == *"$2"* ]] || fail "${3:-text} lacks '$2': $1"
}

# expect_match ACTUAL REGEX [WHAT]
expect_match() {
	[[ $1 =~ $2 ]] || fail "${3:-text} does not match '$2': $1"
}

# expect_num A OPERATOR B [WHAT]: compare two numbers, whole or not, with < <= == != >= or >.
expect_num() {
	local number='^-?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?$'

	[[ $1 =~ $number && $3 =~ $number ]] || fail "${4:-value}: '$1' and '$3' are not both numbers"
	awk "BEGIN { exit !($1 $2 $3) }" || fail "${4:-value} is $1, which is not $2 $3"
}

tap_run_deferred() {
	local result=$? command

	trap - ERR
	set +e
	for command in "${tap_deferred[@]}"; do
		eval "$command" || { echo "clean-up failed: $command" >&2 && result=1; }
	done
	exit "$result"
}

# tap_test NAME COMMAND...: run one test; for tests made in a loop. Finish with tap_done.
# Bash ignores "set -e" under "if", "&&" and "||", so never call this there.
tap_test() {
	local name=$1 tap_dir result

	tap_dir=$(mktemp -d) && mkdir "$tap_dir/work" || exit 1
	((tap_count++)) || echo "TAP version 13"
	(
		tap_deferred=()
		set -eE -o pipefail
		shopt -s inherit_errexit
		trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $? from: $BASH_COMMAND" >&2' ERR
		trap tap_run_deferred EXIT
		cd "$tap_dir/work"
		"${@:2}"
	) >"$tap_dir/log" 2>&1 </dev/null
	result=$?

	[[ -e $tap_dir/notes ]] && cat "$tap_dir/notes"
	if ((result)) || [[ -e $tap_dir/failed ]]; then
		awk '{ print "# " $0 }' "$tap_dir/log"
		echo "not ok $tap_count $name"
		tap_failed=1
	elif [[ -e $tap_dir/skipped ]]; then
		echo "ok $tap_count $name # SKIP $(<"$tap_dir/skipped")"
	else
		echo "ok $tap_count $name"
	fi
	rm -rf --one-file-system "$tap_dir"
}

# tap_done: print the plan and exit.
tap_done() {
	echo "1..$tap_count"
	exit $((tap_failed || !tap_count))
}

# tap_main [FUNCTION...]
tap_main() {
	local tests=("$@") test name

	if ((!$#)); then
		mapfile -t tests < <(sed -n 's/^\(test_[A-Za-z0-9_]*\) *().*/\1/p' "$0")
	fi
	for test in "${tests[@]}"; do
		name=${test#test_}
		tap_test "${name//_/ }" "$test"
	done
	tap_done
}

tap_count=0
tap_failed=0
