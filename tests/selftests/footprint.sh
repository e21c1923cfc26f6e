#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The memory that a cache takes from the machine, whatever the size of the kernel's pages.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

NOISE_KIB=512 # what comes and goes in an idle guest
FIXED_KIB=4096 # the most that Documentation/device.md allows a cache of one shard, whatever its size

# The allocators keep empty slabs, and free some of them only after a grace period.
release_empty_slabs() {
	local shrink

	for shrink in /sys/kernel/slab/*/shrink; do
		[[ -L ${shrink%/*} ]] || echo 1 >"$shrink"
	done
	pause 0.3
}

# Each processor keeps free pages of its own, which /proc/meminfo leaves out.
free_kib() {
	release_empty_slabs
	echo >/proc/sys/vm/stat_refresh
	awk '/^KernelPageSize:/ { page = $2 }
		$1 == "count:" || $1 $2 == "pagesfree" { pages += $NF }
		END { print pages * page }' /proc/self/smaps /proc/zoneinfo
}

# excess_of KIB: fill a cache, and set $excess to what it took beyond its size and its metadata.
excess_of() {
	local metadata before taken

	new_cache "${1}K" mode writeback policy lru shards 1
	dd if=/dev/zero of="$DEV" bs=1M count=$(($1 / 1024 + 1)) oflag=direct conv=fsync status=none
	expect_stat resident_pages $(($1 / 4))
	metadata=$(($(counter metadata_bytes) / 1024))

	# What the removal gives back is what the cache had.
	before=$(free_kib)
	dm_remove cache
	taken=$(($(free_kib) - before))
	note "a cache of $1 KiB with $metadata KiB of metadata took $taken KiB"
	excess=$((taken - $1 - metadata))
	expect_num "$excess" '>=' $((-NOISE_KIB)) 'the excess'
}

test_a_full_cache_takes_its_size_and_what_the_manual_adds_to_that() {
	local excess small

	new_origin 64M
	excess_of 4096
	small=$excess
	expect_num "$small" '<=' "$FIXED_KIB" 'the excess of a small cache'
	excess_of 49152
	expect_num "$excess" '<=' $((small + 49152 / 1000 + NOISE_KIB)) 'the excess of a larger one'
}

test_the_guest_has_the_pages_that_its_name_says() {
	local expected=4

	[[ $MLCACHE_KERNEL != *-16k ]] || expected=16
	expect_match "$(grep -m1 KernelPageSize /proc/self/smaps)" " $expected kB"
}

tap_main "$@"
