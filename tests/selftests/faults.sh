#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What happens when the origin fails.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

events() {
	dmsetup info -c --noheadings -o events cache
}

events_exceed() {
	(($(events) > $1))
}

# new_scsi_origin [PARAMETER...]: 4 MiB of scsi_debug, whose directory in sysfs is $SCSI.
new_scsi_origin() {
	local pattern='/sys/bus/pseudo/drivers/scsi_debug/adapter0/host*/target*/*/block/*' found

	modprobe sd_mod
	load_module scsi_debug dev_size_mb=4 delay=0 "$@"
	eventually compgen -G "$pattern/queue"
	found=$(compgen -G "$pattern")
	SCSI=${found%/block/*}
	use_origin "/dev/${found##*/}" 8192
	eventually stamp check "$ORIGIN" 0 8 zeroes
}

test_a_failed_read_is_an_error_and_is_not_cached() {
	new_origin 64K
	stamp_pages "$ORIGIN" 0 16
	new_cache 128K
	break_origin
	expect_io_error expect_holds "$DEV"
	expect_io_error stamp check "$DEV" 9 1 1
	expect_num "$(counter read_errors)" '>=' 2 read_errors
	mend_origin
	expect_holds "$DEV"
}

test_a_failed_write_through_leaves_no_copy_that_the_origin_lacks() {
	local mode

	new_origin 64K
	stamp_pages "$ORIGIN" 0 16
	new_cache 128K
	stamp check "$DEV" 0 32 1
	break_origin writes
	for mode in writethrough writearound; do
		put mode "$mode"
		expect_io_error stamp write "$DEV" 1 60 99
		expect_holds "$DEV"
	done
	expect_num "$(counter write_errors)" '>=' 2 write_errors
	expect_stat dirty_pages 0
}

test_a_failed_writeback_is_reported_and_kept_until_the_origin_returns() {
	local before

	new_origin 64K
	new_cache 128K "${LAZY[@]}"
	dirty_pages 3 8
	before=$(events)
	kernel_log >/dev/null
	break_origin writes

	expect_io_error sync "$DEV"
	expect_io_error sync "$DEV"
	expect_status 1 dmsetup message cache 0 flush
	expect_stat dirty_pages 8
	expect_holds "$DEV"
	expect_num "$(counter writeback_errors)" '>' 0 writeback_errors
	expect_match "$(kernel_log)" 'writeback of 8 pages at sector 24 failed' "the kernel's log"
	eventually events_exceed "$before"

	mend_origin
	eventually stat_is dirty_pages == 0
	expect_holds "$ORIGIN"
}

now_ms() {
	echo $((${EPOCHREALTIME/./} / 1000))
}

# The waits double from 100 ms, so the sixth attempt comes after 3.1 s. With no back-off it would
# come after 0.5 s. A slow machine cannot fail a floor on the time.
test_retries_back_off() {
	local start

	new_origin 256K
	new_cache 256K "${LAZY[@]}"
	dirty_pages 0 1
	break_origin
	start=$(now_ms)
	put dirty_expire_ms 1
	eventually stat_is writeback_errors '>=' 6
	expect_num $(($(now_ms) - start)) '>' 2500 'milliseconds for six attempts'
}

# The limit is 10 lines in 5 s. Flushes go on until twice as many have failed as it lets through.
test_the_log_of_failed_writebacks_is_rate_limited() {
	local start=$SECONDS allowed=10 lines=0

	new_origin 256K
	new_cache 256K "${LAZY[@]}"
	dirty_pages 0 1
	break_origin
	kernel_log >/dev/null
	while stat_is writeback_errors '<' $((2 * allowed)); do
		((SECONDS - start < 120)) || fail 'too few writebacks have failed'
		# shellcheck disable=SC2046 # one word a flush
		expect_io_error sync $(printf "$DEV %.0s" {1..60})
		lines=$((lines + $(kernel_log | awk '/device-mapper: mlcache/ { n++ } END { print n + 0 }')))
		allowed=$((10 * ((SECONDS - start) / 5 + 2)))
	done
	expect_num "$lines" '>' 0 'lines in the log'
	expect_num "$lines" '<=' "$allowed" 'lines in the log'
}

test_a_flush_fails_if_the_origins_flush_does() {
	new_origin 64K
	new_cache 128K "${LAZY[@]}"
	dirty_pages 0 2
	put dirty_expire_ms 1
	eventually stat_is dirty_pages == 0
	break_origin writes
	expect_io_error sync "$DEV"
}

