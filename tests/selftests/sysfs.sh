#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The files under /sys/block/dm-N/mlcache/.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

# refuse FILE VALUE: the write must fail, change nothing, and name the file in the kernel's log.
refuse() {
	local before

	before=$(<"$SYS/$1")
	! echo "$2" 2>/dev/null >"$SYS/$1" || fail "$1 accepted '$2'"
	expect_eq "$(<"$SYS/$1")" "$before" "$1"
	expect_contains "$(kernel_log)" "${1#params/}" "the kernel's log for $1='$2'"
}

# expect_hits FIRST COUNT: these pages must all be resident.
expect_hits() {
	local misses

	misses=$(<"$SYS/stats/read_misses")
	read_pages "$1" "$2"
	expect_stat read_misses "$misses"
}

# metadata_of POLICY: print its bytes a page, rounded up.
metadata_of() {
	local pages=$(($(<"$SYS/size") / 4096))

	put policy "$1"
	echo $((($(<"$SYS/stats/metadata_bytes") + pages - 1) / pages))
}

test_a_bad_value_is_refused_by_name_and_changes_nothing() {
	new_origin 8M
	new_cache 1M policy mlclock shards 4
	kernel_log >/dev/null
	refuse policy belady
	refuse policy ''
	refuse mode sideways
	refuse size 0
	refuse size -1M
	refuse size 4097
	refuse size 8K
	refuse size 1Mx
	refuse size 99999999999999999999T
	refuse dirty_ratio 101
	refuse dirty_ratio half
	refuse dirty_background_ratio -1
	refuse dirty_expire_ms 1.5
	refuse bypass_kb -4
	refuse readahead_kb 4x
	refuse fetch 1
	refuse params/learning_rate 2
	refuse params/learning_rate 1e-3
}

test_the_counters_count_pages_and_requests() {
	new_origin 8M
	new_cache 1M policy lru shards 1
	dd if="$DEV" of=/dev/null bs=64k count=1 iflag=direct status=none
	read_pages 12 6
	write_pages 17 3
	expect_stat read_hits 4
	expect_stat read_misses 18
	expect_stat write_hits 1
	expect_stat write_misses 2
	expect_stat origin_reads 3
	expect_stat origin_writes 3
	expect_stat resident_pages 20
	expect_stat dirty_pages 0
}

test_every_policy_takes_over_the_contents() {
	local policy

	new_origin 8M
	new_cache 1M mode writeback shards 2 dirty_expire_ms 0 flush_target_ms 0
	read_pages 0 40
	write_pages 250 16
	for policy in $(policies); do
		put policy "$policy"
		expect_contains "$(<"$SYS/policy")" "[$policy]"
		expect_stat resident_pages 56
	done
	expect_hits 0 40
	expect_hits 250 16
}

test_params_are_those_of_the_current_policy() {
	new_origin 8M
	new_cache 1M policy lru
	[[ ! -e $SYS/params/learning_rate ]] || fail "lru has a learning rate"
	put policy mlclock
	put params/learning_rate 0.125
	put params/weight_age -2.5
	expect_eq "$(get params/learning_rate) $(get params/weight_age)" '0.125 -2.5'
	put policy lru
	[[ ! -e $SYS/params/learning_rate ]] || fail "mlclock's params are still there"
}

test_leaving_writeback_cleans_the_cache_and_keeps_the_contents() {
	local mode

	new_origin 8M
	new_cache 1M shards 1 dirty_expire_ms 0 flush_target_ms 0
	for mode in writethrough writearound; do
		put mode writeback
		write_pages 0 16
		expect_stat dirty_pages 16
		put mode "$mode"
		eventually stat_is dirty_pages == 0
		expect_hits 0 16
		expect_eq "$(checksum "$ORIGIN" 0 128)" "$(checksum "$DEV" 0 128)" "the origin's checksum"
	done
}

test_writearound_admits_no_written_page() {
	new_origin 8M
	new_cache 1M mode writearound
	read_pages 0 4
	write_pages 0 16
	expect_stat resident_pages 4
}

test_growing_keeps_the_contents_and_makes_room() {
	new_origin 8M
	new_cache 256K policy lru shards 1
	read_pages 0 64
	put size 1M
	read_pages 64 192
	expect_stat resident_pages 256
	expect_hits 0 256
}

test_shrinking_keeps_the_best_pages_and_writes_back_the_rest() {
	local before

	new_origin 8M
	new_cache 1M policy lru shards 1 mode writeback dirty_expire_ms 0 flush_target_ms 0
	write_pages 0 40
	before=$(checksum "$DEV" 0 320)
	read_pages 100 64
	put size 256K
	expect_stat resident_pages 64
	expect_hits 100 64
	expect_eq "$(checksum "$ORIGIN" 0 320)" "$before" "the origin's checksum"
}

test_metadata_is_within_64_bytes_a_page_for_lru_and_128_for_mlclock() {
	local lru mlclock

	new_origin 1G
	new_cache 64M
	lru=$(metadata_of lru)
	mlclock=$(metadata_of mlclock)
	note "bytes of metadata a page: lru $lru, mlclock $mlclock"
	expect_num "$lru" '>' 0 lru
	expect_num "$lru" '<=' 64 lru
	expect_num "$mlclock" '<=' 128 mlclock
}

test_metadata_does_not_grow_with_the_origin() {
	local small

	new_origin 8M
	new_cache 4M
	small=$(counter metadata_bytes)
	dm_remove cache
	new_disk large 3T
	use_origin /dev/mapper/large
	new_cache 4M
	expect_stat metadata_bytes "$small"
}

tap_main "$@"
