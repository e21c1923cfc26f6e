// SPDX-License-Identifier: GPL-2.0
/* What each format's fields become, down to the flags and times that no count shows. */
#include <linux/blktrace_api.h>
#include <linux/kernel.h>
#include <string.h>

#include "seeded.h"
#include "trace/recording.h"
#include "util/input.h"

/* As "OP VOLUME:SECTOR+SECTORS/FLAGS@NANOSECONDS". */
static void describe(const struct trace_request *request, FILE *out)
{
	static const char letters[] = "RWDF";

	if (ftell(out))
		fputc(' ', out);
	fprintf(out, "%c%u:%llu+%u/%x@%llu", letters[request->op], request->volume, request->sector,
		request->sectors, request->flags, request->time_ns);
}

static void expect_bytes(const void *data, size_t bytes, const char *format, const char *expected)
{
	struct input *input = input_open_memory("trace", data, bytes);
	struct trace *trace = trace_read(input, NULL);
	const struct trace_request *request;
	struct trace_cursor cursor;
	char text[512] = "";
	FILE *out = fmemopen(text, sizeof(text), "w");

	assert_non_null(trace);
	assert_string_equal(trace_info(trace)->format, format);
	trace_cursor_init(&cursor, trace);
	while ((request = trace_next(&cursor)))
		describe(request, out);
	fclose(out);
	assert_string_equal(text, expected);
	trace_free(trace);
	input_close(input);
}

static void expect(const char *text, const char *format, const char *expected)
{
	expect_bytes(text, strlen(text), format, expected);
}

static void published_tables_have_their_own_units(void **state)
{
	expect("1,7,2a,1024,9\n1,8,28,512,3\n1,9,35,0,0\n1,9,12,36,0\n1,9,88,512,1\n",
	       "cloudphysics",
	       "W0:9+2/0@0 R0:3+1/0@1000000000 F0:0+0/0@2000000000 R0:1+1/0@2000000000");
	expect("128166372003061629,hm,0,Read,1024,4096,5\n128166372003061630,web,0,Write,512,512,5\n",
	       "msr", "R0:2+8/0@0 W1:1+1/0@100");
	expect("7,R,1024,4096,10\n3,W,512,512,12\n", "alibaba", "R0:2+8/0@0 W1:1+1/0@2000");
	expect("1538323200,1024,8,0,1063\n1538323201,7,1,1,1063\n", "tencent",
	       "R0:1024+8/0@0 W0:7+1/0@1000000000");
	expect("0,1024,4096,r,0.5\n1,7,512,W,0.75,extra\n", "spc",
	       "R0:1024+8/0@0 W1:7+1/0@250000000");
	expect("10 1 gzip 1024 8 R 6 0 ab\n15 1 nfsd 16 8 W 6 1 cd\n", "fiu",
	       "R0:1024+8/0@0 W1:16+8/0@5");
	expect("0.5 4 1024 8 1\n0.7\t4 16 2 0\n", "disksim", "R0:1024+8/0@0 W0:16+2/0@0");
	expect("1024 3 0 0\n", "lis", "R0:1024+3/0@0");
	expect("3\n*\n0x10\n", "blocks", "R0:24+8/0@0 R0:128+8/0@0");
}

static void a_header_gives_the_order_and_the_units(void **state)
{
	expect("lbn,size,op,time,version\n9,1024,2a,7,1\n", "cloudphysics", "W0:9+2/0@0");
	expect("Time (ms);Size in sectors;LBA;RWBS\n1,5;2;9;WS\n2;1;3;RM\n", "csv",
	       "W0:9+2/4@0 R0:3+1/1@500000");
	expect("note,offset,size,is_write\n\"a, \"\"b\"\"\",1024,512,True\n", "csv", "W0:2+1/0@0");
	expect("lba\n5\n", "csv", "R0:5+1/0@0");
}

static void bytes_widen_to_the_sectors_that_they_touch(void **state)
{
	expect("offset_bytes,bytes\n511,2\n512,1\n7,0\n", "csv", "R0:0+2/0@0 R0:1+1/0@0");
}

static void fio_logs_keep_files_apart(void **state)
{
	expect("fio version 3 iolog\n0 a add\n0 A open\n5 a read 512 1024\n6 A trim 0 512\n"
	       "7 a datasync 0 0\n9 a close\n",
	       "fio", "R0:1+2/0@0 D1:0+1/0@1000 F0:0+0/0@2000");
}

