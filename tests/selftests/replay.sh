#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mlcache replay on real devices, and the module against the simulator.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/simulator.sh
. "$ROOT/tests/selftests/lib/simulator.sh"
# shellcheck source=tests/lib/iolog.sh
. "$ROOT/tests/lib/iolog.sh"

# expect_as_simulated POLICIES MODE SHARDS
expect_as_simulated() {
	local policy expected compared=0

	random_iolog 600 8 >trace
	new_origin 8M
	simulate trace --policy "$1" --size 256K --mode "$2" --shards "$3" >simulated
	while read -r policy expected; do
		new_cache 256K policy "$policy" mode "$2" shards "$3"
		mlcache replay trace "$DEV" --overwrite --verify &>log || fail "$(<log)"
		expect_eq "$(hits_and_misses)" "$expected" "the counters of $policy"
		dm_remove cache
		compared=$((compared + 1))
	done <simulated
	expect_eq "$compared" "$(wc -w <<<"${1//,/ }")" 'the number of policies'
}

test_every_policy_counts_what_the_simulator_counts() {
	local all

	new_origin 1M
	new_cache 64K
	all=$(policies)
	dm_remove cache
	dm_remove origin
	expect_as_simulated "${all// /,}" writethrough 1
}

test_shards_and_write_around_count_what_the_simulator_counts() {
	expect_as_simulated mlclock,s3fifo writearound 3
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
