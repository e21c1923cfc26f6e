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

# limited OPTION VALUE ARGUMENT...: mlcache under a ulimit.
limited() {
	(ulimit "$1" "$2" && exec "$PLAIN_BIN/mlcache" "${@:3}")
}
