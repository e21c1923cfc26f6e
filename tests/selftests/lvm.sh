#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The dm-cache plug-in: under real LVM, and under dmsetup for what LVM cannot ask for.

# shellcheck source=tests/selftests/lib/dm_cache.sh
. "$(dirname "$0")/lib/dm_cache.sh"

export LVM_SUPPRESS_FD_WARNINGS=1

# in_vg COMMAND ARGUMENT...
in_vg() {
	lvm "$1" --devices /dev/mapper/disk --yes --config 'devices/scan_lvs=1 backup/backup=0
		backup/archive=0 activation/udev_sync=0 activation/udev_rules=0 activation/monitoring=0
		allocation/wipe_signatures_when_zeroing_new_lvs=0 allocation/zero_metadata=0' "${@:2}"
}

remove_volumes() {
	local name

	for name in data data_corig fast_cpool_cdata fast_cpool_cmeta; do
		dm_remove "vg-$name"
	done
	rm -rf /dev/vg
}

# Streams of small requests, which are worth promoting, and then random ones among them.
verify_with_fio() {
	name_origin vg-data
	look vg-data
	local promotions=$PROMOTIONS demotions=$DEMOTIONS

	fio --filename=/dev/mapper/vg-data --direct=1 --ioengine=libaio --iodepth=4 --thread \
		--verify=crc32c --verify_fatal=1 --verify_state_save=0 --randseed="$1" \
		--name=stream --rw=write --bs=16k --size=6M \
		--name=random --rw=randwrite --bssplit=4k/60:64k/40 --size=6M --io_size=2M --stonewall
	look vg-data
	((PROMOTIONS > promotions && DEMOTIONS > demotions)) || fail "fio moved no chunks: $STATUS"
}

# Read the same 16 chunks, in four requests each.
reads_all_hit() {
	look vg-data
	local hits=$HITS

	dd if=/dev/mapper/vg-data of=/dev/null bs=16k count=64 iflag=direct status=none
	shows vg-data "HITS == $hits + 64"
}

# The first pass after the freeze outlasts the migrations that were under way.
stays_warm_when_frozen() {
	dmsetup message vg-data 0 max_migrations 64
	reads_all_hit || return
	dmsetup message vg-data 0 max_migrations 0
	reads_all_hit && reads_all_hit
}

# Get the 16 chunks cached, and keep mlcache from demoting any before its table ends.
warm_up() {
	name_origin vg-data
	eventually stays_warm_when_frozen
}

# expect_warm CHUNKS: in a new table. mlcache demotes nothing before it is told its origin, as
# hold_seconds is long, and smq only after a miss.
expect_warm() {
	look vg-data
	expect_eq "$CACHED" "$1" 'chunks cached'
	reads_all_hit || fail "some reads missed: $STATUS"
}

check_warm_after_deactivation() {
	local metadata cached

	warm_up
	cached=$CACHED
	metadata=$(dmsetup table vg-fast_cpool_cmeta)
	in_vg lvchange --activate n vg/data

	dm_create metadata "$metadata"
	cache_check /dev/mapper/metadata
	expect_contains "$(cache_dump /dev/mapper/metadata)" 'policy="mlcache" hint_width="4"'
	dm_remove metadata

	in_vg lvchange --activate y vg/data
	expect_warm "$cached"
}

# switch_to POLICY [OPTION...]
switch_to() {
	in_vg lvchange --cachepolicy "$@" vg/data
	expect_warm "$CACHED"
	expect_contains "$STATUS" " $1 "
}

test_an_lvm_volume_keeps_its_data_and_its_warmth() {
	local sum

	load_dm_cache
	new_disk disk 32M
	defer remove_volumes
	in_vg vgcreate --physicalextentsize 1M vg /dev/mapper/disk
	in_vg lvcreate --size 6M --zero n --name data vg
	in_vg lvcreate --type cache-pool --size 2M --poolmetadatasize 4M --poolmetadataspare n \
		--name fast vg
	in_vg lvconvert --type cache --cachepool fast --cachepolicy mlcache vg/data
	verify_with_fio 1
	expect_match "$STATUS" 'writethrough .* mlcache [0-9]+ policy forecast '

	in_vg lvchange --cachemode writeback --cachesettings 'small_percent=20 policy=14' \
		--cachesettings hold_seconds=3600 vg/data
	verify_with_fio 2
	expect_match "$STATUS" 'writeback .* policy s3fifo .* small_percent 20 '
	sum=$(checksum /dev/mapper/vg-data)

	check_warm_after_deactivation
	warm_up
	switch_to smq
	switch_to mlcache --cachesettings 'policy=default dirty_bonus_millionths=1500000' \
		--cachesettings hold_seconds=3600
	expect_match "$(in_vg lvs -o kernel_cache_settings vg/data)" 'policy=forecast,.*dirty_bonus=1.5'
	expect_eq "$(checksum /dev/mapper/vg-data)" "$sum" 'the checksum'
	in_vg lvconvert --uncache vg/data
	expect_eq "$(checksum /dev/mapper/vg-data)" "$sum" 'the checksum without the cache'
}

# write_chunks COUNT
write_chunks() {
	dd if=/dev/urandom of=/dev/mapper/cached bs=64k count="$1" oflag=direct status=none
}

check_bad_settings() {
	kernel_log >/dev/null
	expect_status 1 dmsetup reload cached --table "$(table writeback mlcache policy 99)"
	expect_contains "$(kernel_log)" "unknown policy '99'"
}

check_passthrough() {
	dmsetup suspend cached
	dm_reload cached "$(table passthrough mlcache)"
	write_chunks 2
	dmsetup message cached 0 invalidate_cblocks 2-4
	look cached
	expect_eq "$CACHED" 4 'chunks left in passthrough mode'
}

test_dirty_chunks_outlast_switches_and_are_cleaned_when_the_threshold_allows() {
	local sum policy

	load_dm_cache
	new_origin 4M
	new_fast_devices
	dm_create cached "$(table writeback mlcache migration_threshold 0)"
	write_chunks 8
	sum=$(checksum /dev/mapper/cached 0 1024)

	for policy in smq mlcache; do
		dmsetup suspend cached
		dm_reload cached "$(table writeback "$policy" migration_threshold 0)"
	done
	pause 2.5
	look cached
	expect_eq "$CACHED $DIRTY" '8 8' 'chunks cached and dirty'
	dmsetup message cached 0 migration_threshold 256
	eventually shows cached '!DIRTY'
	expect_eq "$(checksum "$ORIGIN" 0 1024)" "$sum" "the origin's checksum"

	check_bad_settings
	check_passthrough
}

tap_main "$@"
