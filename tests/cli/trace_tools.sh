#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What tracing tools print is read as it comes, with each request counted once.

# shellcheck source=tests/lib/sim.sh
. "$(dirname "$0")/../lib/sim.sh"

# The files in data/traces show one load on a disk: 6 reads of 8 KiB, 4 writes of 4 KiB, 2 flushes,
# a discard, and "blkdiscard -z" of 2 GiB. Linux splits the last sector off that, and only the
# tracepoints tell it from a write. iosnoop misses the reads, whose program has spaces in its name.
test_captures_of_one_load_agree() {
	local file

	for file in ftrace.txt trace-cmd.txt perf-script.txt; do
		expect_status 0 sums "$DATA/traces/$file"
		expect_eq "$stdout" '15 requests, 12 read, 4 written, 16 distinct' "$file"
		expect_contains "$stderr" 'took 2 requests of kind N for write-zeroes'
	done
	blkparse -s -h -t -i "$DATA/traces/vda" >summaries
	for file in "$DATA"/traces/{blk-tracer.txt,vda} summaries; do
		expect_status 0 sums "$file"
		expect_eq "$stdout" '15 requests, 12 read, 5 written, 17 distinct' "$file"
		expect_contains "$stderr" 'took 1 write of over 1 GiB for write-zeroes'
	done
	expect_eq "$(sums "$DATA/traces/iosnoop.txt")" '5 requests, 0 read, 4 written, 4 distinct'
}

test_the_tools_agree_with_a_plain_table() {
	note "seed ${SEED:-1}"
	agree swvf ftrace ftrace:perf ftrace:raw ftrace:blk blktrace:2 iosnoop
	agree swv biosnoop diskmon systor
	agree sw fio-log
}

test_the_way_a_tools_output_was_saved_does_not_matter() {
	local format change expected

	for format in ftrace ftrace:blk biosnoop iosnoop diskmon systor fio-log; do
		write_trace "$format" sw 40 | tr -d '\r' >trace
		expected=$(counts trace)
		for change in '1s/^/\xef\xbb\xbf/; s/$/\r/' 's/.*/\U&/' 's/.*/\L&/' '1iOur disk on Monday'; do
			expect_eq "$(sed "$change" trace | counts -)" "$expected" "$format after $change"
		done
		expect_eq "$(iconv -t UTF-16 trace | counts -)" "$expected" "$format in UTF-16"
		expect_eq "$(cat trace trace | counts - | field accesses)" \
			$((2 * $(field accesses <<<"$expected"))) "$format, joined"
	done
}

test_ftrace_is_read_whatever_opens_its_lines() {
	local opening event='block_rq_issue: 8,0 RA 8192 () 64 + 16 [a b]'

	for opening in '' '<...>-5 (-------) [000] d..1. 7.5: ' 'tmux: se-5 0..... 75us!: ' \
		'x-5 0d..1 75us : ' 'a-5 [000] 7.5: (+114) ' 'one: a-5 [000] 7.5: ' 'a 7.5: 1 block:'; do
		reads '1 requests, 2 read, 0 written, 2 distinct' "$opening$event\\n"
	done
	reads '2 requests, 0 read, 1 written, 1 distinct' \
		'0.0 :0/0 block:block_rq_issue(dev: 8, nr_sector: 8, rwbs: "WS", comm: "a")
		1.4 :0/0 block:block_rq_issue(dev: 8, rwbs: "FF", comm: "b")\n'
	reads '1 requests, 1 read, 0 written, 1 distinct' '8,0 1 4.500000000 17 Q R 8 + 8 [classic]\n'
}

test_ftrace_says_what_it_skips() {
	reads '1 requests, 1 read, 0 written, 1 distinct' \
		"$(yes 'a-1 [000] 1.0: sched_waking: comm=block_bio_queue: pid=1' | head -n 300)"'
		\nCPU:1 [LOST 40 EVENTS]\na-1 [000] 2.0: block_bio_queue: 8,0 R 8 + 8 [a]\n'
	expect_contains "$stderr" 'skipped 300 lines with no block event'
	expect_contains "$stderr" 'admits in 1 line that it lost events'
	refused "bad:2: expected 'MAJOR,MINOR" 'block_bio_queue: 8,0 R 8 + 8 [a]\nblock_bio_queue: 8,0 R 8'
}

