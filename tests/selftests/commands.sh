#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The commands that manage caches, without udev.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/lib/iolog.sh
. "$ROOT/tests/lib/iolog.sh"

# create SIZE [OPTION...]: as new_cache, through the command.
create() {
	defer dm_remove cache
	mlcache create cache "$ORIGIN" --size "$@"
	use_cache cache
}

create_lazy() {
	create 1M --mode writeback --set dirty_ratio=100 --set dirty_background_ratio=100 \
		--set dirty_expire_ms=600000 --set flush_target_ms=0
}

# refused TEXT ORIGIN [OPTION...]: create fails with TEXT and leaves no device.
refused() {
	expect_failure 1 "$1" mlcache create other "$2" --size "${3:-1M}" "${@:4}"
	[[ $(cat /sys/block/dm-*/dm/name) != *other* ]] || fail 'a device is left behind'
}

as_nobody() {
	setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
}

test_a_cache_is_created_as_asked_and_removed_with_its_data_on_the_origin() {
	new_origin 1M
	create 512K --mode WriteBack --policy decay --shards 2 --set margin=1.5 --set dirty_ratio=90 \
		--set dirty_expire_ms=600000 --set flush_target_ms=0
	expect_eq "$(get size) $(get mode) $(get shards) $(get params/margin) $(get dirty_ratio)" \
		'524288 writeback 2 1.5 90'
	expect_match "$(mlcache list)" 'cache +/dev/mapper/origin +512 KiB +writeback +decay'
	dirty_pages 3 5
	mlcache remove "$DEV"
	[[ ! -e $DEV ]] || fail "$DEV is still there"
	expect_holds "$ORIGIN"
	expect_eq "$(mlcache list --json)" '[]'
}

test_an_origin_in_use_is_refused_and_its_user_named() {
	new_origin 8M
	mkswap -q "$ORIGIN"
	swapon "$ORIGIN"
	run mlcache create other "$ORIGIN" --size 1M
	swapoff "$ORIGIN"
	expect_eq "$status $stderr" "1 mlcache: $ORIGIN is in use as swap"
	mkfs.ext4 -qF "$ORIGIN"
	mount_on "$ORIGIN" mnt
	refused "mounted on $PWD/mnt" "$ORIGIN"
	umount mnt
	create 1M
	refused 'in use by /dev/mapper/cache' "$ORIGIN"
	expect_failure 1 'exists already' mlcache create cache "$SPARE_DISK" --size 1M
}

# Writing to a cache that is not there makes such a file.
test_a_file_in_the_place_of_the_node_is_neither_used_nor_deleted() {
	new_origin 1M
	defer rm -f /dev/mapper/{other,cache}
	echo precious >/dev/mapper/other
	refused '/dev/mapper/other is not a block device' "$ORIGIN"
	expect_eq "$(</dev/mapper/other)" precious
	ln -sf absent /dev/mapper/other
	refused 'could not be made' "$ORIGIN"
	expect_eq "$(readlink /dev/mapper/other)" absent

	mlcache create cache "$ORIGIN" --size 1M
	rm /dev/mapper/cache
	echo precious >/dev/mapper/cache
	expect_failure 0 'is kept' mlcache remove cache
	expect_eq "$(</dev/mapper/cache) $(mlcache list --json)" 'precious []'
}

test_a_node_that_an_earlier_device_left_is_replaced() {
	new_origin 1M
	cp -a "$SPARE_DISK" /dev/mapper/cache
	create 1M
	expect_eq "$(blockdev --getsz "$DEV")" "$SECTORS" sectors
}

test_remove_does_not_ask_to_flush_a_clean_cache() {
	new_origin 64K
	create_lazy
	read_pages 0 1
	strace -o calls -e trace=ioctl mlcache remove cache
	expect_eq "$(grep -oE 'DM_TARGET_MSG|DM_DEV_REMOVE' calls)" DM_DEV_REMOVE 'requests'
}

test_what_the_kernel_refuses_is_shown_with_its_cause() {
	new_origin 1M
	refused memory "$ORIGIN" 1T
	refused shard "$ORIGIN" 8K --shards 4
	create 1M --shards 4
	expect_failure 1 memory mlcache set cache size=1T
	expect_failure 1 shard mlcache set cache size=8K
	expect_eq "$(get size)" 1048576 size
}

test_a_read_only_origin_makes_a_read_only_cache() {
	new_disk disk 1M
	dm_create origin '0 2048 linear /dev/mapper/disk 0' --readonly
	use_origin /dev/mapper/origin
	create 1M
	expect_eq "$(<"$SYS/../ro")" 1 ro
}

test_set_changes_everything_or_after_a_mistake_nothing() {
	local before

	new_origin 1M
	create 1M --policy lru
	before=$(mlcache set cache)
	expect_failure 2 "unknown setting 'margin'" mlcache set cache size=2M margin=2
	expect_eq "$(mlcache set cache)" "$before"
	mlcache set cache margin=2 size=2M policy=decay mode=writearound
	expect_contains "$(get policy)" '[decay]'
	expect_eq "$(get params/margin) $(get size) $(get mode)" '2 2097152 writearound'
	# shellcheck disable=SC2086 # one word a setting
	mlcache set cache $before
	expect_eq "$(mlcache set cache)" "$before"
}

