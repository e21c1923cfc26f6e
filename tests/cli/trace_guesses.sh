#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A guess about a table needs evidence, evidence against it stops the run, and the rest is reported.

# shellcheck source=tests/lib/sim.sh
. "$(dirname "$0")/../lib/sim.sh"

test_a_column_of_ops_is_found_by_its_values() {
	reads '2 requests, 1 read, 2 written, 3 distinct' 'lba,bytes,way\n8,4096,Read\n80,8192,Write\n'
	expect_contains "$stderr" "column 'way' holds ops"
	reads '2 requests, 1 read, 1 written, 2 distinct' 'command,lba,x\nbash,8,R\ndd,80,WS\n'
	reads '2 requests, 2 read, 0 written, 2 distinct' 'comm,lba\nrm,8\nrm,80\n'
	refused "both 'x' and 'y' hold ops" 'lba,x,y\n8,R,W\n'
	refused "bad:3: the op 'Open'" 'lba,x\n8,Write\n80,Open\n88,Close\n'
	reads '1 requests, 1 read, 0 written, 1 distinct' 'lba,x\n8,W\n' --columns op=none
}

test_unused_columns_are_named() {
	reads '2 requests, 2 read, 0 written, 2 distinct' 'pid,lba,flag\n7,8,0\n7,80,1\n'
	expect_contains "$stderr" "these columns are not used: 'pid', 'flag'"
	expect_contains "$stderr" "if column 'flag' is the op, give --columns op=3:read0"
	reads '1 requests, 1 read, 0 written, 1 distinct' '8 W\n' --columns offset=1:sectors
	expect_contains "$stderr" 'column 2 holds ops'
	reads '1 requests, 0 read, 1 written, 1 distinct' 'lba,op\n8,W\n'
	expect_eq "$(grep -vc format <<<"$stderr")" 0 'the number of notes'
}

test_an_unused_column_of_sizes_stops_the_run() {
	refused "column 'xfer' seems to be the size" 'lba,xfer\n8,4096\n800,65536\n'
	refused "column 'n' seems to be the size" 'lba,n\n0,64\n64,32\n96,16\n112,8\n'
	refused "column 'n' seems to be the size" 'lba,n\n0,8\n8,8\n16,8\n24,256\n280,8\n'
	reads '2 requests, 2 read, 0 written, 2 distinct' 'lba,xfer\n8,4096\n800,65536\n' --columns size=none
	reads '5 requests, 5 read, 0 written, 5 distinct' 'page,cpu\n1,2\n2,2\n3,2\n4,2\n5,2\n'
}

test_a_column_named_block_must_not_look_like_sectors() {
	refused 'follow on only as sectors' 'block,bytes\n801,4096\n809,512\n'
	refused 'steps of 8' 'block\n80\n1600\n24\n808\n'
	refused 'steps of 8' "block,op\\n$(seq -f %.0f,R 63 24 999)"
	reads '2 requests, 2 read, 0 written, 2 distinct' 'block\n80\n1600\n' --columns offset=1:sectors
	reads '4 requests, 4 read, 0 written, 4 distinct' 'block\n80\n1600\n24\n808\n' --columns offset=1:blocks
	reads '3 requests, 4 read, 0 written, 4 distinct' 'block,bytes\n5,4096\n6,4096\n9,8192\n'
	reads '3 requests, 24 read, 0 written, 24 distinct' 'block,bytes\n8,32768\n16,32768\n24,32768\n'
	reads '9 requests, 9 read, 0 written, 9 distinct' "$(seq 8 8 72)"
	expect_contains "$stderr" 'steps of 8'
}

