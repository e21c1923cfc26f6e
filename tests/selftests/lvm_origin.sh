#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The dm-cache plug-in gives up no chunk before the origin has it safely.

# shellcheck source=tests/selftests/lib/dm_cache.sh
. "$(dirname "$0")/lib/dm_cache.sh"

VOLUME=/dev/mapper/cached

# $ORIGIN becomes a disk that writes to its medium, the device "origin", only when it is flushed.
new_lazy_disk() {
	new_origin 4M
	MEDIUM=$EXTENT
	new_cache 8M "${LAZY[@]}" policy lru
	dm_create disk "0 $SECTORS linear $DEV 0"
	ORIGIN=/dev/mapper/disk
}

# new_volume CHUNKS [KEY VALUE]...: the first CHUNKS are dirty and flushed. Idling cleans none.
new_volume() {
	load_dm_cache
	new_fast_devices
	dm_create cached "$(table writeback mlcache migration_threshold 0 "${@:2}")"
	head -c $(($1 << 16)) /dev/urandom >data
	dd if=data of="$VOLUME" bs=64k oflag=direct conv=fsync status=none
	look cached
	expect_eq "$DIRTY" "$1" 'dirty chunks'
}

# read_until CONDITION: stream through the other chunks, in reads that make them worth promoting.
# On a slow machine a minute is only a few passes, so the first twenty have no time limit.
read_until() {
	for _ in {1..20}; do
		if read_and_look "$1"; then
			return
		fi
	done
	eventually read_and_look "$1"
}

read_and_look() {
	dd if="$VOLUME" of=/dev/null bs=16k skip=64 iflag=direct status=none || fail 'a read failed'
	shows cached "$1"
}

# The disk loses its cache, and dm-cache gets no chance to shut down. A write that nobody has
# flushed shows that the disk did lose something.
cut_power() {
	local -A tables
	local part

	for part in disk fast metadata; do
		tables[$part]=$(dmsetup table "$part")
		dmsetup reload "$part" --table "0 $(blockdev --getsz "/dev/mapper/$part") error"
		dmsetup resume --noflush --nolockfs "$part"
	done
	stamp_pages "$DEV" 1023 1
	dmsetup message cache 0 drop_dirty
	expect_failure 1 'WRONG DATA' expect_holds "$DEV"
	dmsetup remove cached
	for part in disk fast metadata; do
		dm_reload "$part" "${tables[$part]}"
	done
	dmsetup create cached --table "$(table writeback mlcache)"
}

expect_data() {
	expect_eq "$(checksum "$VOLUME" 0 $(($(stat -c %s data) / 512)))" "$(cksum <data)" 'the checksum'
}

test_chunks_demoted_to_a_disk_that_writes_only_when_flushed_survive_a_power_cut() {
	new_lazy_disk
	new_volume 15 hold_seconds 3600
	name_origin cached
	read_until 'DIRTY <= 9 && DEMOTIONS >= 16'
	cut_power
	expect_data
}

test_without_a_named_origin_chunks_are_held_even_through_a_reload() {
	new_lazy_disk
	new_volume 15 hold_seconds 3600
	read_until 'DIRTY <= 12'
	dmsetup suspend cached
	dm_reload cached "$(table writeback mlcache migration_threshold 0 hold_seconds 3600)"
	read_until 'DIRTY <= 9'
	cut_power
	expect_data
	dmsetup message cached 0 hold_seconds 1
	read_until 'DEMOTIONS >= 16'
}

logged() {
	[[ $(dmesg) == *"$1"* ]]
}

written_chunks_all_hit() {
	look cached
	local hits=$HITS

	expect_data
	shows cached "HITS == $hits + 15"
}

some_written_chunk_has_left() {
	read_and_look 1 && ! written_chunks_all_hit
}

test_chunks_stay_while_flushes_fail_and_go_when_one_succeeds() {
	new_lazy_disk
	new_volume 15 policy lru hold_seconds 0
	name_origin cached
	EXTENT=$MEDIUM
	break_origin writes
	defer mend_origin
	kernel_log >/dev/null
	dmsetup message cached 0 migration_threshold 2048
	eventually shows cached '!DIRTY'
	eventually logged 'written-back chunks stay cached'
	pause 2

	# Only the sixteenth place can change hands.
	read_until 'DEMOTIONS >= 8'
	written_chunks_all_hit || fail "a written chunk has left: $STATUS"
	dmsetup suspend cached
	expect_contains "$(kernel_log)" 'write-backs that the origin has not flushed'
	dmsetup resume cached

	mend_origin
	eventually some_written_chunk_has_left
}

