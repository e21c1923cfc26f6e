#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Sequential streams, which may bypass the cache or be read ahead.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

# scan FIRST COUNT: read that many units of 64 KiB.
scan() {
	dd if="$DEV" of=/dev/null bs=64k skip="$1" count="$2" iflag=direct status=none
}

test_a_long_scan_wipes_the_cache_unless_it_is_bypassed() {
	new_origin 8M
	new_cache 1M policy lru bypass_kb 256
	read_pages 0 16
	scan 16 64
	expect_stat bypassed_pages $((60 * 16))
	read_pages 0 16
	expect_stat read_hits 16

	put bypass_kb 0
	scan 80 32
	read_pages 0 16
	expect_stat read_hits 16
}

test_a_bypassed_write_updates_the_pages_that_are_cached() {
	new_origin 1M
	new_cache 1M "${LAZY[@]}" policy lru bypass_kb 4
	read_pages 8 1
	write_pages 0 16
	expect_stat dirty_pages 1
	expect_stat resident_pages 2
	sync "$DEV"
	expect_eq "$(checksum "$DEV")" "$(checksum "$ORIGIN")"
}

test_readahead_merges_a_streams_reads_and_counts_no_hits() {
	new_origin 2M
	stamp_pages "$ORIGIN" 0 512
	new_cache 8M policy lru readahead_kb 128
	expect_eq "$(dd if="$DEV" bs=4k count=256 iflag=direct status=none | cksum)" \
		"$(checksum "$ORIGIN" 0 2048)"
	expect_num "$(counter origin_reads)" '<' 32 origin_reads
	expect_num "$(counter readahead_hits)" '>' 240 readahead_hits
	expect_stat read_hits 0
	expect_stat resident_pages 256
}

# The pages on each side of those written show that all four had been read ahead.
test_a_write_to_a_page_that_was_read_ahead_is_not_undone() {
	local hits

	new_origin 2M
	new_cache 8M mode writearound readahead_kb 128
	read_pages 0 64
	stamp_pages "$DEV" 66 2
	hits=$(counter readahead_hits)
	read_pages 68 1
	read_pages 65 1
	expect_stat readahead_hits $((hits + 2))
	expect_holds "$DEV"
}

# short_streams OFFSET: 100 streams of three pages, which end as soon as they have been noticed.
short_streams() {
	fio --name=short --filename="$DEV" --direct=1 --offset="$1" --rw=read --bs=4k \
		--zonemode=strided --zonesize=12k --zonerange=128k --io_size=1200k --output=log
}

test_readahead_backs_off_while_it_goes_unused() {
	local first

	new_origin 64M
	new_cache 2M policy lru readahead_kb 512
	short_streams 0
	first=$(counter readahead_pages)
	expect_num "$first" '>' 0 'pages read ahead of the first streams'
	short_streams 32M
	expect_num $(($(counter readahead_pages) - first)) '<' $((first / 4)) 'and of the next'
}

tap_main "$@"
