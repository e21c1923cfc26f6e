#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Real file systems on a write-back cache, checked on the origin once the cache is gone.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

# Files, overwrites, removals and a trim, several times the size of the cache.
use_file_system() {
	head -c 3M /dev/urandom >large
	mkdir -p tree/{a,b,c}
	split -b 23001 large tree/a/

	mount_on "$DEV" mnt
	cp -r tree mnt/doomed
	put policy lru
	cp -r tree mnt/tree
	sync -f mnt
	put size 512K
	rm -r mnt/doomed
	cp large tree/b/large
	cp large mnt/tree/b/large
	sync -f mnt
	fstrim mnt
	put policy mlclock
	put size 2M
	mv tree/a/a? tree/c/
	mv mnt/tree/a/a? mnt/tree/c/
	umount mnt
	expect_num "$(counter writeback_pages)" '>' 0 writeback_pages
}

expect_files_on_origin() {
	mount_on "$ORIGIN" mnt -o ro
	diff -r tree mnt/tree
}

test_ext4_passes_its_checker() {
	new_origin 64M
	new_cache 1M mode writeback
	mkfs.ext4 -q "$DEV"
	use_file_system
	dm_remove cache
	e2fsck -fn "$ORIGIN"
	expect_files_on_origin
}

test_xfs_passes_its_checker_on_4k_sectors() {
	new_origin 320M 4096
	new_cache 1M mode writeback
	mkfs.xfs -q "$DEV"
	use_file_system
	dm_remove cache
	xfs_repair -n "$ORIGIN"
	expect_files_on_origin
}

tap_main "$@"
