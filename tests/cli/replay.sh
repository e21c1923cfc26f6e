#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mlcache replay, onto a file.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/iolog.sh
. "$ROOT/tests/lib/iolog.sh"

# A /tmp in memory has no direct I/O before Linux 6.6, so this goes where the checkout is.
new_file() {
	disk=$(mktemp "$ROOT/build/replay.XXXXXX")
	defer rm "$disk"
	truncate -s "$1" "$disk"
	dd if="$disk" of=/dev/null bs=512 count=1 iflag=direct status=none ||
		skip 'this file system has no direct I/O of 512 bytes'
}

# expect_zeroes SKIP COUNT, expect_data SKIP COUNT: of sectors of the file.
zero_bytes() {
	dd if="$disk" skip="$1" count="$2" status=none | tr -cd '\0' | wc -c
}

expect_zeroes() {
	expect_eq "$(zero_bytes "$@")" $(($2 * 512)) "zeroes in sectors $*"
}

expect_data() {
	expect_num "$(zero_bytes "$@")" '<' $(($2 * 32)) "zeroes in sectors $*"
}

test_nothing_is_written_without_overwrite() {
	new_file 1M
	iolog 'write 0 4096' 'trim 0 4096' 'read 0 4096' >trace
	expect_status 0 mlcache replay trace "$disk" --verify
	expect_contains "$stderr" 'skipped 2 requests that need --overwrite'
	expect_zeroes 0 2048
	iolog 'write 0 4096' >trace
	expect_failure 1 'need --overwrite' mlcache replay trace "$disk"
}

test_a_write_lands_on_exactly_its_sectors() {
	new_file 4M
	iolog 'write 1536 1024' "write $((1000 * 512)) $((5000 * 512))" >trace
	mlcache replay trace "$disk" --overwrite
	expect_zeroes 0 3
	expect_data 3 2
	expect_zeroes 5 995
	expect_data 1000 1
	expect_data 5999 1
	expect_zeroes 6000 2192
}

test_a_random_trace_verifies_with_one_job_and_with_many() {
	local jobs sectors

	new_file 2M
	random_iolog 3000 2 >trace
	sectors=$(awk '$2 == "read" { sum += $4 / 512 } END { print sum }' trace)
	for jobs in 1 16; do
		mlcache replay trace "$disk" --overwrite --verify --json --jobs "$jobs" >result
		expect_eq "$(jq -c '[.requests + .skipped, .verified_sectors, .mismatches]' result)" \
			"[3000,$sectors,0]"
		jq -e '.read | 0 < .p50_ns and .p50_ns <= .p99_ns and .p99_ns <= .max_ns' result
	done
}

test_a_trace_that_does_not_fit_is_refused_unless_wrapped() {
	new_file 1M
	iolog 'write 0 512' "write $((3 * 1048576 + 1024)) 512" >trace
	expect_failure 1 'has 1 MiB; --wrap' mlcache replay trace "$disk" --overwrite
	expect_zeroes 0 2048
	mlcache replay trace "$disk" --overwrite --wrap
	expect_data 2 1
	expect_eq "$(stat -c %s "$disk")" 1048576 'the length'
}

test_volumes_do_not_share_sectors() {
	new_file 2M
	printf '%s\n' 'fio version 2 iolog' 'a write 0 512' 'b write 512 512' >trace
	mlcache replay trace "$disk" --overwrite
	expect_zeroes 1 2048
	expect_data 2049 1
}

test_a_broken_trace_sends_nothing() {
	new_file 1M
	iolog 'write 0 4096' 'write four 4096' >trace
	expect_failure 1 trace:3: mlcache replay trace "$disk" --overwrite
	expect_zeroes 0 8
}

tap_main "$@"
