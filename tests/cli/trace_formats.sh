#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The same requests give the same counts in any format, and a bad file gets a clear refusal.

# shellcheck source=tests/lib/sim.sh
. "$(dirname "$0")/../lib/sim.sh"

test_formats_agree_on_reads_of_single_blocks() {
	note "seed ${SEED:-1}"
	agree - blocks u32 oracleGeneral
}

test_formats_agree_on_requests_of_any_size() {
	agree s lis
	agree sw cloudphysics vscsi vscsi:2
}

test_formats_agree_on_several_volumes() {
	agree swv msr alibaba tencent spc fiu disksim
}

test_a_short_trace_of_one_volume_is_known_too() {
	local format

	for format in msr alibaba tencent spc fiu disksim diskmon; do
		expect_status 0 counts <(write_trace "$format" sw 3)
		expect_contains "$stderr" "format $format ("
	done
}

test_formats_agree_on_flushes_and_discards() {
	agree swf mlcache
	agree swvf fio fio:3 blkparse blktrace
}

test_what_blkparse_itself_prints_counts_as_its_input_does() {
	write_trace blktrace swvf 300 >sda.blktrace.0
	blkparse -i sda >text
	expect_contains "$(<text)" Throughput
	counts sda.blktrace.0 >csv
	expect_eq "$(counts text)" "$(<csv)"
}

test_several_files_are_one_trace() {
	write_trace msr swv 600 >whole
	split -l 250 whole part.
	expect_eq "$(counts part.*)" "$(counts whole)"
	expect_failure 1 'will not write over the trace' counts part.* --svg part.ab
	expect_failure 2 'part.ac seems to be part of the trace' mlcache replay part.* --overwrite
}

test_what_fio_itself_logs_is_read() {
	fio --name=job --ioengine=null --size=1M --bs=16k --rw=randwrite --write_iolog=log >/dev/null
	expect_eq "$(counts log | field write_misses)" 256
}

test_the_three_forms_of_the_cloudphysics_trace_agree() {
	local trace=$SHARED/traces/cloudphysics

	need_shared traces
	counts "$trace.csv.zst" >csv
	expect_eq "$(counts "$trace.vscsi.zst")" "$(<csv)"
	expect_eq "$(counts "$trace.oracleGeneral.zst" | field accesses)" 113872
}

test_the_other_shared_traces_lose_no_line() {
	local trace

	need_shared traces
	for trace in "$SHARED"/traces/{*.disksim,lirs-cs.txt}.gz; do
		expect_eq "$(mlcache sim "$trace" -p lru -s 9 --json | jq .trace.requests)" \
			"$(zgrep -c '^[0-9]' "$trace")" "$trace"
	done
}

test_compressed_input_is_read_and_refused_when_cut_short() {
	local tool expected

	write_trace msr swv 600 >trace
	expected=$(counts trace)
	for tool in gzip xz zstd bzip2; do
		"$tool" <trace >packed
		expect_eq "$(counts - <packed)" "$expected" "$tool"
		head -c -20 packed >short
		expect_failure 1 'cut short' counts short
		{ head -n 300 trace | "$tool" && tail -n +301 trace | "$tool"; } >members
		expect_eq "$(counts members)" "$expected" "two members of $tool"
	done
}

test_a_gzip_file_with_a_wrong_checksum_is_refused() {
	seq 1000 | gzip >good
	{ head -c -8 good && printf XXXX && tail -c 4 good; } >bad
	expect_failure 1 damaged counts bad
}

test_the_way_a_table_was_saved_does_not_matter() {
	local format change expected

	for format in cloudphysics msr; do
		write_trace "$format" sw 300 >trace
		expected=$(counts trace)
		for change in '1s/^/\xef\xbb\xbf/' 's/$/\r/' 's/,/;/g' 's/,/\t/g' 's/,/ , /g' \
			's/.*/\U&/' 's/[^,]*/"&"/g' 'G' '9i# a comment' '1iDisk 2 on Monday' '9i,,,,' 's/$/,/'; do
			expect_eq "$(sed "$change" trace | counts -)" "$expected" "$format after $change"
		done
		for change in UTF-16 UTF-16BE; do
			expect_eq "$(iconv -t "$change" trace | counts -)" "$expected" "$format in $change"
		done
	done
}

