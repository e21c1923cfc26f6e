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

REPLAY_UNDER=()
SIMULATED=(read_hits read_misses write_hits write_misses evictions read_requests read_waits
	origin_reads origin_writes origin_read_pages origin_write_pages)

# simulate_all TRACE [OPTION...]: print a line for each policy, with its name, those counters, and then
# the requests and the bytes that the origin reads and writes.
simulate_all() {
	OMP_NUM_THREADS=1 mlcache sim --csv "$@" |
		field policy "${SIMULATED[@]}" origin_reads origin_read_bytes origin_writes origin_write_bytes
}

# replay_and_count ORIGIN-STAT TRACE [OPTION...]: replay on the new cache $DEV, with the output in
# the file "replayed". Set $COUNTED to the same numbers, of which the last four are from the
# origin's own file in /sys/block.
replay_and_count() {
	local before after name value

	read -ra before <"$1"
	"${REPLAY_UNDER[@]}" mlcache replay "$2" "$DEV" --overwrite --verify "${@:3}" >replayed 2>errors ||
		fail "$(<errors)"
	read -ra after <"$1"
	COUNTED=''
	for name in "${SIMULATED[@]}"; do
		read -r value <"$SYS/stats/$name"
		COUNTED+="$value "
	done
	COUNTED+="$((after[0] - before[0])) $(((after[2] - before[2]) * 512))"
	COUNTED+=" $((after[4] - before[4])) $(((after[6] - before[6]) * 512))"
}