static void blkparse_carries_flags_and_counts_a_request_once(void **state)
{
	expect("8,0 0 1 0.000000001 1 C  R 99 + 8 [0]\n"
	       "8,0 0 2 0.000000002 1 A  RA 16 + 8 <- (8,1) 8\n"
	       "8,0 0 3 0.000000003 1 Q  RA 16 + 8 [Web Content]\n"
	       "8,0 0 0 0.000000003 0 m  N cfq1 insert_request\n"
	       "8,0 0 4 0.000000004 1 D  RA 16 + 8 [a]\n"
	       "8,0 0 5 0.000000005 1 Q FWFSM 8 + 1 [a]\n"
	       "8,0 0 6 0.000000006 1 Q  DS 0 + 64 [a]\n"
	       "8,0 0 7 0.000000007 1 Q FWS [a]\n"
	       "CPU0 (8,0):\n Reads Queued: 1, 4KiB\n",
	       "blkparse", "R0:16+8/2@0 F0:0+0/0@2 W0:8+1/d@2 D0:0+64/4@3 F0:0+0/0@4");
	expect("8,0 0 1 0.1 1 D R 36 (12 00) [a]\n8,0 0 1 0.1 1 D W 8 + 8 [a]\n8,0 0 2 0.2 1 C W 8 + 8 [0]\n",
	       "blkparse", "W0:8+8/0@0");
}

static void newer_letters_are_known(void **state)
{
	expect("8,0 0 1 0.1 1 Q WZS 0 + 4194304 [a]\n"
	       "8,0 0 2 0.1 1 Q WSU 8 + 8 [a]\n"
	       "8,0 0 3 0.1 1 Q ZRS 8 [a]\n"
	       "8,0 0 4 0.1 1 Q ZFS 8 + 0 [a]\n"
	       "8,0 0 5 0.1 1 Q Z 8 + 8 [a]\n"
	       "8,0 0 6 0.1 1 ZP N 8 + 8 [a]\n"
	       "8,0 0 7 0.1 1 Q ZAS 16 + 8 [a]\n",
	       "blkparse", "D0:0+4194304/4@0 W0:8+8/4@0 W0:16+8/4@0");
}

static void the_tools_times_and_flags_are_kept(void **state)
{
	expect("a b-1 [000] ..... 7.000001: block_bio_queue: 8,0 RAM 8 + 8 [a b]\n"
	       "a 1 [001] 7.000003: block:block_bio_queue: 8,16 FWFS 16 + 1 [a]\n",
	       "ftrace", "R0:8+8/3@0 F1:0+0/0@2000 W1:16+1/c@2000");
	expect("STARTs ENDs COMM PID TYPE DEV BLOCK BYTES LATms\n"
	       "1.5 1.6 a 1 RM 8,0 8 512 0.1\n2.5 2.6 a 1 WS 8,0 9 1024 0.1\n",
	       "iosnoop", "R0:8+1/1@0 W0:9+2/4@1000000000");
	expect("0\t11:59:59 AM\t0.1\t0\tRead\t8\t1\n1\t12:00:01 PM\t0.1\t0\tWrite\t9\t2\n",
	       "diskmon", "R0:8+1/0@0 W0:9+2/0@2000000000");
	expect("1, 90, 1, 1024, 512, 0\n3, 80, 2, 512, 0, 0\n", "fio-log",
	       "W0:1+2/0@0 D0:0+1/0@2000000");
}

static void blktrace_is_put_in_order_and_read_in_either_byte_order(void **state)
{
	const u32 magic = BLK_IO_TRACE_MAGIC | BLK_IO_TRACE_VERSION;
	const u32 read = BLK_TA_QUEUE | BLK_TC_ACT(BLK_TC_READ | BLK_TC_META | BLK_TC_AHEAD);
	const u32 write = BLK_TA_QUEUE | BLK_TC_ACT((u32)BLK_TC_WRITE | BLK_TC_SYNC | BLK_TC_FUA);
	const struct blk_io_trace records[] = {
		{ magic, .time = 1, .bytes = 512, .action = BLK_TN_TIMESTAMP },
		{ magic, .time = 9, .sector = 5, .bytes = 1024, .action = write },
		{ __builtin_bswap32(magic), .time = __builtin_bswap64(7),
		  .sector = __builtin_bswap64(3), .bytes = __builtin_bswap32(512),
		  .action = __builtin_bswap32(read) },
	};

	expect_bytes(records, sizeof(records), "blktrace", "R0:3+1/3@0 W0:5+2/c@2");
}