test_requests_that_passed_by_the_scheduler_count_too() {
	reads '2 requests, 2 read, 0 written, 2 distinct' 'block_rq_insert: 8,0 R 4096 () 8 + 8 [a]
		block_rq_issue: 8,0 R 4096 () 8 + 8 [a]\nblock_rq_issue: 8,0 R 4096 () 80 + 8 [a]\n'
	reads '1 requests, 1 read, 0 written, 1 distinct' \
		'8,0 0 1 0.1 1 I R 8 + 8 [a]\n8,0 0 2 0.2 1 D R 8 + 8 [a]\n8,0 0 3 0.3 1 D R 80 + 8 [a]\n'
	expect_contains "$stderr" '16 sectors show as issued, but only the 8 that show as inserted'
}

test_a_request_that_shows_twice_is_pointed_out() {
	reads '1 requests, 1 read, 0 written, 1 distinct' \
		'a-1 [000] 1.0: block_bio_queue: 8,0 R 8 + 8 [a]\na-1 [000] 1.0: 8,0 Q R 8 + 8 [a]\n'
	expect_contains "$stderr" 'left out 1 event so as not to count both'
	reads '2 requests, 2 read, 0 written, 2 distinct' 'block_bio_queue: 253,0 R 8 + 8 [a]
		block_bio_queue: 8,0 R 2056 + 8 [a]\nblock_bio_remap: 8,0 R 2064 + 8 <- (253,0) 16\n'
	expect_contains "$stderr" 'device 253,0 lies on 8,0'
}

test_the_binary_files_of_perf_and_trace_cmd_get_advice() {
	refused "output of 'perf script'" 'PERFILE2\0150\0\0\0'
	refused "output of 'trace-cmd report'" '\027\010Dtracing7\0'
}

test_a_summary_for_each_program_is_skipped() {
	reads '1 requests, 2 read, 0 written, 2 distinct' '8,0 0 1 0.1 71 Q R 24 + 16 [7z a b c d e f]
7z a b c d e f (71)\n Reads Queued: 1, 8KiB\t Writes Queued: 0, 0KiB\n IO unplugs: 1\n'
}

test_biosnoop_is_read_in_its_several_forms() {
	reads '2 requests, 1 read, 2 written, 3 distinct' \
		'TIME(s) COMM PID DISK T SECTOR BYTES LAT(ms)
		0.0 kworker/2:1 91 R 18446744073709551615 0 0.61\n0.1 a b c 5 sda W 64 8192 0.4
		0.2 ? 0 R 0 0 0.2\nPossibly lost 3 samples\n0.3 0 sda R 8 4096 0.1\n^C\n'
	expect_contains "$stderr" 'lost events'
	reads '2 requests, 0 read, 1 written, 1 distinct' \
		'TIME(s) COMM PID DISK T SECTOR BYTES QUE(ms) LAT(ms)
		0.0 a b 1 sda FF -1 0 -1.000 0.1\n0.1 a b 1 sda WSM 8 4096 0.000 0.1\n'
	reads '1 requests, 0 read, 1 written, 1 distinct' '0.1 a b 1 sda W 8 4096 0.02 0.10\n'
}

test_bpftraces_biosnoop_is_read_only_if_it_has_sectors() {
	refused 'prints no sectors' 'Attaching 4 probes...\nTIME(ms) DISK COMM PID LAT(ms)\n6 sda a 4 1\n'
	refused 'prints no sectors' 'TIME(ms) DISK ID COMM PID LAT(ms)\nMAJOR MINOR\n6 8 0 a 4 1\n'
	reads '2 requests, 1 read, 1 written, 2 distinct' 'Attaching 3 probes...
		TIME(ms) DISK COMM PID RWBS SECTOR BYTES LAT(ms)\n6 8,0 a 4 WS 80 4096 1
		7 8,0 a b 4 R 88 4096 1\n\n@start[8388608, 96]: 1234\n'
}

test_diskmon_may_have_a_header_and_the_time_of_day() {
	reads '2 requests, 1 read, 2 written, 3 distinct' \
		'#\tTime\tDuration (s)\tDisk\tRequest\tSector\tLength\r
1\t11:59:59 AM\t0,0004\t0\tRead\t80\t8\r\n2\t12:00:01 PM\t0,0004\t1\tWrite\t80\t16\r\n'
}

