#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What a request carries besides its data: whether it may wait, its cgroup and its write hint.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/cgroup.sh
. "$ROOT/tests/selftests/lib/cgroup.sh"
# shellcheck source=tests/selftests/lib/fio.sh
. "$ROOT/tests/selftests/lib/fio.sh"
# shellcheck source=tests/selftests/lib/origin.sh
. "$ROOT/tests/selftests/lib/origin.sh"

HITS=count=100,span=64K,writes=50,noflush

new_warm_cache() {
	new_slow_origin ssd
	new_cache 1M "${LAZY[@]}" policy lru
	read_pages 0 16
}

test_hits_succeed_with_rwf_nowait() {
	new_warm_cache
	run_load "$DEV" "$HITS,nowait"
	expect_eq "$(count refused)" 0 'requests refused'
	run_load "$DEV" "$HITS,nowait,depth=8"
	expect_eq "$(count refused)" 0 'requests refused through libaio'
	expect_eq $(($(counter read_hits) + $(counter write_hits))) 200 hits
}

test_hits_through_io_uring_need_no_worker_thread() {
	new_warm_cache
	run_load "$DEV" "$HITS,uring,depth=8"
	expect_eq "$(count workers)" 0 "io_uring's workers"
	expect_eq $(($(counter read_hits) + $(counter write_hits))) 100 hits
}

# io_uring first tries each request without waiting, and repeats it if that is refused. The origin
# has room for two, so many are.
test_data_verifies_through_io_uring_on_a_crowded_origin() {
	local mode

	new_slow_origin ssd request_us=200 depth=2 memory=1
	new_cache 256K shards 2
	for mode in "${MODES[@]}"; do
		fio_pass "$mode" ioengine=io_uring iodepth=16 \
			"exec_prerun=echo $mode >$SYS/mode && cat $SYS/mode >>used && :"
	done | fio_verify "$DEV" 2 2100
	expect_eq "$(paste -sd ' ' used)" "$(printf '%s\n' "${MODES[@]}" | sed p | paste -sd ' ')" modes
	expect_stat read_errors 0
	expect_stat write_errors 0
}

# Besides plain requests, there are large ones and ones that must wait for each other.
test_misses_and_writes_are_charged_to_their_cgroup() {
	local mode

	new_slow_origin ssd
	for mode in "${MODES[@]}"; do
		new_cgroup "$mode"
		new_cache 1M mode "$mode" policy lru
		slow_put read_bytes 0
		slow_put write_bytes 0
		in_cgroup "$mode" load "$DEV" count=10 count=20,writes=100,start=16G \
			count=4,writes=50,size=2M,depth=2,start=32G \
			count=40,writes=50,size=6K,span=12K,depth=8,start=48G
		expect_num "$(slow_get read_bytes)" '>' 40960 'bytes read'
		expect_num "$(slow_get write_bytes)" '>' 81920 'bytes written'
		expect_eq "$(charged "$mode" rbytes)" "$(slow_get read_bytes)" "bytes read in $mode"
		expect_eq "$(charged "$mode" wbytes)" "$(slow_get write_bytes)" "bytes written in $mode"
		dm_remove cache
	done
}

test_writeback_is_charged_to_the_writer_and_not_to_whoever_flushes() {
	local name

	new_slow_origin ssd
	for name in one two flusher; do
		new_cgroup "$name"
	done
	new_cache 1M "${LAZY[@]}" policy lru
	in_cgroup one load "$DEV" count=10,writes=100,noflush
	in_cgroup two load "$DEV" count=20,writes=100,noflush,start=16G
	expect_stat dirty_pages 30
	in_cgroup flusher sync "$DEV"
	expect_eq "$(charged one wbytes)" $((10 * 4096)) "the first writer's bytes"
	expect_eq "$(charged two wbytes)" $((20 * 4096)) "the second writer's bytes"
	expect_eq "$(charged flusher wbytes)" 0 "the flusher's bytes"
}

test_pages_are_written_back_after_their_cgroup_has_gone() {
	new_slow_origin ssd memory=1
	new_cgroup gone
	new_cache 1M "${LAZY[@]}"
	in_cgroup gone stamp write "$DEV" 0 64 1
	expect_stat dirty_pages 8
	remove_cgroup gone
	sync "$DEV"
	stamp check "$ORIGIN" 0 64 1
}

test_write_hints_reach_the_origin() {
	local mode hint=2

	new_slow_origin ssd
	[[ -e $SLOW/slow/write_hints ]] || skip 'this kernel has no write hints'
	for mode in "${MODES[@]}"; do
		new_cache 1M mode "$mode" policy lru
		slow_put write_hints 0
		load "$DEV" "count=8,writes=100,hint=$hint"
		expect_eq "$(slow_get write_hints)" $((1 << hint++)) "the mask of hints seen in $mode"
		[[ $mode != writeback ]] || expect_stat writeback_pages 8
		dm_remove cache
	done
}

tap_main "$@"
