#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Every guest runs this last, to see what all the other tests left behind.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

test_the_tests_removed_their_devices() {
	expect_eq "$(dmsetup ls)" 'No devices found'
}

test_rmmod_leaves_nothing_behind() {
	[[ ! -d /sys/module/dm_cache_mlcache ]] || rmmod dm-cache-mlcache
	[[ ! -d /sys/module/mlc_origin ]] || rmmod mlc-origin
	rmmod dm-mlcache
	defer modprobe dm-mlcache

	[[ ! -e /dev/mlcache-control ]] || fail "the control device is still there"
	# An idle worker of the shared pools keeps the name of the last queue that it served.
	run grep -iE 'mlcache|mlc_' /proc/{misc,slabinfo,vmallocinfo} \
		<(grep -shvE '^kworker/u?[0-9]' /proc/[0-9]*/comm) \
		<(dmsetup targets) <(compgen -G '/sys/devices/virtual/workqueue/*')
	expect_eq "$stdout" '' 'what is left'
}

# kmemleak reports an object once it is five seconds old, and unchanged since the previous scan.
test_no_memory_leaked() {
	local kmemleak=/sys/kernel/debug/kmemleak

	echo scan >"$kmemleak"
	pause 5
	echo scan >"$kmemleak"
	expect_eq "$(<"$kmemleak")" '' "kmemleak's report"
}

tests=(test_the_tests_removed_their_devices test_rmmod_leaves_nothing_behind)
on_debug_kernel && tests+=(test_no_memory_leaked)
tap_main "${tests[@]}"
