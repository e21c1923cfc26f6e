# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the kselftests written in bash share, on top of tests/lib/tap.sh:
#
#	# shellcheck source=tests/selftests/lib/devices.sh
#	. "$(dirname "$0")/lib/devices.sh"
#
#	test_a_second_read_hits() {
#		new_origin 8M
#		new_cache 1M policy lru
#		read_pages 0 1
#		read_pages 0 1
#		expect_stat read_hits 1
#	}
#
#	tap_main "$@"
#
# Devices are removed when the test ends. The programs in helpers/ are on PATH. Starting a process
# takes tens of milliseconds under emulation, so these functions start few.

[[ ${MLCACHE_KERNEL:-} ]] || { echo "1..0 # SKIP this overwrites disks: use tools/vm" && exit 4; }

ROOT=$MLCACHE_ROOT # run_kselftest.sh has a ROOT of its own
BIN=${BIN:-$ROOT/build/bin}
# shellcheck source=tests/lib/tap.sh
. "$ROOT/tests/lib/tap.sh"
PATH=$ROOT/build/selftests/mlcache:$PATH

# shellcheck disable=SC2034 # for the tests
{
	MODES=(writethrough writeback writearound)
	SPARE_DISK=/dev/vdc # 32 GiB, for tests that want a whole disk; its contents are arbitrary
}

on_debug_kernel() {
	[[ $MLCACHE_KERNEL == debug ]]
}

# sectors SIZE: print a size in bytes, with or without K, M, G or T, in 512-byte sectors.
sectors() {
	local -A shifts=([K]=10 [M]=20 [G]=30 [T]=40)

	echo $((${1%[KMGT]} << ${shifts[${1: -1}]:-0} >> 9))
}

# dm_remove NAME: remove a device if it is there.
dm_remove() {
	[[ ! -e /dev/mapper/$1 ]] || dmsetup remove --retry "$1"
}

# dm_create NAME TABLE [DMSETUP-OPTION...]: make /dev/mapper/NAME, until the test ends.
dm_create() {
	dmsetup create "$1" --table "$2" "${@:3}"
	defer dm_remove "$1"
}

# dm_reload NAME TABLE
dm_reload() {
	dmsetup reload "$1" --table "$2"
	dmsetup resume "$1"
}

# block_dir NAME: print the device's directory in /sys/block.
block_dir() {
	local file

	for file in /sys/block/dm-*/dm/name; do
		[[ $(<"$file") == "$1" ]] && echo "${file%/dm/name}" && return
	done
	fail "there is no device $1"
}

# new_disk NAME SIZE [SECTOR-SIZE]: make /dev/mapper/NAME, full of zeroes, from a part of a virtual
# disk that has never been used. $EXTENT is that part, as "DEVICE OFFSET" for other tables.
new_disk() {
	local disk=vda length start=0

	[[ ${3:-512} == 4096 ]] && disk=vdb
	length=$(sectors "$2")
	[[ -e /run/$disk.used ]] && start=$(<"/run/$disk.used")
	echo $(((start + length + 2047) / 2048 * 2048)) >"/run/$disk.used"
	EXTENT="/dev/$disk $start"
	dm_create "$1" "0 $length linear $EXTENT"
}

# new_origin SIZE [SECTOR-SIZE]: a new disk, as $ORIGIN, of $SECTORS sectors.
new_origin() {
	new_disk origin "$@"
	use_origin /dev/mapper/origin "$(sectors "$1")"
}

# use_origin DEVICE [SECTORS]: have new_cache use this device.
use_origin() {
	ORIGIN=$1
	SECTORS=${2:-$(blockdev --getsz "$1")}
}

# cache_table SIZE [KEY VALUE]...: print the table line for a cache of $ORIGIN.
cache_table() {
	echo "0 $SECTORS mlcache $ORIGIN $(sectors "$1")${2:+ $(($# - 1)) ${*:2}}"
}

# new_cache SIZE [KEY VALUE]...: cache $ORIGIN as $DEV, which is named "cache", with sysfs in $SYS.
new_cache() {
	dm_create cache "$(cache_table "$@")"
	use_cache cache
}

# use_cache NAME: point $DEV and $SYS at this device.
use_cache() {
	DEV=/dev/mapper/$1
	SYS=$(block_dir "$1")/mlcache
}

# get FILE, put FILE VALUE: read and write the cache's sysfs.
get() {
	[[ -e $SYS/$1 ]] || fail "there is no $SYS/$1"
	echo "$(<"$SYS/$1")"
}

put() {
	echo "$2" >"$SYS/$1" || fail "cannot set $1 to '$2'"
}

# counter NAME
counter() {
	get "stats/$1"
}

# expect_stat NAME VALUE
expect_stat() {
	expect_eq "$(<"$SYS/stats/$1")" "$2" "$1"
}

# Print the name of every policy.
policies() {
	local all

	all=$(get policy)
	echo "${all//[][]/}"
}

# pause SECONDS: sleep without starting a process, which would be slow and would change $!.
pause() {
	[[ -p /run/silence ]] || mkfifo /run/silence || [[ -p /run/silence ]]
	read -rt "$1" <>/run/silence || :
}

# eventually COMMAND...: wait up to a minute for COMMAND to succeed.
eventually() {
	local deadline=$((SECONDS + 60))

	until "$@"; do
		((SECONDS < deadline)) || fail "still not true after a minute: $*"
		pause 0.05
	done
}

# stat_is NAME OPERATOR VALUE: a comparison in bash's arithmetic, for "eventually".
stat_is() {
	local comparison

	comparison="$(<"$SYS/stats/$1") $2 $3"
	((comparison))
}

# is_blocked PID: whether one of its threads sleeps and cannot be interrupted, as for I/O.
is_blocked() {
	grep -qs '^State:.D' "/proc/$1"/task/*/status
}

# has_ended PID: of a job of this shell.
has_ended() {
	! kill -0 "$1" 2>/dev/null
}

# read_pages FIRST COUNT, write_pages FIRST COUNT: direct I/O on $DEV, a page at a time. What is
# written is random, and is not flushed.
read_pages() {
	dd if="$DEV" of=/dev/null bs=4k skip="$1" count="$2" iflag=direct status=none
}

write_pages() {
	dd if=/dev/urandom of="$DEV" bs=4k seek="$1" count="$2" oflag=direct status=none
}

# checksum DEVICE [FIRST-SECTOR COUNT]: print a checksum of what direct reads return.
checksum() {
	dd if="$1" bs=1M iflag=direct,skip_bytes,count_bytes status=none \
		${2:+skip=$(($2 * 512)) count=$(($3 * 512))} | cksum || fail "cannot read $1"
}

# mount_on DEVICE DIRECTORY [MOUNT-OPTION...]: mount until the test ends, or until it unmounts.
mount_on() {
	mkdir -p "$2"
	mount "${@:3}" "$1" "$2"
	defer unmount "$(realpath "$2")"
}

unmount() {
	! mountpoint -q "$1" || umount "$1"
}

# load_module NAME [PARAMETER...]: load one of the kernel's modules until the test ends.
load_module() {
	modprobe "$@"
	defer modprobe -r "$1"
}

# kernel_log: print the kernel's messages since the last call.
kernel_log() {
	dmesg --read-clear --notime
}
