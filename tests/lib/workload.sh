# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# shellcheck source=tests/lib/csv.sh
. "$ROOT/tests/lib/csv.sh"

# hot_and_scan SEED ROUNDS [PERCENT-WRITES]: print a trace in which LRU does badly with 128 pages.
# Each round is one of 100 hot pages, and the next 8 KiB of a scan that never comes back. It needs a
# disk of 1 MiB, and 8 KiB a round.
hot_and_scan() {
	awk -v state="$1" -v rounds="$2" -v writes="${3:-0}" '
		function below(limit) {
			state = state * 16807 % 2147483647
			return state % limit
		}
		BEGIN {
			print "version,time,op,size,lbn"
			for (i = 0; i < rounds; i++) {
				print "1," i "," (below(100) < writes ? "2a" : "28") ",4096," 16 * below(100)
				print "1," i ",28,8192," 2048 + 16 * i
			}
		}'
}

# twice_and_scan ROUNDS: print a trace in which only the size of a request tells what comes back.
# Each round reads a new page, the one of 100 rounds ago for the last time, and 8 KiB of a scan. It
# needs a disk of 1 MiB, and 16 KiB a round.
twice_and_scan() {
	awk -v rounds="$1" 'BEGIN {
		print "version,time,op,size,lbn"
		for (i = 0; i < rounds; i++) {
			print "1," i ",28,4096," 2048 + 32 * i
			print "1," i ",28,4096," (i < 100 ? 16 * i : 2048 + 32 * (i - 100))
			print "1," i ",28,8192," 2048 + 32 * i + 16
		}
	}'
}

# simulated_misses TRACE SIZE POLICY [SIM-OPTION...]
simulated_misses() {
	mlcache sim "$1" --size "$2" --policy "$3" --csv "${@:4}" | field misses
}
