#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cache on and under other kinds of device.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

# add_KIND NAME DEVICE puts a layer on DEVICE and leaves its path in $TOP; drop_KIND NAME takes it
# off. A layer that is added again shows the data that it had.

add_crypt() {
	local key=000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f

	dm_create "$1" "0 $(blockdev --getsz "$2") crypt aes-xts-plain64 $key 0 $2 0"
	TOP=/dev/mapper/$1
}

drop_crypt() {
	dm_remove "$1"
}

add_loop() {
	modprobe loop
	TOP=$(losetup --find --show --direct-io=on "$2")
	echo "$TOP" >"$1.loop"
	defer drop_loop "$1"
}

drop_loop() {
	[[ -s $1.loop ]] || return 0
	losetup --detach "$(<"$1.loop")"
	eventually test ! -e "/sys/block/$(basename "$(<"$1.loop")")/loop"
	: >"$1.loop"
}

add_lvm() {
	local options=(--devices "$2" --config 'devices/scan_lvs=1 backup/backup=0 backup/archive=0
		activation/udev_sync=0 activation/udev_rules=0 activation/monitoring=0')

	if [[ -e $1.vg ]]; then
		vgchange "${options[@]}" --activate y "$1"
	else
		vgcreate "${options[@]}" --physicalextentsize 256K "$1" "$2"
		lvcreate "${options[@]}" --extents 100%FREE --zero n --name data "$1"
		: >"$1.vg"
	fi
	defer drop_lvm "$1"
	TOP=/dev/mapper/$1-data
}

drop_lvm() {
	dm_remove "$1-data"
}

add_mlcache() {
	dm_create "$1" "0 $(blockdev --getsz "$2") mlcache $2 256 2 mode writeback"
	TOP=/dev/mapper/$1
}

drop_mlcache() {
	dm_remove "$1"
}

# sandwich KIND SIZE: check the cache on such a layer, then such a layer on the cache. Then take
# the cache out from between them.
sandwich() {
	new_disk disk "$2"
	"add_$1" lower /dev/mapper/disk
	use_origin "$TOP"
	new_cache 256K mode writeback
	check "$DEV" "$ORIGIN" --requests 300 --keep-mode

	"add_$1" upper "$DEV"
	check "$TOP" "$TOP" --requests 300 --control 0
	stamp_pages "$TOP" 0 48
	"drop_$1" upper
	dm_remove cache
	"add_$1" upper "$ORIGIN"
	expect_holds "$TOP"
}

test_on_and_under_dm_crypt() {
	sandwich crypt 256K
}

test_on_and_under_lvm() {
	sandwich lvm 4M
}

test_on_and_under_a_loop_device() {
	sandwich loop 1M
}

test_on_and_under_itself() {
	sandwich mlcache 1M
}

# A change of mode waits for the lower cache with the upper one's settings locked, and an ioctl
# waits for those. Neither may keep the lower cache from resuming.
test_a_suspended_cache_resumes_while_the_one_on_it_waits() {
	new_origin 64K
	dm_create lower "$(cache_table 32K)"
	use_origin /dev/mapper/lower 128
	new_cache 128K "${LAZY[@]}" policy svm-lru
	dirty_pages 0 2
	dmsetup suspend lower
	defer dmsetup resume lower
	put mode writethrough &
	eventually stat_is origin_writes '>' 0
	mlcache model save cache model &
	eventually grep -q _copy_model "/proc/$!/stack"
	dmsetup resume lower
	wait $!
	wait
	expect_holds /dev/mapper/lower
}

tap_main "$@"
