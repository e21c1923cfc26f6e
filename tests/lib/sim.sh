# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of "mlcache sim" share. Source it instead of tap.sh.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

export OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive

# write_trace FORMAT TRAITS COUNT
write_trace() {
	"$ROOT/tests/lib/write_trace.py" "$@" "${SEED:-1}"
}

# counts TRACE [OPTION...]: every count of a small lru cache, as CSV.
counts() {
	mlcache sim "$@" --policy lru --size 20 --csv
}

# field NAME: that column of the CSV on standard input.
field() {
	awk -F, -v name="$1" '
		NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i; next }
		{ print $column }
		END { exit !column }'
}

# limited OPTION VALUE ARGUMENT...: mlcache under a ulimit.
limited() {
	(ulimit "$1" "$2" && exec "$PLAIN_BIN/mlcache" "${@:3}")
}