# Leaves every chunk written back, and the flush that follows waiting for the medium.
stall_a_flush() {
	new_lazy_disk
	new_volume 4
	name_origin cached
	dmsetup suspend --nolockfs origin
	defer dmsetup resume origin
	dmsetup message cached 0 migration_threshold 2048
	eventually shows cached '!DIRTY'
}

test_a_suspend_waits_for_the_flush_of_what_was_written_back() {
	local suspend

	stall_a_flush
	dmsetup suspend cached &
	suspend=$!
	pause 2
	kill -0 "$suspend" || fail 'the suspend did not wait'
	dmsetup resume origin
	wait "$suspend"
	expect_eq "$(checksum /dev/mapper/origin 0 512)" "$(cksum <data)" "the medium's checksum"
}

# disk_users_are COUNT: both of the disk and of the module.
disk_users_are() {
	[[ $(dmsetup info -c --noheadings -o open disk) == *"$1" ]] &&
		(($(</sys/module/dm_cache_mlcache/refcnt) == $1))
}

test_a_volume_can_be_removed_while_its_flush_hangs() {
	stall_a_flush
	dmsetup remove cached
	disk_users_are 1 || fail 'the flush does not hold the disk and the module'
	dmsetup resume origin
	eventually disk_users_are 0
}

test_chunks_over_bad_sectors_do_not_hold_up_promotions() {
	local extent

	new_origin 4M
	extent=$EXTENT
	new_volume 13
	name_origin cached
	dmsetup reload origin <<-END
		0 1664 error
		1664 6528 linear ${extent% *} $((${extent#* } + 1664))
	END
	dmsetup resume origin
	read_until 'PROMOTIONS >= 150'
	expect_eq "$DIRTY" 13 'dirty chunks'
	expect_data

	dm_reload origin "0 8192 linear $extent"
	dmsetup message cached 0 migration_threshold 2048
	eventually shows cached '!DIRTY'
	expect_eq "$(checksum "$ORIGIN" 0 1664)" "$(cksum <data)" "the origin's checksum"
}

# origin_is DEVICE|none
origin_is() {
	local number=none

	[[ $1 == none ]] || number=$(stat -Lc %Hr:%Lr "$1")
	look cached
	[[ $STATUS == *" origin $number "* ]]
}

# refused TEXT PATH
refused() {
	expect_status 1 dmsetup message cached 0 origin "$2"
	expect_contains "$(kernel_log)" "$1"
	origin_is "$ORIGIN" || fail "the origin has changed: $STATUS"
}

test_what_cannot_be_the_origin_is_refused() {
	new_origin 4M
	new_disk unused 4M
	new_volume 1
	dmsetup message cached 0 origin "$ORIGIN"
	refused "cannot open '/absent'" /absent
	refused "cannot open '/dev/null'" /dev/null
	refused 'smaller than the volume' /dev/mapper/fast
	refused 'no table uses it' /dev/mapper/unused
	expect_status 1 dmsetup reload cached --table "$(table writeback mlcache origin "$ORIGIN")"
	expect_contains "$(kernel_log)" 'not in the table'
	dmsetup message cached 0 origin none
	origin_is none || fail "the origin is still named: $STATUS"
}

# With our rule alone, as "make install" would leave it.
start_udev() {
	local from=$ROOT/tools/packaging

	DESTDIR='' LIBDIR='' FILLED=UDEVDIR UDEVDIR=$PWD \
		"$from/install" "script:$from/mlcache-name-origin.sh:$PWD/mlcache-name-origin" \
		"template:$from/69-mlcache-origin.rules.in:$PWD/rules/69-mlcache-origin.rules"
	defer rm -rf /run/udev
	unshare --mount sh -c 'mount --bind rules /lib/udev/rules.d && exec /lib/systemd/systemd-udevd' &
	defer udevadm control --exit
	eventually test -S /run/udev/control
	udevadm control --ping
}

test_udev_names_the_origin_at_boot_and_after_each_reload() {
	new_origin 4M
	new_volume 1
	start_udev
	origin_is none || fail "the origin is named already: $STATUS"
	echo add >"$(block_dir cached)/uevent"
	eventually origin_is "$ORIGIN"

	dmsetup suspend cached
	dm_reload cached "$(table writeback smq)"
	name_origin cached
	name_origin fast
	dmsetup suspend cached
	dm_reload cached "$(table writethrough mlcache)"
	eventually origin_is "$ORIGIN"
	udevadm settle
}

tap_main "$@"