test_a_cache_full_of_unwritable_pages_fails_requests_and_does_not_hang() {
	new_origin 256K
	new_cache 32K "${LAZY[@]}" shards 1
	dirty_pages 0 7
	break_origin
	expect_io_error stamp write "$DEV" 128 256 99
	expect_io_error stamp check "$DEV" 480 8 zeroes
	dmsetup suspend cache
	dmsetup resume cache
	mend_origin
	sync "$DEV"
	expect_holds "$ORIGIN"
}

test_a_reload_keeps_pages_that_could_not_be_written() {
	new_origin 256K
	new_cache 128K "${LAZY[@]}" shards 1
	dirty_pages 5 20
	break_origin writes
	dm_reload cache "$(cache_table 16K shards 2)"
	expect_holds "$DEV"
	mend_origin
	sync "$DEV"
	expect_holds "$ORIGIN"
}

test_a_reload_of_a_wholly_dirty_cache_needs_no_more_memory() {
	new_origin 256K
	new_cache 32K "${LAZY[@]}" shards 1 policy lru
	break_origin writes
	dirty_pages 0 12
	dm_reload cache "$(cache_table 32K "${LAZY[@]}" policy lru)"
	use_cache cache
	expect_eq "$(get size)" 32768 size
	mend_origin
	sync "$DEV"
	expect_holds "$ORIGIN"
}

# The 16 pages first go out as one request, which fails as a whole.
test_a_page_that_cannot_be_written_costs_its_neighbours_nothing() {
	new_origin 64K
	new_cache 128K "${LAZY[@]}"
	dirty_pages 0 16
	dm_reload origin "0 8 error"$'\n'"8 120 linear ${EXTENT% *} $((${EXTENT#* } + 8))"
	kernel_log >/dev/null
	dmsetup remove cache
	expect_match "$(kernel_log)" ' 1 dirty pages .* lost' "the kernel's count of the pages lost"
	stamp check "$ORIGIN" 8 120 "$generation"
}

test_remove_refuses_to_drop_dirty_data_unless_forced() {
	new_origin 64K
	new_cache 128K "${LAZY[@]}"
	dirty_pages 0 8
	break_origin writes
	expect_failure 1 '32 KiB' mlcache remove cache
	expect_stat dirty_pages 8
	expect_holds "$DEV"
	mlcache remove cache --force
	[[ ! -e $SYS ]] || fail 'the cache is still there'
}

# scsi_debug cannot read sectors 4660 to 4669. The page that 4660 is in starts at 4656.
test_a_bad_sector_fails_only_the_reads_that_include_it() {
	new_scsi_origin opts=2
	new_cache 1M readahead_kb 64
	expect_failure 1 'No data available' stamp check "$DEV" 4656 8 zeroes
	expect_failure 1 'No data available' stamp check "$DEV" 4660 1 zeroes
	stamp check "$DEV" 4656 4 zeroes
	read_pages 540 42
}

# scsi_debug is told to answer WRITE SAME (10) and (16) with "illegal request, invalid opcode".
test_write_zeroes_is_withdrawn_when_the_origin_rejects_it() {
	local errors opcode limit

	new_scsi_origin
	errors=/sys/kernel/debug/scsi_debug/${SCSI##*/}/error
	[[ -e $errors ]] || skip 'this scsi_debug cannot be told to reject a command'
	new_cache 128K "${LAZY[@]}"
	limit=${SYS%/*}/queue/write_zeroes_max_bytes
	expect_num "$(<"$limit")" '>' 0 'the limit at first'
	for opcode in 0x41 0x93; do
		echo "2 1 $opcode 0x0 0x0 0x2 0x5 0x20 0x0" >"$errors"
	done
	dirty_pages 0 8
	blkdiscard --force --zeroout --length 32K "$DEV"
	stamp check "$DEV" 0 64 zeroes
	expect_eq "$(<"$limit")" 0 'the limit afterwards'
}

test_a_disk_gets_everything_when_back_online_and_can_be_unplugged() {
	new_scsi_origin
	new_cache 128K "${LAZY[@]}"
	dirty_pages 100 8
	echo offline >"$SCSI/state"
	expect_io_error sync "$DEV"
	echo running >"$SCSI/state"
	sync "$DEV"
	expect_holds "$ORIGIN"

	dirty_pages 0 8
	echo 1 >"$SCSI/delete"
	expect_io_error sync "$DEV"
	expect_io_error stamp check "$DEV" 480 8 zeroes
	expect_holds "$DEV"
	kernel_log >/dev/null
	dmsetup remove cache
	expect_match "$(kernel_log)" '8 dirty pages .* lost' "the kernel's count of the pages lost"
}

tap_main "$@"
