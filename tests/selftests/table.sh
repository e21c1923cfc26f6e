#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Table lines, status, suspend, resume and reload.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

# refuse TABLE TEXT: the table must fail to load over "cache", with TEXT in the kernel's log.
refuse() {
	local log

	dmsetup reload cache --table "$1" 2>/dev/null && fail "the table was accepted: $1"
	log=$(kernel_log)
	expect_contains "${log,,}" "${2,,}" "the kernel's log for '$1'"
}

# A cache with 16 dirty pages that nothing will write back of its own accord.
new_dirty_cache() {
	new_origin 8M
	new_cache 1M mode writeback policy lru shards 1 dirty_expire_ms 0 flush_target_ms 0
	write_pages 0 16
	expect_stat dirty_pages 16
}

test_a_bad_table_is_refused_by_name_and_changes_nothing() {
	local table start

	new_origin 8M
	new_cache 1M
	table=$(dmsetup table cache)
	start="0 $SECTORS mlcache $ORIGIN"
	kernel_log >/dev/null

	refuse "$start" expected
	refuse "$start lots" size
	refuse "$start 0" size
	refuse "$start 2049" size
	refuse "0 $SECTORS mlcache /dev/absent 2048" origin
	refuse "0 $((SECTORS + 8)) mlcache $ORIGIN 2048" shorter
	refuse "$start 2048 4 mode writeback" argument
	refuse "$start 2048 1 mode" "'mode' has no value"
	refuse "$start 2048 2 mode writeback extra" argument
	refuse "$(cache_table 1M mode sideways)" sideways
	refuse "$(cache_table 1M policy belady)" belady
	refuse "$(cache_table 1M colour blue)" colour
	refuse "$(cache_table 1M shards 0)" shards
	refuse "$(cache_table 1M shards 65)" shards
	refuse "$(cache_table 8K shards 4)" shard
	refuse "$(cache_table 1M dirty_ratio 101)" dirty_ratio
	refuse "$(cache_table 1M policy mlclock learning_rate 7)" learning_rate
	refuse "$(cache_table 1M policy lru learning_rate 0.1)" learning_rate

	expect_eq "$(dmsetup table cache)" "$table"
	read_pages 0 1
}

test_a_cache_larger_than_memory_is_refused_without_an_oom_kill() {
	local size kills

	new_origin 64G
	new_cache 1M
	kills=$(grep oom_kill /proc/vmstat)
	kernel_log >/dev/null
	for size in 2000M 32G; do
		refuse "$(cache_table "$size")" memory
		! echo "$size" >"$SYS/size" || fail "the cache grew to $size"
		expect_contains "$(kernel_log)" memory
	done
	expect_eq "$(get size)" $((1 << 20)) size
	expect_eq "$(grep oom_kill /proc/vmstat)" "$kills"
}

test_a_zoned_origin_is_refused() {
	load_module null_blk zoned=1 zone_size=4 gb=1
	use_origin /dev/nullb0
	kernel_log >/dev/null
	expect_status 1 dmsetup create cache --table "$(cache_table 1M)"
	expect_contains "$(kernel_log)" zoned
}

test_the_table_recreates_the_device_as_it_now_is() {
	local table files settings

	new_origin 8M
	new_cache 1M policy lru shards 2
	put policy mlclock
	put mode writeback
	put size 2M
	put params/learning_rate 0.25
	put dirty_ratio 70
	put dirty_background_ratio 10
	put dirty_expire_ms 1234
	put bypass_kb 4096
	put readahead_kb 128
	put fetch SPAN
	expect_eq "$(get fetch)" span fetch
	files=(policy mode size shards params/learning_rate dirty_{ratio,background_ratio,expire_ms}
		{bypass,readahead}_kb fetch)
	settings=$(cd "$SYS" && grep . "${files[@]}")
	table=$(dmsetup table cache)

	dm_remove cache
	dm_create cache "$table"
	use_cache cache
	expect_eq "$(cd "$SYS" && grep . "${files[@]}")" "$settings"
	expect_eq "$(dmsetup table cache)" "$table"
}

test_status_agrees_with_sysfs() {
	local file line

	new_dirty_cache
	read_pages 8 20
	line="$(dmsetup status cache) "
	expect_contains "$line" 'mlcache mode writeback policy lru pages 256 '
	expect_contains "$line" ' read_hits 8 read_misses 12 '
	for file in "$SYS"/stats/*; do
		expect_contains "$line" " ${file##*/} $(<"$file") "
	done
}

test_suspend_writes_back_and_resume_keeps_the_contents() {
	local before

	new_dirty_cache
	before=$(checksum "$DEV" 0 128)
	dmsetup suspend --nolockfs cache
	expect_eq "$(checksum "$ORIGIN" 0 128)" "$before" "the origin's checksum"
	dmsetup resume cache
	expect_stat dirty_pages 0
	expect_eq "$(checksum "$DEV" 0 128)" "$before" "the cache's checksum"
	expect_stat read_misses 0
}

test_io_waits_for_resume() {
	new_dirty_cache
	dmsetup suspend --nolockfs cache
	stamp write "$DEV" 800 8 1 &
	eventually grep -qs blkdev_write_iter "/proc/$!/stack"
	expect_stat write_misses 16
	dmsetup resume cache
	wait $!
	expect_stat write_misses 17
}

test_a_reload_takes_new_settings_and_loses_no_dirty_data() {
	local before

	new_dirty_cache
	before=$(checksum "$DEV" 0 128)
	dm_reload cache "$(cache_table 2M policy clock)"
	expect_eq "$(get mode)" writethrough
	expect_eq "$(get size)" $((2 << 20))
	expect_contains "$(get policy)" '[clock]'
	expect_eq "$(checksum "$DEV" 0 128)" "$before" "the cache's checksum"
	expect_eq "$(checksum "$ORIGIN" 0 128)" "$before" "the origin's checksum"
}

test_a_cache_can_be_put_in_and_taken_out_of_an_open_device() {
	local before

	new_origin 8M
	dm_create cache "0 $SECTORS linear $ORIGIN 0"
	use_cache cache
	exec 3<"$DEV"
	defer eval 'exec 3<&-'
	dm_reload cache "$(cache_table 1M mode writeback)"
	write_pages 0 16
	before=$(checksum "$DEV" 0 128)
	dm_reload cache "0 $SECTORS linear $ORIGIN 0"
	[[ ! -e $SYS ]] || fail "$SYS is still there"
	expect_eq "$(checksum "$DEV" 0 128)" "$before" checksum
}

test_pages_beyond_16_tib_are_not_taken_for_low_ones() {
	local high=$((1 << 32)) low_sum high_sum

	new_disk ends 2M
	dm_create origin "0 2048 linear /dev/mapper/ends 0
2048 $((high * 8 - 2048)) zero
$((high * 8)) 2048 linear /dev/mapper/ends 2048"
	use_origin /dev/mapper/origin
	new_cache 1M mode writeback
	write_pages 0 8
	low_sum=$(checksum "$DEV" 0 64)
	write_pages "$high" 8
	high_sum=$(checksum "$DEV" $((high * 8)) 64)
	expect_stat write_hits 0
	dm_remove cache
	expect_eq "$(checksum /dev/mapper/ends 0 64)" "$low_sum" 'the low checksum'
	expect_eq "$(checksum /dev/mapper/ends 2048 64)" "$high_sum" 'the high checksum'
}

tap_main "$@"
