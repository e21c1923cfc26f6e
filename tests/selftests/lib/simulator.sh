# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Compares the module's counters with the simulator's, on top of devices.sh.

# shellcheck source=tests/lib/csv.sh
. "$ROOT/tests/lib/csv.sh"

# simulate TRACE [OPTION...]: print "POLICY READ-HITS READ-MISSES WRITE-HITS WRITE-MISSES" lines.
simulate() {
	OMP_NUM_THREADS=1 mlcache sim --csv "$@" |
		field policy read_hits read_misses write_hits write_misses
}

# The same four of the cache.
hits_and_misses() {
	echo "$(<"$SYS/stats/read_hits") $(<"$SYS/stats/read_misses")" \
		"$(<"$SYS/stats/write_hits") $(<"$SYS/stats/write_misses")"
}