static void hashed_objects_do_not_collide_with_small_ones(void **state)
{
	const u32 records[][6] = { { 1, 7, ~0U, 9, ~0U, ~0U },
				   { 1, 0, 0, 9, ~0U, ~0U },
				   { 1, 7, 1U << 31, 9, ~0U, ~0U },
				   { 1, 7, ~0U, 9, ~0U, ~0U } };

	expect_bytes(records, sizeof(records), "oracleGeneral",
		     "R1:0+8/0@0 R0:0+8/0@0 R1:8+8/0@0 R1:0+8/0@0");
}

static void a_trace_knows_its_sums_and_where_each_volume_ends(void **state)
{
	static const char text[] =
		"op,lba,sectors,disk\nR,7,2,a\nW,64,9,b\nD,0,80,a\nF,,,a\nR,8,1,b\n";
	struct input *input = input_open_memory("trace", text, strlen(text));
	struct trace *trace = trace_read(input, NULL);
	const struct trace_info *info = trace_info(trace);

	assert_memory_equal(info->ops, ((u64[]){ 2, 1, 1, 1 }), sizeof(info->ops));
	assert_int_equal(info->accesses, 5);
	assert_int_equal(trace_distinct_blocks(trace), 5);
	assert_int_equal(info->volumes, 2);
	assert_memory_equal(info->volume_sectors, ((u64[]){ 80, 73 }), 2 * sizeof(u64));
	trace_free(trace);
	input_close(input);
}

static void a_recording_reads_back(void **state)
{
	const struct mlcache_event events[] = {
		{ 5, 1ULL << 40, 3, MLCACHE_OP_WRITE, MLCACHE_EVENT_FUA },
		{ 9, 0, 0, MLCACHE_OP_FLUSH, 0 },
	};
	size_t bytes;
	char *data;
	FILE *out = open_memstream(&data, &bytes);

	recording_begin(out);
	recording_write(out, events, ARRAY_SIZE(events));
	recording_end(out, 0);
	fclose(out);
	expect_bytes(data, bytes, "mlcache", "W0:1099511627776+3/8@0 F0:0+0/0@4");
	free(data);
}

/* Each batch has fields of other widths. */
static struct trace_request random_request(u32 number)
{
	u32 bits = number / TRACE_BATCH % 33;
	u32 value = (u32)(random_below(U32_MAX) & (BIT_ULL(bits) - 1));

	return (struct trace_request){ number ? (u64)value << bits : 0,
				       (u64)value << bits / 3,
				       value % TRACE_MAX_SECTORS + 1,
				       (u16)value,
				       value % 3,
				       (u8)value };
}

static void requests_come_back_from_memory_and_from_the_file(void **state)
{
	const u32 count = 500001;
	struct trace *trace = trace_create("made", 0);
	u64 start = seeded_counter;
	struct trace_request request;
	struct trace_cursor cursor;

	for (u32 i = 0; i < count; i++) {
		request = random_request(i);
		assert_null(trace_append(trace, &request));
	}
	trace_finish(trace);
	seeded_counter = start;
	trace_cursor_init(&cursor, trace);
	for (u32 i = 0; i < count; i++) {
		request = random_request(i);
		assert_memory_equal(trace_next(&cursor), &request, sizeof(request));
	}
	assert_null(trace_next(&cursor));
	trace_free(trace);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(published_tables_have_their_own_units),
		cmocka_unit_test(a_header_gives_the_order_and_the_units),
		cmocka_unit_test(bytes_widen_to_the_sectors_that_they_touch),
		cmocka_unit_test(fio_logs_keep_files_apart),
		cmocka_unit_test(blkparse_carries_flags_and_counts_a_request_once),
		cmocka_unit_test(newer_letters_are_known),
		cmocka_unit_test(the_tools_times_and_flags_are_kept),
		cmocka_unit_test(blktrace_is_put_in_order_and_read_in_either_byte_order),
		cmocka_unit_test(hashed_objects_do_not_collide_with_small_ones),
		cmocka_unit_test(a_trace_knows_its_sums_and_where_each_volume_ends),
		cmocka_unit_test(a_recording_reads_back),
		cmocka_unit_test(requests_come_back_from_memory_and_from_the_file),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
