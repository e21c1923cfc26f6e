#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The memory that a cache takes from the machine, whatever the size of the kernel's pages.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

PAGE_KIB=$(awk '/^KernelPageSize:/ { print $2; exit }' /proc/self/smaps)
NOISE_KIB=$((128 * PAGE_KIB)) # what comes and goes in an idle guest, as stacks and page tables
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
	awk -v page="$PAGE_KIB" '$1 == "count:" || $1 $2 == "pagesfree" { pages += $NF }
		END { print pages * page }' /proc/zoneinfo
}

# new_full_cache KIB
new_full_cache() {
	new_origin 64M
	new_cache "${1}K" mode writeback policy lru shards 1
	dd if=/dev/zero of="$DEV" bs=1M count=$(($1 / 1024 + 1)) oflag=direct conv=fsync status=none
	expect_stat resident_pages $(($1 / 4))
}

# Print the cache's size and its metadata together.
stated_kib() {
	echo $((($(get size) + $(counter metadata_bytes)) / 1024))
}

# What the removal gives back is what the cache had.
test_a_full_cache_takes_its_size_and_what_the_manual_adds_to_that() {
	local stated before taken

	new_full_cache 49152
	stated=$(stated_kib)
	before=$(free_kib)
	dm_remove cache
	taken=$(($(free_kib) - before))
	note "a cache of $stated KiB with its metadata took $taken KiB"
	expect_num "$taken" '>=' $((stated - NOISE_KIB)) 'what it took'
	expect_num "$taken" '<=' $((stated + 49152 / 1000 + FIXED_KIB)) 'what it took'
}

# The fixed part varies with how its reserves lie in their slabs. A resize leaves that part alone.
# The pages that are read again are kept, and they lie all over the cache's memory.
test_a_cache_that_shrinks_gives_back_just_the_difference() {
	local stated before freed

	new_full_cache 49152
	stamp_pages "$DEV" 0 12288
	sync "$DEV"
	load "$DEV" count=1024,span=48M >/dev/null
	stated=$(stated_kib)
	before=$(free_kib)
	put size 4M
	freed=$(($(free_kib) - before))
	stated=$((stated - $(stated_kib)))
	note "shrinking by $stated KiB with the metadata gave back $freed KiB"
	expect_num "$freed" '>=' $((stated - NOISE_KIB)) 'what it gave back'
	expect_num "$freed" '<=' $((stated + 49152 / 1000 + NOISE_KIB)) 'what it gave back'
	expect_stat resident_pages 1024
	expect_holds "$DEV"
}

test_the_guest_has_the_pages_that_its_name_says() {
	local expected=4

	[[ $MLCACHE_KERNEL != *-16k ]] || expected=16
	expect_eq "$PAGE_KIB" "$expected" 'KiB in a page'
}

tap_main "$@"
