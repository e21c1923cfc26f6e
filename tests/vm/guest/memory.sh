#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tests of tests/vm/memory.sh.

# shellcheck source=tests/selftests/lib/checks.sh
. "$ROOT/tests/selftests/lib/checks.sh"

# figure FILE KEY: print a number from a table in /proc.
figure() {
	local key value

	while read -r key value _; do
		[[ $key != "$2" ]] || echo "$value"
	done <"$1"
}

available_mib() {
	echo $(($(figure /proc/meminfo MemAvailable:) / 1024))
}

exhaust_memory() {
	until [[ -e enough ]]; do
		hog $(($(available_mib) + 40)) || :
	done 2>/dev/null
}

test_requests_complete_while_memory_runs_out() {
	local before hogs

	new_origin 4M
	new_cache 1M mode writeback
	echo 1 >/proc/sys/vm/overcommit_memory
	before=$(figure /proc/vmstat oom_kill)
	exhaust_memory &
	hogs=$!
	defer wait "$hogs"
	defer touch enough
	until (($(figure /proc/vmstat oom_kill) > before)); do
		check "$DEV" "$ORIGIN" --control 0 --requests 500 --seed $((SEED++))
	done
}

test_swap_on_the_cached_device_keeps_memory_intact() {
	new_origin 512M
	new_cache 2M mode writeback
	mkswap --quiet "$DEV"
	swapon "$DEV"
	defer swapoff "$DEV"
	hog $(($(available_mib) + 16))
	expect_num "$(counter writeback_pages)" '>' 1024 'pages swapped out to the origin'
	expect_num "$(counter read_misses)" '>' 512 'pages swapped in from it'
}

tap_main "$@"
