#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tests of tests/vm/slow_origin.sh. They count the origin's requests. The kind "disk" serves one
# at a time in 8 ms, so there 125 requests are a second. tools/bench/origin has the times.

# shellcheck source=tests/selftests/lib/checks.sh
. "$MLCACHE_ROOT/tests/selftests/lib/checks.sh"
# shellcheck source=tests/selftests/lib/cgroup.sh
. "$ROOT/tests/selftests/lib/cgroup.sh"
# shellcheck source=tests/selftests/lib/origin.sh
. "$ROOT/tests/selftests/lib/origin.sh"

export WATCH=slow
COPY=count=24,writes=100,size=1M,sequential,buffered
WRITER=writes=100,depth=8,noflush

# expect_between VALUE LEAST MOST WHAT
expect_between() {
	note "$4: $1"
	(($2 <= $1 && $1 <= $3)) || fail "$4 is $1, which is not from $2 to $3"
}

# expect_near VALUE TRUTH WHAT: within a quarter.
expect_near() {
	expect_between "$1" $(($2 * 3 / 4)) $(($2 * 5 / 4)) "$3"
}

# expect_as_bare SLACK JOB...: during the last job the origin serves at most 1.25 times as many
# requests as with no cache, and SLACK more.
expect_as_bare() {
	local bare mode

	run_load "$ORIGIN" "${@:2}"
	bare=$(count served)
	for mode in "${MODES[@]}"; do
		new_cache 4M mode "$mode"
		run_load "$DEV" "${@:2}"
		expect_between "$(count served)" 0 $((bare * 5 / 4 + $1)) "requests in $mode, for $bare"
		dm_remove cache
	done
}

test_the_slow_disk_takes_the_time_that_it_is_given() {
	new_slow_origin cloud request_us=2000 kib_ns=10000 depth=4
	run_load "$ORIGIN" count=10,size=100K
	expect_near "$(count us)" 30000 'microseconds for ten large reads'
	run_load "$ORIGIN" count=80,depth=16
	expect_near "$(count us)" 40000 'and for 80 small ones, four at a time'
}

# Reads of two sizes, one at a time and then many.
exercise() {
	load "$DEV" count=200,size=4K
	load "$DEV" count=100,size=128K,seed=1
	load "$DEV" count=2000,depth=256,seed=2
	load "$DEV" count=100,seed=3
	load "$DEV" count=100,size=128K,seed=4
}

# expect_measured KIND
expect_measured() {
	local depth

	new_slow_origin "$1"
	new_cache 1M
	exercise >/dev/null
	depth=$(slow_get depth)
	expect_near "$(counter origin_request_ns)" $(($(slow_get request_us) * 1000)) origin_request_ns
	expect_near "$(counter origin_kib_ns)" "$(slow_get kib_ns)" origin_kib_ns
	expect_between "$(counter origin_depth)" $(((depth + 1) / 2)) $((depth * 2)) origin_depth
}

test_a_disk_is_measured_and_its_queue_not_taken_for_depth() {
	expect_measured sata
}

test_an_ssd_is_measured() {
	expect_measured ssd
}

test_a_cloud_volume_is_measured() {
	expect_measured cloud
}

test_the_measurement_follows_an_origin_that_changes() {
	local us

	new_slow_origin ssd
	new_cache 1M
	for us in 1000 10000 500; do
		slow_put request_us "$us"
		load "$DEV" "count=1000,seed=$us" >/dev/null
		expect_near "$(counter origin_request_ns)" $((us * 1000)) origin_request_ns
	done
}

test_no_more_is_dirty_than_the_origin_writes_in_flush_target_ms() {
	local ms

	new_slow_origin disk
	new_cache 8M "${LAZY[@]}" policy lru
	for ms in 1000 200 4000; do
		put flush_target_ms "$ms"
		load "$DEV" "count=800,$WRITER,seed=$ms" >/dev/null
		expect_between "$(counter dirty_pages)" $((ms / 8 / 4)) $((ms / 8)) "dirty pages at $ms ms"
		sync "$DEV"
	done
	put flush_target_ms 0
	load "$DEV" "count=800,$WRITER" >/dev/null
	expect_stat dirty_pages 800
}

# In a second this disk writes 125 scattered pages, but 17,000 in runs of 1 MiB.
test_more_may_be_dirty_if_it_is_in_long_runs() {
	new_slow_origin disk
	new_cache 8M "${LAZY[@]}" policy lru
	put flush_target_ms 1000
	load "$DEV" "count=1000,$WRITER,sequential" >/dev/null
	expect_between "$(counter dirty_pages)" 500 1000 'dirty pages'
}

test_a_flush_beside_a_writer_that_never_syncs_waits_about_a_second() {
	new_slow_origin disk
	expect_as_bare 125 "count=100000,$WRITER,yields" writes=100,start=16G,after=1000
}