test_systor_rows_with_no_op_are_left_out_and_counted() {
	local rows='9.25,0.001,W,3,8192,8192\n9.5,,,3,0,512\n9.75,,R,3,8192,4096\n'

	reads '2 requests, 1 read, 2 written, 2 distinct' "Timestamp,Response,IOType,LUN,Offset,Size\\n$rows"
	expect_contains "$stderr" 'left out 1 request with no op'
	reads '2 requests, 1 read, 2 written, 2 distinct' "$rows"
	refused 'bad:3: the op is missing' 'op,lba\nR,1\n,2\n'
}

test_fios_own_logs_agree_and_need_their_offsets() {
	local job=(fio --name=job --ioengine=null --size=1M --bs=16k --rw=randrw --filename='my disk')

	"${job[@]}" --write_iolog=iolog --write_lat_log=with --log_offset=1 >/dev/null
	expect_contains "$(<iolog)" 'my disk read'
	expect_eq "$(counts with_lat.1.log)" "$(counts iolog)"
	expect_eq "$(counts iolog | field accesses)" 256
	"${job[@]}" --write_lat_log=without >/dev/null
	expect_failure 1 'log_offset=1' counts without_lat.1.log
}

test_fios_logs_are_known_in_older_and_newer_forms() {
	reads '2 requests, 1 read, 0 written, 1 distinct' '0, 91, 0, 4096, 8192\n1, 77, 2, 4096, 0\n'
	reads '1 requests, 0 read, 1 written, 1 distinct' '0, 91, 1, 4096, 8192, 0x4004, 12345\n'
	refused 'has no offsets' '0, 91, 0, 4096\n1, 77, 0, 4096\n'
	refused 'has no offsets' '0, 91, 0, 4096, 0x4004\n'
	refused 'has averages' '500, 91, 0, 0, 0, 0\n1000, 77, 1, 0, 0, 0\n'
	refused "bad:2: expected 'FILE ACTION" 'fio version 2 iolog\na read 0 512 a read 0 512\n'
}

test_any_name_of_blktraces_files_stands_for_them_all() {
	local name expected

	mkdir set
	cp "$DATA"/traces/vda.blktrace.* set
	: >set/vda.blktrace.2
	expected=$(cat set/* | counts -)
	for name in set set/vda set/vda.blktrace set/vda.blktrace.1; do
		expect_status 0 counts "$name"
		expect_eq "$stdout" "$expected" "$name"
		expect_contains "$stderr" 'reading 3 files as one trace'
	done
	expect_eq "$(counts set/*)" "$expected"
	cp set/vda.blktrace.0 .
	expect_status 0 counts vda.blktrace.0
	expect_contains "$stderr" 'all events are from CPU 0'
	expect_status 0 counts - <set/vda.blktrace.1
	expect_contains "$stderr" 'all events are from CPU 1'
}

test_several_files_share_a_header_a_format_and_their_objects() {
	write_trace csv swv 300 >whole
	split -l 120 whole part.
	head -n 1 whole >no-rows
	expect_eq "$(counts part.* no-rows)" "$(counts whole)"
	write_trace msr sw 9 >disk
	expect_failure 1 'disk: its format is msr, but the files before it are csv' counts whole disk
	expect_status 0 counts disk disk
	expect_contains "$stderr" 'begins before the previous file ends'
	printf '\1\0\0\0\1\0\0\0\0\0\0\1\1\0\0\0\377\377\377\377\377\377\377\377' >one
	printf '\1\0\0\0\2\0\0\0\0\0\0\1\1\0\0\0\377\377\377\377\377\377\377\377' >two
	expect_eq "$(sums one two one)" '3 requests, 3 read, 0 written, 2 distinct'
}

test_the_shared_logs_of_diskmon_and_of_a_phone_are_read() {
	local log=$SHARED/traces/diskmon.log.zst phone=$SHARED/traces/nexus5.biotrace.zst

	need_shared traces
	expect_eq "$(counts "$log")" \
		"$(counts "$log" --columns offset=6:sectors,size=7:sectors,op=5,volume=4)"
	expect_eq "$(counts "$phone" --columns offset=1:sectors,size=2:sectors,op=4:writebit0)" \
		"$(zstdcat "$phone" | awk '{ print $1, $2, $4 % 2 ? "W" : "R" }' |
			counts - --columns offset=1:sectors,size=2:sectors,op=3)"
}

tap_main "$@"
