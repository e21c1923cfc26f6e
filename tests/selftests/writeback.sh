#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# When dirty pages are written back, and in what requests.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"

# write_scattered FIRST PAGES: write each of these pages once, out of order, in one process.
write_scattered() {
	local i commands=()

	for ((i = 0; i < $2; i++)); do
		commands+=(-c "pwrite -q $((($1 + i * 37 % $2) * 4096)) 4096")
	done
	xfs_io -d "${commands[@]}" "$DEV"
}

# Print "SECTOR SECTORS" for each write in a log of dm-log-writes, which must have been removed.
logged_writes() {
	local entries position=512 sector sectors

	read -r entries < <(od -An -tu8 -j16 -N8 "$1")
	while ((entries--)); do
		read -r sector sectors < <(od -An -tu8 -j"$position" -N16 "$1")
		((!sectors)) || echo "$sector $sectors"
		position=$((position + (sectors + 1) * 512))
	done
}

test_writeback_is_merged_and_in_block_order() {
	# A RAM disk completes each write at once, so the log is in the order of submission.
	load_module brd rd_nr=2 rd_size=8192
	dm_create origin '0 16384 log-writes /dev/ram0 /dev/ram1'
	use_origin /dev/mapper/origin
	new_cache 4M mode writeback shards 1 dirty_expire_ms 0 flush_target_ms 0
	write_scattered 1100 16
	write_scattered 0 32
	write_scattered 600 8
	expect_stat origin_writes 0

	dmsetup message cache 0 flush
	expect_stat dirty_pages 0
	expect_stat writeback_pages 56
	expect_stat origin_writes 3
	dm_remove cache
	dm_remove origin
	expect_eq "$(logged_writes /dev/ram1)" $'0 256\n4800 64\n8800 128' 'the log'
}

test_rewrites_of_a_page_cost_one_origin_write() {
	new_origin 8M
	new_cache 1M mode writeback dirty_expire_ms 0 flush_target_ms 0
	write_pages 5 1
	write_pages 5 1
	write_pages 5 1
	sync "$DEV"
	expect_stat origin_writes 1
}

test_a_partial_write_reads_nothing_from_the_origin() {
	new_origin 8M
	new_cache 1M mode writeback flush_target_ms 0
	dd if=/dev/urandom of="$DEV" bs=512 seek=3 count=2 oflag=direct status=none
	sync "$DEV"
	expect_stat writeback_pages 1
	expect_stat origin_reads 0
}

test_old_dirty_pages_are_written_without_a_flush() {
	new_origin 8M
	new_cache 1M mode writeback dirty_expire_ms 100 flush_target_ms 0
	write_pages 0 4
	eventually stat_is dirty_pages == 0
	expect_stat writeback_pages 4
	expect_stat resident_pages 4
}

test_background_writeback_starts_at_its_watermark() {
	new_origin 8M
	new_cache 1M mode writeback shards 1 dirty_background_ratio 25 dirty_expire_ms 0 \
		flush_target_ms 0
	write_pages 0 60
	expect_stat origin_writes 0
	write_pages 60 20
	eventually stat_is dirty_pages '<=' 64
	expect_stat throttled_writes 0
}

test_writers_wait_at_the_dirty_limit() {
	local writer

	new_origin 8M
	new_cache 1M mode writeback shards 1 dirty_ratio 50 flush_target_ms 0
	dmsetup suspend --nolockfs origin
	defer dmsetup resume origin
	write_pages 0 200 &
	writer=$!
	eventually stat_is throttled_writes '>' 0
	pause 0.3
	expect_num "$(counter dirty_pages)" '<=' 129 dirty_pages
	kill -0 "$writer" || fail "the writer did not wait"

	dmsetup resume origin
	wait "$writer"
	expect_stat write_misses 200
}

tap_main "$@"
