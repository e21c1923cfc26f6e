#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A power cut at every flush and FUA write that reaches the origin: see helpers/replay_log.c.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

LOG=/dev/ram1

# From the top: the cache, dm-delay, dm-log-writes, a RAM disk. dm-delay passes requests on one at
# a time and the RAM disk completes them at once, so the log has them in their true order. Flushes
# are delayed less than writes, so one that did not wait for a write overtakes it.
new_logged_origin() {
	local log=/dev/mapper/log

	load_module brd rd_nr=2 rd_size=131072
	dm_create log "0 6147 log-writes /dev/ram0 $LOG"
	dm_create origin "0 6147 delay $log 0 0 $log 0 8 $log 0 1"
	use_origin /dev/mapper/origin 6147
}

# cut_power MODE REQUESTS [OPTION...]: leaves replay_log's figures in $counts.
cut_power() {
	new_logged_origin
	new_cache 512K mode "$1" shards 2
	check "$DEV" "$ORIGIN" --log /dev/mapper/log --history history --sync 20 --requests "${@:2}"
	expect_num "$(count controls)" '>' 0 'changes to the cache'
	dmsetup remove cache origin log
	counts=$(replay_log "$LOG" history)
	note "$counts"
	expect_num "$(count points)" '>' 20 'crash points'
	expect_num "$(count acknowledged)" '>' 0 'flushes and FUA writes that were acknowledged'
	echo "$counts" >/run/counts
}

test_no_crash_point_loses_acknowledged_data_in_write_back() {
	cut_power writeback 800 --keep-mode
}

test_nor_while_the_mode_changes() {
	cut_power writethrough 800 --control 40
}

# soak POINTS: one round in two keeps to write-back, and the threads vary from 2 to 8.
soak() {
	local points=0 acknowledged=0 options

	while ((points < $1)); do
		options=(--threads $((2 << ++SEED / 2 % 3)) --sync 35 --control 200)
		((SEED % 2)) || options+=(--keep-mode)
		tap_test "seed $SEED ${options[*]}" cut_power writeback 3000 "${options[@]}"
		((!tap_failed)) || tap_done
		counts=$(</run/counts)
		((points += $(count points), acknowledged += $(count acknowledged)))
	done
	echo "# power loss: $points crash points, $acknowledged acknowledged flushes and FUA writes"
	tap_done
}

[[ ${1:-} != --soak ]] || soak "$2"

tap_main "$@"
