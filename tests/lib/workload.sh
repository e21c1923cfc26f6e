# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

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

# simulated_misses TRACE SIZE POLICY [SIM-OPTION...]
simulated_misses() {
	mlcache sim "$1" --size "$2" --policy "$3" --csv "${@:4}" | awk -F, '
		NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
		NR == 2 { print $column["misses"] }'
}