test_units_are_checked_against_how_requests_follow_on() {
	refused 'only if the offset is in 512-byte sectors' \
		'offset,bytes\n512,262144\n1024,262144\n1536,262144\n'
	refused 'only if the size is in 512-byte sectors' 'lba,size\n0,1024\n1024,1024\n2048,1024\n'
	reads '5 requests, 5 read, 0 written, 5 distinct' "lba,bytes\\n$(seq -f %.0f,4096 0 4096 16384)"
	expect_contains "$stderr" 'only if the offset is in bytes'
	reads '1 requests, 4 read, 0 written, 4 distinct' 'lba,Size (KB)\n8,16\n'
}

test_a_table_of_stages_counts_each_request_once() {
	reads '3 requests, 2 read, 1 written, 3 distinct' 'action,rwbs,sector,size,name
C,R,8000,8,a\nA,R,24,16,a\nQ,R,24,16,a\nP,N,[a]\nm,N,cfq,a,b,c\nD,R,24,16,a\nC,R,24,16,a
Q,FWS,[b]\nC,WS,0,[0]\nQ,W,80,8,b\nG,W,80,8,b\n'
	expect_contains "$stderr" 'requests as queued'
	reads '1 requests, 1 read, 0 written, 1 distinct' 'event,rw,lba\nissue,R,8\ncomplete,R,8\n'
	reads '1 requests, 1 read, 0 written, 1 distinct' 'x,rw,lba\nD,R,8\nC,R,8\n'
	reads '1 requests, 1 read, 0 written, 1 distinct' '8,0 0.1 Q R 8 8\n8,0 0.2 C R 8 8\n' \
		--columns offset=5:sectors,size=6:sectors,op=4
	refused "bad:3: 'K' in column 1 is not one of" 'x,lba\nQ,8\nK,8\n' --columns stage=x
}

test_letters_that_are_no_stages_drop_no_rows() {
	reads '2 requests, 2 read, 0 written, 2 distinct' 'x,rw,lba\nD,R,8\nC,R,80\n'
	reads '2 requests, 1 read, 0 written, 1 distinct' 'action,lba\nR,8\nD,8\n'
}

test_a_table_of_stages_is_in_sectors_whatever_its_names() {
	reads '3 requests, 3 read, 2 written, 4 distinct' \
		'WHO,STEP,KIND,BLOCK,NUM\n9,Q,RA,240,24\n9,Q,WM,17,2\n9,Q,WM,19,2\n'
}

test_five_numbers_are_not_always_disksim() {
	refused 'seems to be bytes' '0.1,0,8192,4096,1\n0.2,0,65536,16384,0\n'
	expect_eq "$(sums bad --format disksim)" '2 requests, 512 read, 2048 written, 2560 distinct'
	refused 'too many values to be the device' "$(seq -f '1 %.0f 80 8 1' 100)"
	refused 'too many values to be the flags' '1 2 3 4 5\n6 7 8 9 10\n11 12 13 14 15\n'
	refused 'too large to be sizes' '0.1 0 8 7340033 1\n'
	refused 'often go back' "$(seq -f '%.0f 0 80 8 1' 20 -1 1)"
	refused 'not like volumes' '0.25,R,4096,4096,12\n0.5,W,8192,4096,13\n'
	refused 'not in whole sectors' '0,R,800,8,12\n0,W,808,8,13\n'
}

test_disksims_flags_may_be_wide() {
	reads '3 requests, 2 read, 1 written, 3 distinct' \
		'0.1 0 8 8 101\n0.2 0 80 8 0x100\n0.3 0 800 8 80000001\n'
}

test_an_op_may_be_a_bit_field() {
	local rows='8 4\n80 5\n800 6\n8000 0x11\n' columns=offset=1:sectors,op=2

	reads '4 requests, 2 read, 2 written, 4 distinct' "$rows" --columns "$columns:writebit0"
	reads '4 requests, 3 read, 1 written, 4 distinct' "$rows" --columns "$columns:readbit2"
	refused 'for a bit field :writebitN' '8 0\n80 2\n' --columns "$columns:read0"
	reads '2 requests, 1 read, 1 written, 2 distinct' '8 4\n80 5\n' --columns "$columns:read0"
	expect_contains "$stderr" 'is taken for a bit field'
	expect_failure 2 "'writebit64' is not a unit" counts trace --columns "$columns:writebit64"
}

