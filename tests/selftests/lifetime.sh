#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Dirty pages reach the origin when the device stops. tests/vm/shutdown.sh stops the machine.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

MODEL=$DATA/svm-lru-linear.v1.model

disk_flushes() {
	local fields

	read -ra fields </sys/block/vda/stat
	echo "${fields[15]}"
}

# expect_written_by COMMAND...
expect_written_by() {
	local before

	new_origin 64K
	new_cache 128K "${LAZY[@]}"
	dirty_pages 3 8
	before=$(disk_flushes)
	"$@"
	expect_holds "$ORIGIN"
	expect_num "$(disk_flushes)" '>' "$before" 'flushes of the disk'
}

test_remove_writes_and_flushes() {
	expect_written_by dmsetup remove cache
}

test_suspend_writes_and_flushes() {
	expect_written_by dmsetup suspend --nolockfs cache
	dmsetup resume cache
}

test_a_change_to_another_target_writes_and_flushes() {
	expect_written_by dm_reload cache '0 128 error'
}

# This goes as far as freezing all tasks, and comes back.
rehearse_sleep() {
	defer eval 'echo none >/sys/power/pm_test; echo 1 >/sys/power/sync_on_suspend'
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo 0 >/sys/power/sync_on_suspend
	echo freezer >/sys/power/pm_test
	echo freeze >/sys/power/state
}

test_write_back_goes_on_after_system_sleep() {
	expect_written_by rehearse_sleep
	dirty_pages 0 2
}

test_sysfs_ioctls_and_recordings_race_safely_with_reload_and_removal() {
	new_origin 2M
	defer dm_remove fixture
	counts=$(race_removal "$ORIGIN" "$MODEL" "${MLCACHE_ROUNDS:-10}")
	note "$counts"
}

test_rmmod_is_refused_while_anything_is_in_use() {
	local control

	[[ ! -d /sys/module/dm_cache_mlcache ]] || rmmod dm-cache-mlcache
	defer modprobe dm-mlcache
	new_origin 64K
	new_cache 128K
	expect_failure 1 'in use' rmmod dm-mlcache

	dm_reload cache '0 128 error'
	dmsetup reload cache --table "$(cache_table 128K)"
	expect_failure 1 'in use' rmmod dm-mlcache
	dm_remove cache

	exec {control}</dev/mlcache-control
	expect_failure 1 'in use' rmmod dm-mlcache
	exec {control}<&-
	rmmod dm-mlcache
}

# Print the disk's counts of writes and of discards.
disk_changes() {
	local fields

	read -ra fields </sys/block/vda/stat
	echo "${fields[6]} ${fields[13]}"
}

test_a_read_only_table_never_writes() {
	local before

	new_origin 256K
	stamp_pages "$ORIGIN" 0 64
	before=$(disk_changes)
	dm_create cache "$(cache_table 64K mode writeback)" --readonly
	use_cache cache

	expect_holds "$DEV"
	expect_status 1 stamp write "$DEV" 0 8 99
	expect_status 1 blkdiscard -f "$DEV"
	expect_status 1 blkdiscard -fz "$DEV"
	put policy lru
	put size 16K
	dmsetup message cache 0 flush
	expect_holds "$DEV"
	dm_remove cache
	expect_eq "$(disk_changes)" "$before" 'sectors written and discarded'
}

tap_main "$@"
