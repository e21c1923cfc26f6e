#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mlcache record.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/simulator.sh
. "$ROOT/tests/selftests/lib/simulator.sh"
# shellcheck source=tests/lib/iolog.sh
. "$ROOT/tests/lib/iolog.sh"

# record [OPTION...]: start recording to ./recorded, as process $recorder.
record() {
	: >messages
	mlcache record cache -o recorded "$@" 2>messages &
	recorder=$!
	defer end_recorder
	eventually grep -q 'recording cache' messages
}

end_recorder() {
	kill -KILL "$recorder" 2>/dev/null || :
	wait
}

interrupt() {
	kill -INT "$recorder"
	wait "$recorder"
}

test_ctrl_c_leaves_a_trace_that_simulates_and_replays_as_it_ran() {
	local counted

	random_iolog 500 4 >trace
	new_origin 4M
	new_cache 256K policy lru shards 1
	record
	mlcache replay trace "$DEV" --overwrite
	interrupt
	expect_contains "$(<messages)" 'dropped 0'
	counted=$(hits_and_misses)
	expect_eq "$(simulate recorded --policy lru --size 256K --mode writethrough)" "lru $counted"

	dm_remove cache
	new_cache 256K policy lru shards 1
	mlcache replay recorded "$DEV" --overwrite --verify
	expect_eq "$(hits_and_misses)" "$counted"
}

test_a_stalled_recorder_does_not_stall_io_and_reports_its_drops() {
	new_origin 1M
	new_cache 1M
	record --buffer 16
	kill -STOP "$recorder"
	eventually grep -q '^State:.T' "/proc/$recorder/status"
	read_pages 0 200
	kill -CONT "$recorder"
	interrupt
	expect_match "$(<messages)" 'recorded 16 requests in .*, dropped 184'
	expect_failure 0 184 mlcache sim recorded --policy lru --size 10
}

test_a_recording_ends_at_its_limit_or_with_the_cache() {
	new_origin 1M
	new_cache 1M
	expect_failure 0 'recorded 0 requests' mlcache record cache -o empty --seconds 0.1
	record --requests 5
	read_pages 0 8
	wait "$recorder"
	expect_eq "$(simulate recorded --policy lru --size 10)" 'lru 0 5 0 0'
	record
	read_pages 0 3
	mlcache remove cache
	wait "$recorder"
	expect_eq "$(simulate recorded --policy lru --size 10)" 'lru 0 3 0 0'
}

test_a_second_recorder_is_refused_and_a_killed_one_leaves_nothing() {
	new_origin 1M
	new_cache 1M
	record
	expect_failure 1 'being recorded already' mlcache record cache -o second
	end_recorder
	expect_eq "$(ls -A)" messages
	mlcache record cache -o second --seconds 0.01
}

test_a_full_disk_is_an_error_and_leaves_the_old_trace() {
	new_origin 4M
	new_cache 1M
	mount_on tmpfs small -t tmpfs -o size=8k
	echo old >small/trace
	record -o small/trace
	read_pages 0 1000
	kill -INT "$recorder" 2>/dev/null || :
	wait "$recorder" && fail 'it claims success'
	expect_contains "$(<messages)" 'No space left'
	expect_eq "$(ls -A small) $(<small/trace)" 'trace old'
}

tap_main "$@"