test_objects_may_be_words_or_hashes() {
	reads '5 requests, 4 read, 1 written, 4 distinct' \
		'obj_id,op,size\nfig,get,9\nobj_id,op,size\n18446744073709551615,set,9\n-7,get,9\n0,get,9\nfig,get,9\n'
	reads '3 requests, 3 read, 0 written, 2 distinct' 'fig\nFig\nfig\n'
	reads '2 requests, 2 read, 0 written, 2 distinct' 'fa1b2c3d4e5f6071\n0a1b2c3d4e5f6071\n'
	reads '2 requests, 2 read, 0 written, 1 distinct' '1,fig\n2,fig\n' --columns offset=2:objects
	expect_eq "$(write_trace objects - 600 | counts - | field misses)" \
		"$(write_trace blocks - 600 | counts - | field misses)"
	reads '3 requests, 3 read, 0 written, 2 distinct' 'id,size\nfig,9\npear,7\nfig,9\n'
	refused 'offset=2:objects' 'id,where\n1,80\n1,88\n'
	refused 'no known format' 'hello\nworld\n'
	refused "bad:3: the object '#N/A'" 'key\nfig\n#N/A\n'
}

test_joined_tables_may_repeat_their_header() {
	reads '3 requests, 2 read, 1 written, 2 distinct' \
		'Disk one\nlba,op,bytes\n8,R,512\nDisk one\nlba,op,bytes\n80,W,512\n\xef\xbb\xbfLBA,op,bytes\n8,R,512\n'
	refused 'bad:3: the header changes here' 'lba,bytes\n8,512\nbytes,lba\n512,8\n'
}

test_titles_may_outnumber_the_rows() {
	reads '1 requests, 0 read, 1 written, 1 distinct' 'Our disk\nOn Monday\nAt noon\nlba;op\n8;W\n'
}

test_a_header_may_be_a_comment() {
	reads '2 requests, 1 read, 1 written, 2 distinct' \
		'# time dev offset size is_write\n1 0 8192 4096 0\n2 0 16384 4096 1\n'
}

test_names_may_have_spaces() {
	reads '3 requests, 3 read, 0 written, 2 distinct' 'lba file op\n8 my a R\n8 my b R\n8 my a R\n'
	reads '2 requests, 1 read, 1 written, 2 distinct' '1 1 a b c 24 8 R 6 0 ab\n2 1 d 16 8 W 6 0 cd\n'
}

test_runs_of_tabs_are_one_separator_unless_a_cell_is_empty() {
	local rows='24\t\t16\t\t8192\n80\t\t8\t\t4096\n' sums='2 requests, 3 read, 0 written, 3 distinct'

	reads "$sums" "$rows" --columns offset=1:sectors,size=2:sectors
	reads "$sums" "$rows" --columns offset=1:sectors,size=3:bytes
	reads "$sums" "$rows" --columns offset=1:sectors,size=3:sectors
	expect_contains "$stderr" 'the empty columns between its tabs count'
	reads "$sums" 'lba\t\tbytes\n24\t\t\t8192\n80\t4096\n'
	reads "$sums" '0.1\t\t0\t\t24\t\t16\t\t1\n0.2\t\t0\t\t80\t\t8\t\t1\n'
	refused 'bad:3: the size is missing' 'lba\tbytes\tpid\n24\t8192\t512\n80\t\t512\n'
}

test_only_the_kernels_tools_show_write_zeroes_as_a_long_write() {
	reads '2 requests, 1 read, 0 written, 1 distinct' 'rwbs,lba,bytes\nR,8,512\nWS,0,2147483648\n'
	refused 'longer than the limit of 1 GiB' 'op,lba,bytes\nR,8,512\nwrite,0,2147483648\n'
}

tap_main "$@"
