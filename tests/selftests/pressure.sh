#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cache at its limits, and in awkward company. tests/vm/memory.sh takes the memory away.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

test_a_wholly_dirty_cache_makes_progress() {
	new_origin 2M
	new_cache 128K "${LAZY[@]}" shards 1
	dirty_pages 0 32
	check "$DEV" "$ORIGIN" --control 0 --sync 0 --requests 500
}

test_a_cache_of_one_page_works_in_every_mode() {
	local mode

	new_origin 256K
	new_cache 4K shards 1
	for mode in "${MODES[@]}"; do
		put mode "$mode"
		check "$DEV" "$ORIGIN" --control 0 --requests 300
	done
}

test_changing_and_shared_buffers_cannot_make_cache_and_origin_differ() {
	local mode

	new_origin 2M
	for mode in "${MODES[@]}"; do
		new_cache 4M mode "$mode"
		unstable_buffers "$DEV" "$ORIGIN"
		dm_remove cache
	done
}

# Over a RAM disk, dm-log-writes is an origin that accepts a discard and keeps the data.
test_a_discard_that_the_origin_ignores_does_not_bring_old_data_back() {
	load_module brd rd_nr=2 rd_size=32768
	dm_create origin '0 512 log-writes /dev/ram0 /dev/ram1'
	use_origin /dev/mapper/origin 512
	new_cache 256K "${LAZY[@]}"
	check "$DEV" "$ORIGIN" --control 0 --sync 0 --requests 500
	expect_num "$(count discard)" '>' 0 discards
}

test_a_later_writeback_does_not_undo_a_discard_or_write_zeroes() {
	local option

	new_origin 64K
	stamp_pages "$ORIGIN" 0 16
	new_cache 128K "${LAZY[@]}"
	for option in -f -fz; do
		dirty_pages 0 16
		blkdiscard "$option" --offset 512 --length 40K "$DEV"
		stamp check "$DEV" 1 80 zeroes
		sync "$DEV"
		stamp check "$ORIGIN" 1 80 zeroes
		stamp check "$ORIGIN" 81 47 "$generation"
	done
}

tap_main "$@"