test_columns_can_be_named_by_hand() {
	local expected

	write_trace csv swv 300 >trace
	expected=$(counts trace)
	sed '1s/.*/what,where,much,whose/' trace >named
	expect_failure 1 'named:1: no column is named' counts named
	expect_eq "$(counts named --columns op=what,offset=where:sectors,size=much:sectors,volume=whose)" \
		"$expected"
	expect_eq "$(sed 1d trace | counts - --columns op=1,offset=2:sectors,size=3:sectors,volume=4)" \
		"$expected"
	expect_failure 1 "there is no column 'absent'" counts named --columns offset=absent
	expect_failure 2 "'miles' is not a unit" counts named --columns offset=2:miles
}

test_an_ambiguous_file_is_not_guessed_at() {
	refused 'bad:2: the size 8 could be in bytes, sectors or blocks' 'lba,size\n16,8\n'
	refused 'bad:2: the op '\''1'\'' is not read' 'lba,op\n16,1\n'
	refused "bad:1: both 'lba' and 'sector' could be the offset" 'lba,sector\n1,2\n'
	refused 'bad:1: this could be tencent or disksim' '5;7;9;1;0\n6;7;9;1;0\n'
	expect_status 0 counts bad --format tencent
	refused 'no known format' '1 2 3\n4 5 6\n'
	refused 'neither text nor a known binary format' '\0\0\0\0\0\0\0\0'
}

test_a_broken_line_is_named() {
	refused "bad:4: the offset 'x7'" '1\n2\n\nx7\n3\n'
	refused "bad:1: the offset '-1'" '-1\n2\n3\n'
	refused "bad:1: the offset '1x'" '1x\n2\n3\n'
	refused "bad:2: the offset '#N/A'" '1\n#N/A\n3\n'
	refused "bad:2: the offset 'sectors'" 'lba,bytes\nsectors,B\n1,512\n'
	refused 'bad:1: this is not an event' '8 0 0 1 0.1 1 Q R 8 + 8\n8,0 0 2 0.2 1 Q R 8 + 8'
	refused 'bad:3: the size is missing' 'lba,bytes\n1,512\n2\n'
	refused 'bad:3: the line has 3 fields' 'lba,bytes\n1,512\n2,1,024\n'
	refused 'bad:1: the line has 3 fields' '0,R,512\n0,R,0,512,1\n0,R,0,512,2\n'
	refused 'bad:2: expected an offset' 'fio version 2 iolog\nfile read\n'
	refused "bad:2: expected 'SECTOR + COUNT'" '8,0 0 1 0.1 1 Q R 8 + 8 [a]\n8,0 0 2 0.2 1 Q R 8 +'
	refused 'bad:1001: a NUL byte' "$(seq 1000)"'\n1\0\n'
	refused 'the trace is empty' ''
	refused 'no reads or writes' 'lba,bytes\n'
}

test_a_binary_file_cut_short_is_refused() {
	local format

	for format in u32 oracleGeneral vscsi blktrace mlcache; do
		write_trace "$format" - 100 | head -c -1 >bad
		expect_failure 1 "$format record" counts bad
		expect_contains "$stderr" 'cut short'
	done
	write_trace mlcache - 100 | head -c -24 >bad
	expect_failure 1 'no end mark' counts bad
}

test_an_archive_is_not_taken_for_a_trace() {
	seq 100 >trace
	tar czf traces.tgz trace
	expect_failure 1 'unpack the trace first' counts traces.tgz
}

test_a_recording_of_version_1_is_still_read() {
	expect_status 0 counts "$DATA/recording.v1.trace"
	expect_contains "$stderr" 'lacks 7 requests'
	expect_eq "$(cut -d, -f3-5 <<<"$stdout")" $'accesses,misses,writebacks\n6,5,2'
	refused 'has version 2' 'MLCTRACE\2\0\0\0\30\0\0\0'
}

test_input_past_a_limit_is_refused_in_little_memory() {
	local small=(limited -v 100000 sim --policy lru --size 9)

	expect_failure 1 ':1: the line is longer than the limit' "${small[@]}" <(tr '\0' 7 </dev/zero)
	expect_failure 1 ':2: the request is longer than the limit of 1 GiB' \
		"${small[@]}" <(printf 'lba,bytes\n0,999999999999\n')
	expect_failure 1 ':1: the request reaches past the limit' \
		"${small[@]}" <(echo 18446744073709551615)
	expect_failure 1 ':65538: there are more volumes than the limit' \
		"${small[@]}" <(echo lba,volume && seq -f 0,%.0f 70000)
	expect_failure 1 'too many for belady' \
		"${small[@]}" --policy belady <(echo lba,bytes && yes 0,1073741824 | head -n 20000)
	expect_failure 1 'not enough memory to simulate lru' "${small[@]}" --size 900G <(seq 9)
	expect_failure 2 'more than the limit' "${small[@]}" --size 2T <(seq 9)
}

tap_main "$@"
