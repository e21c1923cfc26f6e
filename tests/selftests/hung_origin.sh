#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What must not wait for the origin. It is made to hang, so that any wait is for ever.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/origin.sh
. "$ROOT/tests/selftests/lib/origin.sh"

# expect_returns COMMAND...: it succeeds while the origin hangs.
expect_returns() {
	"$@" &
	eventually has_ended $!
	wait $!
}

waits_or_has_ended() {
	has_ended "$1" || is_blocked "$1"
}

# expect_hits_during COMMAND...: COMMAND starts while a miss hangs, and hits in the same shard go on.
# The miss is at 1 MiB, and the hits are below that.
expect_hits_during() {
	local miss command

	new_slow_origin cloud request_us=100 size_mb=1024
	new_cache 1M "${LAZY[@]}" policy lru shards 1
	read_pages 0 16
	dirty_pages 16 4
	hang_origin
	read_pages 256 1 &
	miss=$!
	eventually slow_is pending == 1
	"$@" &
	command=$!
	eventually waits_or_has_ended "$command"

	expect_returns load "$DEV" count=16,sequential count=4,sequential,writes=100,start=64K,noflush
	expect_stat read_hits 16
	expect_stat write_hits 4
	release_origin
	wait "$miss"
	wait "$command"
}

test_hits_go_on_during_a_slow_miss_and_a_change_of_policy() {
	expect_hits_during put policy mlclock
	expect_contains "$(get policy)" '[mlclock]'
}

test_hits_go_on_during_a_slow_miss_and_growth() {
	expect_hits_during put size 4M
	expect_eq "$(get size)" $((4 << 20)) size
}

test_hits_go_on_during_a_slow_miss_and_shrinking() {
	expect_hits_during put size 256K
	expect_eq "$(get size)" $((256 << 10)) size
}

test_hits_go_on_during_a_slow_miss_and_a_large_discard() {
	expect_hits_during load /dev/mapper/cache discards=100,start=1M,size=512M,span=512M
	expect_num "$(slow_get discards)" '>' 0 'discards at the origin'
}

# Each of these writes shares a page with the next, but no sector.
test_writes_to_different_sectors_of_a_page_do_not_wait_for_each_other() {
	local mode job

	new_slow_origin cloud request_us=100
	for mode in writethrough writearound; do
		for job in skew=512 size=512; do
			new_cache 1M mode "$mode"
			hang_origin
			load "$DEV" "count=32,depth=32,writes=100,sequential,$job" &
			eventually slow_is pending == 32
			release_origin
			wait $!
			dm_remove cache
		done
	done
}

stop_and_start() {
	dmsetup suspend cache
	dmsetup resume cache
	dmsetup suspend --noflush cache
	dmsetup resume cache
	dm_reload cache "$(cache_table 2M mode "$1")"
	dmsetup remove cache
}

test_a_clean_idle_cache_leaves_its_origin_alone_at_suspend_reload_and_removal() {
	local mode before

	new_slow_origin ssd
	for mode in "${MODES[@]}"; do
		new_cache 1M mode "$mode"
		before=$(slow_get flushes)
		load "$DEV" count=20,writes=50
		expect_num "$(slow_get flushes)" '>' "$before" 'flushes of the origin'
		before=$(slow_requests)
		stop_and_start "$mode"
		expect_eq "$(slow_requests)" "$before" "the origin's count of requests, in $mode"
	done
}

test_the_command_removes_a_clean_cache_from_a_dead_origin() {
	new_slow_origin ssd
	new_cache 1M mode writeback
	load "$DEV" count=20,writes=50
	hang_origin
	expect_returns mlcache remove cache
}

# Until the origin is flushed, pages that were written back may be in its volatile cache.
test_a_cache_that_was_cleaned_in_the_background_still_flushes_at_removal() {
	new_slow_origin ssd
	new_cache 1M "${LAZY[@]}"
	dirty_pages 0 4
	put dirty_expire_ms 1
	eventually stat_is dirty_pages == 0
	dm_remove cache
	expect_num "$(slow_get flushes)" '>' 0 'flushes of the origin'
}

# suspend_over_dead_origin COMMAND...: COMMAND runs first, with the origin already dead.
suspend_over_dead_origin() {
	new_slow_origin ssd memory=1
	new_cache 1M "${LAZY[@]}"
	dirty_pages 3 8
	hang_origin
	"$@"
	expect_returns dmsetup suspend --noflush --nolockfs cache
	expect_eq "$(<"$SYS/../dm/suspended")" 1 suspended
	expect_stat dirty_pages 8

	expect_returns dmsetup resume cache
	expect_returns expect_holds "$DEV"
	release_origin
	sync "$DEV"
	expect_holds "$ORIGIN"
}

test_suspend_without_a_flush_does_not_wait_for_a_dead_origin() {
	suspend_over_dead_origin :
}

start_writeback() {
	put dirty_expire_ms 1
	eventually slow_is pending '>' 0
}

test_nor_for_a_writeback_that_is_stuck_in_it() {
	suspend_over_dead_origin start_writeback
}

submitted_all() {
	has_ended "$1" || grep -qs read_events "/proc/$1"/task/*/stack
}

# The origin accepts one request, so a second that was sent to it would put its submitter to sleep.
test_a_request_that_may_not_wait_does_not_wait_for_room_in_the_origin() {
	local mode

	new_slow_origin cloud request_us=100 depth=1
	for mode in "${MODES[@]}"; do
		new_cache 1M mode "$mode"
		hang_origin
		read_pages 0 1 &
		eventually slow_is pending == 1
		load "$DEV" count=32,depth=32,writes=50,nowait,noflush &
		eventually submitted_all $!
		release_origin
		wait $!
		wait
		dm_remove cache
	done
}

tap_main "$@"
