#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Reloading onto another device, when the old origin has refused some dirty pages.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

STRANGER=/dev/mapper/stranger # another disk, full of zeroes
RENAMED=/dev/mapper/renamed # the origin's sectors, as another block device

# A cache with 8 pages that its origin will not take.
new_stuck_cache() {
	new_disk stranger 256K
	new_origin 256K
	dm_create renamed "0 $SECTORS linear $EXTENT"
	new_cache 128K "${LAZY[@]}"
	dirty_pages 20 8
	break_origin writes
	expect_io_error sync "$DEV"
	expect_stat dirty_pages 8
	kernel_log >/dev/null
}

# load DEVICE [SECTORS]: load a table with this origin, without resuming it.
load() {
	dmsetup reload cache --table "$(ORIGIN=$1 SECTORS=${2:-$SECTORS} cache_table 128K)"
}

expect_untouched() {
	stamp check "$STRANGER" 0 "$SECTORS" zeroes
}

expect_held() {
	run dmsetup resume cache
	((status)) || sync "$DEV"
	expect_untouched
	expect_eq "$status" 1 'the status of the resume'
	expect_contains "$(kernel_log)" '8 dirty pages belong on a disk other than'
	expect_stat dirty_pages 8
}

test_another_disk_gets_nothing_and_the_right_one_still_gets_all() {
	new_stuck_cache
	load "$STRANGER"
	expect_held
	expect_held
	# This table ends before the dirty pages begin.
	load "$STRANGER" 64
	expect_held

	mend_origin
	load "$ORIGIN"
	dmsetup resume cache
	sync "$DEV"
	expect_holds "$ORIGIN"
	expect_untouched
}

test_a_renamed_disk_gets_the_pages_once_it_is_declared_the_same() {
	new_stuck_cache
	expect_status 1 dmsetup message cache 0 same_disk
	load "$RENAMED"
	expect_held
	stamp check "$RENAMED" 0 "$SECTORS" zeroes
	dmsetup message cache 0 same_disk
	dmsetup resume cache
	expect_holds "$DEV"
	sync "$DEV"
	expect_holds "$RENAMED"
	expect_stat dirty_pages 0
}

test_a_declaration_covers_only_the_disk_that_it_was_made_for() {
	new_stuck_cache
	load "$RENAMED"
	expect_held
	dmsetup message cache 0 same_disk
	load "$STRANGER"
	expect_held
}

test_a_disk_that_takes_over_the_device_number_is_another_disk() {
	local minor

	new_stuck_cache
	minor=$(dmsetup info -c --noheadings -o minor origin)
	load "$STRANGER"
	expect_held
	dm_remove origin
	dmsetup create origin --table "0 $SECTORS zero" -j "$(stat -Lc %Hr "$STRANGER")" -m "$minor"
	load "$ORIGIN"
	expect_held
}

test_dropping_the_pages_lets_the_new_disk_be_used() {
	new_stuck_cache
	load "$STRANGER"
	expect_held
	dmsetup message cache 0 drop_dirty
	expect_contains "$(kernel_log)" 'dropping 8 dirty pages'
	dmsetup resume cache
	sync "$DEV"
	stamp check "$DEV" 0 "$SECTORS" zeroes
	expect_untouched
}

test_held_pages_are_not_removed_in_silence() {
	new_stuck_cache
	load "$STRANGER"
	expect_held
	expect_failure 1 '32 KiB' mlcache remove cache
	dmsetup remove cache
	expect_match "$(kernel_log)" ' 8 dirty pages .* lost' "the kernel's count of the pages lost"
	expect_untouched
}

test_pages_past_the_end_of_a_shorter_table_are_reported() {
	new_stuck_cache
	load "$ORIGIN" $((25 * 8))
	dmsetup resume cache
	expect_match "$(kernel_log)" ' 3 dirty pages .* lost' "the kernel's count of the pages lost"
	expect_stat dirty_pages 5
}

test_a_healthy_cache_moves_to_another_disk_and_leaves_its_pages_on_the_old() {
	new_stuck_cache
	mend_origin
	load "$STRANGER"
	dmsetup resume cache
	expect_holds "$ORIGIN"
	expect_untouched
}

tap_main "$@"
