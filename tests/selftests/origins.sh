#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Origins that are named by a tag, and origins with partitions.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

UUID=0a1b2c3d-4e5f-4a6b-8c7d-9e0f1a2b3c4d

# create NAME ORIGIN [OPTION...]
create() {
	defer dm_remove "$1"
	mlcache create "$@" --size 64K
}

# expect_origin TAG DEVICE
expect_origin() {
	create cache "$1"
	expect_match "$(mlcache list)" "cache +$2 " "the origin of $1"
	mlcache remove cache
}

# partitioned_origin LINE...: in the format of sfdisk.
partitioned_origin() {
	new_origin 8M
	printf '%s\n' "$@" | sfdisk -q --no-reread --no-tell-kernel "$ORIGIN"
	defer remove_partitions
}

remove_partitions() {
	local node

	for node in /dev/mapper/cache-part*; do
		dm_remove "${node##*/}"
	done
	dm_remove cache
}

test_a_tag_names_the_origin_and_never_its_cache() {
	new_origin 1M
	mkswap -q -L 'my disk' -U "$UUID" "$ORIGIN"
	expect_origin "uuid=\"${UUID^^}\"" "$ORIGIN"
	create cache 'LABEL=my disk'
	expect_eq "$(blkid -p -o value -s UUID /dev/mapper/cache)" "$UUID" "the cache's UUID"
	expect_failure 1 "$ORIGIN is in use by /dev/mapper/cache" create other "UUID=$UUID"
	expect_failure 1 'no device has LABEL=My disk' create other 'LABEL=My disk'
}

test_of_a_stack_a_tag_names_the_top_and_of_two_copies_neither() {
	new_origin 1M
	mkswap -q -L twin "$ORIGIN"
	dm_create top "0 $SECTORS linear $ORIGIN 0"
	expect_origin LABEL=twin /dev/mapper/top
	new_disk copy 1M
	mkswap -q -L twin /dev/mapper/copy
	expect_failure 1 'have LABEL=twin; name one by its path' create cache LABEL=twin
	dmsetup suspend copy
	expect_origin LABEL=twin /dev/mapper/top
}

test_a_partition_is_found_by_its_uuid_and_never_through_a_cache() {
	use_origin "$SPARE_DISK"
	defer blockdev --rereadpt "$ORIGIN"
	defer wipefs -qa "$ORIGIN"
	printf '%s\n' 'label: gpt' "size=1M, uuid=$UUID, name=first" | sfdisk -q "$ORIGIN"
	expect_origin "PARTUUID=${UUID^^}" "${ORIGIN}1"
	expect_origin PARTLABEL=first "${ORIGIN}1"
	mlcache create cache "$ORIGIN" --size 64K
	defer remove_partitions
	expect_eq "$(blkid -p -o value -s PART_ENTRY_UUID /dev/mapper/cache-part1)" "$UUID"
	expect_failure 1 "${ORIGIN}1 is in use" create other "PARTUUID=$UUID"
}

test_partitions_show_through_the_cache_and_go_with_it() {
	partitioned_origin 'label: dos' 2048,2048 4096,,E 6144,4096
	mlcache create cache "$ORIGIN" --size 1M --mode writeback --set dirty_expire_ms=600000
	use_cache cache
	expect_eq "$(echo /dev/mapper/cache-*)" '/dev/mapper/cache-part1 /dev/mapper/cache-part5'
	expect_eq "$(blockdev --getsz "$DEV"-part[15] | xargs)" '2048 4096' 'their sectors'
	expect_stat read_misses 0

	echo data | dd of="$DEV-part5" bs=4k conv=sync oflag=direct status=none
	expect_stat write_misses 1
	expect_failure 1 'cache-part5 is in use' mlcache remove cache <"$DEV-part5"
	expect_failure 1 'cache is in use' mlcache remove cache <"$DEV"
	[[ -b $DEV-part1 ]] || fail 'a removal that was refused took a partition away'
	mlcache remove cache
	expect_eq "$(dmsetup ls | cut -f 1)" origin 'what is left'
	expect_eq "$(dd if="$ORIGIN" skip=6144 count=1 iflag=direct status=none | head -n 1)" data
}

test_partitions_stay_hidden_on_request_and_unless_a_file_asks_for_them() {
	partitioned_origin 'label: gpt' ,1M
	mlcache create cache "$ORIGIN" --size 64K --no-partitions
	[[ ! -e /dev/mapper/cache-part1 ]] || fail '--no-partitions shows them'
	mlcache remove cache

	printf '%s\n' "origin = $ORIGIN" 'size = 64K' 'model = none' 'read_only = yes' >cache.conf
	mlcache start ./cache.conf
	[[ ! -e /dev/mapper/cache-part1 ]] || fail 'the file did not ask for them'
	mlcache stop ./cache.conf
	echo 'partitions = yes' >>cache.conf
	mlcache start ./cache.conf
	expect_eq "$(blockdev --getro /dev/mapper/cache-part1)" 1 'whether it is read-only'
	mlcache stop ./cache.conf
}

test_a_partition_beyond_the_end_is_left_out_with_a_warning() {
	partitioned_origin 'label: dos' 2048,2048 4096,8192
	dm_reload origin "0 8192 linear $EXTENT"
	expect_status 0 mlcache create cache "$ORIGIN" --size 64K
	expect_contains "$stderr" 'partition 2 ends beyond the disk'
	expect_eq "$(echo /dev/mapper/cache-*)" /dev/mapper/cache-part1
}

tap_main "$@"
