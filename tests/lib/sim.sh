# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of "mlcache sim" share. Source it instead of tap.sh.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"
# shellcheck source=tests/lib/csv.sh
. "$ROOT/tests/lib/csv.sh"

export OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive

# write_trace FORMAT TRAITS COUNT
write_trace() {
	"$ROOT/tests/lib/write_trace.py" "$@" "${SEED:-1}"
}

# counts TRACE [OPTION...]: every count of a small lru cache, as CSV.
counts() {
	mlcache sim "$@" --policy lru --size 20 --csv
}

# sums TRACE [OPTION...]: its requests, and the blocks that they touch.
sums() {
	mlcache sim "$@" --policy lru --size 20 --json | jq -r '.trace as $trace | .results[0] |
		"\($trace.requests) requests, \(.read_hits + .read_misses) read, " +
		"\(.write_hits + .write_misses) written, \($trace.distinct_blocks) distinct"'
}

# reads SUMS CONTENT [OPTION...]
reads() {
	printf %b "$2" >trace
	expect_status 0 sums trace "${@:3}"
	expect_eq "$stdout" "$1" "the sums of '$2'"
}

# agree TRAITS FORMAT...: each is detected, and counts as the plain CSV does.
agree() {
	local format expected

	expected=$(write_trace csv "$1" 600 | counts -)
	for format in "${@:2}"; do
		write_trace "$format" "$1" 600 >trace
		expect_status 0 counts trace
		expect_contains "$stderr" "format ${format%:*} ("
		expect_eq "$stdout" "$expected" "$format"
	done
}

# refused TEXT CONTENT [OPTION...]
refused() {
	printf %b "$2" >bad
	expect_failure 1 "$1" counts bad "${@:3}"
	expect_eq "$stdout" ''
}

# limited OPTION VALUE ARGUMENT...: mlcache under a ulimit.
limited() {
	(ulimit "$1" "$2" && exec "$PLAIN_BIN/mlcache" "${@:3}")
}