test_stat_shows_every_counter_to_anyone_in_every_form() {
	local file json prometheus

	new_origin 1M
	create 1M
	read_pages 0 3
	read_pages 0 1
	cp "$BIN/mlcache" /tmp/
	expect_match "$(as_nobody /tmp/mlcache stat cache)" 'read +4 pages, 25.0% hits'
	expect_failure 1 'needs root' as_nobody /tmp/mlcache remove cache
	json=$(mlcache stat cache --json)
	mlcache stat --prometheus -o cache.prom
	prometheus=$(<cache.prom)
	for file in "$SYS"/stats/*; do
		expect_contains "$json" "\"${file##*/}\":$(<"$file"),"
		expect_match "$prometheus" "mlcache_${file##*/}(_total)?\{name=\"cache\"\} $(<"$file")"
	done
	expect_eq "$(jq -r '.origin, .read_misses' <<<"$json")" "$ORIGIN"$'\n3'
}

test_stat_tells_when_more_memory_would_help() {
	new_origin 1M
	create 256K --policy lru
	expect_contains "$(mlcache stat cache)" 'too few accesses'
	for _ in 1 2 3 4 5; do
		dd if="$DEV" of=/dev/null bs=400k count=1 iflag=direct status=none
	done
	expect_contains "$(mlcache stat cache)" '0.0% at this, 80.0% at twice, 80.0% at four times'
}

test_stat_with_an_interval_prints_each_line_at_once_and_ends_with_the_cache() {
	local watcher

	new_origin 1M
	create 1M
	read_pages 0 4
	mlcache stat cache 0.1 >lines 2>errors &
	watcher=$!
	eventually test -s lines
	read_pages 0 4
	eventually grep -q ' 100.0% ' lines
	expect_eq "$(mlcache stat cache 0.01 3 | wc -l)" 4 lines
	mlcache remove cache
	wait "$watcher" && fail 'stat ended as if all were well'
	expect_contains "$(<errors)" 'cache has been removed'
}

test_flush_puts_dirty_data_on_the_origin() {
	new_origin 64K
	create_lazy
	dirty_pages 2 4
	mlcache flush cache
	expect_stat dirty_pages 0
	expect_holds "$ORIGIN"
}

test_remove_keeps_data_that_it_cannot_write_unless_forced() {
	new_origin 64K
	create_lazy
	dirty_pages 2 4
	break_origin writes
	expect_failure 1 '16 KiB of dirty data' mlcache flush cache
	expect_failure 1 '16 KiB of dirty data' mlcache remove cache
	expect_contains "$stderr" --force
	expect_failure 1 'is in use' mlcache remove cache --force <"$DEV"
	expect_stat dirty_pages 4
	expect_holds "$DEV"
	expect_failure 0 'dropped 16 KiB' mlcache remove cache --force
	expect_status 1 dmsetup info cache
}

test_a_model_is_loaded_named_and_saved_unchanged() {
	local model=$DATA/svm-lru-rbf.v1.model

	new_origin 1M
	create 1M --policy lru
	expect_failure 1 'no model for lru' mlcache model save cache saved
	expect_failure 0 'policy=svm-lru' mlcache model load cache "$model"
	mlcache model save cache saved --policy svm-lru
	cmp saved "$model"
	put policy svm-lru
	expect_contains "$(get model)" "crc32=$(mlcache model show saved | sed -n 's/^crc32: //p')"
}

test_a_configured_cache_gets_back_the_model_that_it_learned() {
	new_origin 2M
	printf '%s\n' "origin = $ORIGIN" 'size = 64K' 'policy = forecast' 'model = m' >cache.conf
	defer dm_remove cache
	expect_failure 0 'starts without its model' mlcache start cache.conf
	expect_failure 0 'running already' mlcache start cache.conf
	use_cache cache
	mlcache model save cache blank
	random_iolog 600 2 >trace
	mlcache replay trace "$DEV"
	mlcache stop cache.conf
	[[ ! -e $DEV ]] || fail "$DEV is still there"
	cmp -s m blank && fail 'it learned nothing'
	mlcache start cache.conf
	mlcache model save cache restored
	cmp m restored
}

test_stop_gets_the_data_out_and_spares_a_file_that_is_not_its_model() {
	new_origin 64K
	create_lazy
	dirty_pages 2 4
	cp "$DATA/svm-lru-rbf.v1.model" m
	printf '%s\n' "origin = $ORIGIN" 'size = 1M' 'policy = forecast' 'model = m' >cache.conf
	expect_failure 0 'holds a model of svm-lru' mlcache stop cache.conf
	cmp m "$DATA/svm-lru-rbf.v1.model"
	expect_holds "$ORIGIN"
	create 1M
	rm cache.conf
	expect_failure 0 'not saved' mlcache stop cache.conf
	expect_status 1 dmsetup info cache
}

tap_main "$@"