# A flush that waited for an earlier one to end would have its page written only then.
test_the_writeback_of_concurrent_flushes_overlaps() {
	local commit=count=50,writes=100,sync=1

	new_slow_origin cloud
	new_cache 4M mode writeback policy lru
	load "$DEV" "$commit" "$commit,start=16G,delay_ms=10" >/dev/null
	expect_stat writeback_pages 100
	expect_eq "$(slow_get most_pending)" 2 'requests at once'
}

# Each write takes 2 s to fail, so one pass over these pages outlasts the longest pause between two.
test_flush_and_suspend_end_on_an_origin_that_fails_slowly() {
	new_slow_origin ssd size_mb=16
	EXTENT="$ORIGIN 0"
	dm_create origin "0 $SECTORS linear $EXTENT"
	use_origin /dev/mapper/origin
	new_cache 32M "${LAZY[@]}" policy lru
	load "$DEV" "count=3000,$WRITER,sequential" >/dev/null
	expect_stat dirty_pages 3000
	dm_create broken "0 $SECTORS error"
	defer mend_origin
	switch_origin delay /dev/mapper/broken 0 2000
	expect_status 1 timeout -s KILL 600 dmsetup message cache 0 flush
	expect_status 1 timeout -s KILL 600 dmsetup message cache 0 flush
	timeout -s KILL 600 dmsetup suspend --nolockfs cache
	dmsetup resume cache
	expect_stat dirty_pages 3000
}

test_a_write_beside_a_buffered_copy_does_not_queue_behind_it() {
	new_slow_origin disk max_kb=128
	expect_as_bare 8 "$COPY" writes=100,start=16G,after=24,delay_ms=50,noflush
}

test_a_buffered_copy_reaches_the_origin_in_large_requests() {
	new_slow_origin shallow
	expect_as_bare 0 "$COPY"
}

test_a_discard_of_a_dirty_page_writes_back_no_other() {
	local before

	new_slow_origin ssd
	new_cache 4M "${LAZY[@]}" policy lru
	load "$DEV" "count=40,$WRITER,start=1G" "span=4K,$WRITER" >/dev/null
	expect_stat dirty_pages 41
	before=$(slow_get writes)
	load "$DEV" discards=100,span=4K >/dev/null
	expect_stat dirty_pages 40
	expect_between $(($(slow_get writes) - before)) 0 1 writes
	expect_eq "$(slow_get discards)" 1 discards
}

# The kernel's write throttle finds these reads slow, and lets one background write in at a time.
test_writes_and_a_flush_beside_a_reader_are_not_throttled() {
	local reader=count=100000,yields writer=count=1000,writes=100,depth=64,start=16G,after=150 bare

	new_slow_origin cloud
	echo 2000 >/sys/block/slow/queue/wbt_lat_usec
	counts=$(load "$ORIGIN" "$reader" "$writer")
	bare=$(($(count requests) - 150))
	new_cache 32M mode writeback
	counts=$(load "$DEV" "$reader" "$writer")
	expect_between $(($(count requests) - 150)) 1 $((bare * 5 / 4 + 1)) "reads meanwhile, for $bare"
}

test_a_flush_goes_as_deep_as_the_origin_rewards() {
	new_slow_origin cloud depth=512
	new_cache 32M "${LAZY[@]}" policy lru
	load "$DEV" "count=6000,$WRITER" >/dev/null
	expect_between "$(counter dirty_pages)" 5900 6000 'dirty pages'
	sync "$DEV"
	expect_between "$(slow_get most_pending)" 400 512 'requests at once'
}

# This disk accepts 32 requests and serves them in order, so no scheduler can save a read from them.
test_background_writeback_yields_to_reads() {
	new_slow_origin sata
	new_cache 8M "${LAZY[@]}" policy lru
	load "$DEV" "count=1000,$WRITER" >/dev/null
	expect_stat dirty_pages 1000
	put dirty_background_ratio 1
	run_load "$DEV" count=10,start=16G count=100,start=32G,after=10
	expect_between "$(count served)" 100 125 'requests served during 100 reads'
	expect_num "$(counter dirty_pages)" '>' 100 'pages still dirty'
	eventually stat_is dirty_pages '<' 100
}

# A limit of 20 a second makes 100 writes take 5 s.
test_io_max_on_the_origin_holds_a_writer_back() {
	local mode

	new_slow_origin ssd
	new_cgroup limited
	echo "$(</sys/block/slow/dev) wiops=20" >"$CGROUPS/limited/io.max"
	for mode in "${MODES[@]}"; do
		new_cache 4M mode "$mode"
		counts=$(in_cgroup limited load "$DEV" count=100,writes=100,depth=8)
		expect_near "$(count us)" 5000000 "microseconds in $mode"
		dm_remove cache
	done
}

# The clock jumps whenever the guest waits for one of the host's files.
mkdir /run/bin
cp "$ROOT/build/selftests/mlcache/load" /run/bin/
PATH=/run/bin:$PATH
sync --version >/dev/null
# A cache that stalls for minutes should fail its test, and not end the run.
echo 0 >/proc/sys/kernel/hung_task_timeout_secs

tap_main "$@"
