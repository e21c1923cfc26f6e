#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mlcache replay on real devices, and the module against the simulator.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/simulator.sh
. "$ROOT/tests/selftests/lib/simulator.sh"
# shellcheck source=tests/lib/iolog.sh
. "$ROOT/tests/lib/iolog.sh"

# expect_as_simulated POLICIES SIZE [KEY VALUE]...: replay the file "trace" under each policy.
expect_as_simulated() {
	local policy expected stat compared=0 settings=("${@:3}") options=() i

	for ((i = 0; i < ${#settings[@]}; i += 2)); do
		options+=(--set "${settings[i]}=${settings[i + 1]}")
	done
	stat=$(block_dir origin)/stat
	simulate_all trace --policy "$1" --size "$2" --origin-size $((SECTORS * 512)) --mode writethrough \
		"${options[@]}" >simulated
	while read -r policy expected; do
		new_cache "$2" policy "$policy" "${settings[@]}"
		replay_and_count "$stat" trace
		expect_eq "$COUNTED" "$expected" "the counters of $policy with ${settings[*]}"
		[[ " ${settings[*]}" != *' bypass_kb'* ]] || expect_num "$(counter bypassed_pages)" '>' 0
		[[ " ${settings[*]}" != *' readahead_kb'* ]] || expect_num "$(counter readahead_hits)" '>' 0
		dm_remove cache
		compared=$((compared + 1))
	done <simulated
	expect_eq "$compared" "$(wc -w <<<"${1//,/ }")" 'the number of policies'
}

# The origin ends inside a page, and passes each request on as it is. It is in RAM, and the replay
# gives way to the cache's workers, so that even a readahead has ended before the next request.
use_streams() {
	local sectors=$((4 * 2048 + 3))

	load_module brd rd_nr=1 rd_size=8192
	dm_create origin "0 $sectors linear /dev/ram0 0"
	use_origin /dev/mapper/origin "$sectors"
	REPLAY_UNDER=(taskset 1 chrt --idle 0)
	streams_iolog 300 "$sectors" >trace
	new_cache 64K
	ALL=$(policies)
	ALL=${ALL// /,}
	dm_remove cache
}

test_every_policy_counts_what_the_simulator_and_the_origin_count() {
	use_streams
	expect_as_simulated "$ALL" 768K shards 1
}

test_so_it_does_with_bypass() {
	use_streams
	expect_as_simulated "$ALL" 768K shards 1 bypass_kb 66
}

test_so_it_does_with_readahead() {
	use_streams
	expect_as_simulated "$ALL" 768K shards 1 readahead_kb 64
}

test_so_it_does_with_bypass_and_readahead() {
	use_streams
	expect_as_simulated "$ALL" 768K shards 1 bypass_kb 66 readahead_kb 64
}

test_so_it_does_with_either_way_to_fetch() {
	use_streams
	expect_as_simulated lru,lfu 768K shards 1 fetch span
	expect_as_simulated forecast 768K shards 1 fetch exact
}

test_discards_long_writes_shards_and_write_around_count_as_simulated() {
	random_iolog 600 8 | grep -v sync >trace
	new_origin 8M
	expect_as_simulated clock,lfu,forecast 256K shards 1
	expect_as_simulated mlclock,s3fifo 256K shards 3 mode writearound
}

test_many_jobs_verify_on_a_write_back_cache_of_4096_byte_sectors() {
	random_iolog 1000 4 >trace
	new_origin 4M 4096
	new_cache 256K mode writeback
	expect_match "$(mlcache replay trace "$DEV" --overwrite --verify --jobs 8)" ': 0 mismatches'
}

test_one_corrupted_byte_is_caught_and_its_sector_named() {
	new_disk disk 1M
	dm_create bad '0 5 linear /dev/mapper/disk 0
5 1 flakey /dev/mapper/disk 5 0 1 5 corrupt_bio_byte 300 w 0 0
6 2042 linear /dev/mapper/disk 6'
	iolog 'write 0 8192' 'read 0 8192' >trace
	expect_failure 1 'request 2: sector 5 differs' \
		mlcache replay trace /dev/mapper/bad --overwrite --verify
	expect_contains "$stdout" 'verified 16 sectors: 1 mismatches'
}

test_a_write_to_the_wrong_place_is_caught() {
	new_disk disk 1M
	dm_create bad $'0 8 linear /dev/mapper/disk 0\n8 8 linear /dev/mapper/disk 0'
	iolog 'write 0 512' 'write 4096 512' 'read 0 512' >trace
	expect_failure 1 'sector 0 holds the data of sector 8' \
		mlcache replay trace /dev/mapper/bad --overwrite --verify
}

test_a_failing_device_ends_the_replay_and_one_in_use_is_not_overwritten() {
	iolog 'read 0 512' 'write 0 512' >trace
	new_origin 1M
	new_cache 64K
	expect_failure 1 'in use by /dev/mapper/cache' mlcache replay trace "$ORIGIN" --overwrite
	switch_origin error
	expect_failure 1 'request 1, at sector 0: Input/output error' mlcache replay trace "$DEV"
}

tap_main "$@"
