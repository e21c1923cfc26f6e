// SPDX-License-Identifier: GPL-2.0
/* How requests become spans, runs, accesses and shards. */
#include "engine/stream.h"
#include "seeded.h"

#define PAGE_SHIFT_IN_SECTORS 3
#define PARTIAL (MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL)

static void interleaved_streams_are_each_followed(void **state)
{
	struct mlc_streams streams = {};

	for (u32 run = 0; run < 160; run += 8) {
		assert_int_equal(mlc_stream_note(&streams, run, 8), run);
		assert_int_equal(mlc_stream_note(&streams, (5ULL << 48) + 999 + run, 8), run);
	}
}

static void a_run_is_continued_only_once_and_only_at_its_end(void **state)
{
	struct mlc_streams streams = {};

	mlc_stream_note(&streams, 100, 8);
	assert_int_equal(mlc_stream_note(&streams, 109, 8), 0);
	assert_int_equal(mlc_stream_note(&streams, 108, 8), 8);
	assert_int_equal(mlc_stream_note(&streams, 108, 8), 0);
}

static void a_run_saturates(void **state)
{
	struct mlc_streams streams = {};
	u32 run = 0;

	for (u64 i = 0; i < 40; i++)
		run = mlc_stream_note(&streams, i << 20, 1 << 20);
	assert_int_equal(run, MLC_STREAM_RUN_MAX);
}

static void expect_spans_to_cover(u64 sector, u32 sectors, u32 shift)
{
	struct mlc_streams streams = {};
	u64 last = (sector + sectors - 1) >> shift;
	u64 block = sector >> shift;

	while (sectors) {
		struct mlc_span span;
		u32 done = mlc_span_init(&span, &streams, sector, sectors, shift, MLC_WRITE);

		assert_in_range(done, 1, sectors);
		assert_int_equal(span.first, block);
		block += span.blocks;
		assert_int_equal(span.first >> MLC_EXTENT_SHIFT, (block - 1) >> MLC_EXTENT_SHIFT);
		sector += done;
		sectors -= done;
	}
	assert_int_equal(block, last + 1);
}

static void spans_cover_each_block_once_and_stay_in_their_extents(void **state)
{
	for (u32 i = 0; i < 2000; i++)
		expect_spans_to_cover(((u64)random_below(4) << 40) + random_below(10000),
				      1 + random_below(1U << random_below(14)), random_below(12));
}

static void only_the_end_blocks_of_a_request_are_partial(void **state)
{
	struct mlc_streams streams = {};
	struct mlc_span span;

	mlc_span_init(&span, &streams, 7, 10, PAGE_SHIFT_IN_SECTORS, MLC_META);
	assert_int_equal(span.blocks, 3);
	assert_int_equal(mlc_access_of(&span, 0).flags, MLC_META | MLC_PARTIAL_HEAD);
	assert_int_equal(mlc_access_of(&span, 1).flags, MLC_META);
	assert_int_equal(mlc_access_of(&span, 2).flags, MLC_META | MLC_PARTIAL_TAIL);
	assert_int_equal(mlc_access_of(&span, 2).block, 2);

	mlc_span_init(&span, &streams, 17, 1, PAGE_SHIFT_IN_SECTORS, 0);
	assert_int_equal(mlc_access_of(&span, 0).flags, PARTIAL);
	assert_int_equal(mlc_access_of(&span, 0).run, 1);
}

static void expect_even_shards(u32 shards, u64 stride, u32 tolerance)
{
	u32 extents[64] = {};

	for (u64 i = 0; i < 400 * shards; i++) {
		u64 first = i * stride * MLC_EXTENT_BLOCKS;
		u32 shard = mlc_shard_of(first, shards);

		assert_in_range(shard, 0, shards - 1);
		assert_int_equal(mlc_shard_of(first + MLC_EXTENT_BLOCKS - 1, shards), shard);
		extents[shard]++;
	}
	for (u32 shard = 0; shard < shards; shard++)
		assert_in_range(extents[shard], 400 - tolerance, 400 + tolerance);
}

static void shards_share_a_range_exactly_and_a_stride_fairly(void **state)
{
	static const u32 counts[] = { 1, 2, 3, 8, 64 };

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		expect_even_shards(counts[i], 1, 0);
		expect_even_shards(counts[i], counts[i], 100);
		expect_even_shards(counts[i], 1024, 100);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(interleaved_streams_are_each_followed),
		cmocka_unit_test(a_run_is_continued_only_once_and_only_at_its_end),
		cmocka_unit_test(a_run_saturates),
		cmocka_unit_test(spans_cover_each_block_once_and_stay_in_their_extents),
		cmocka_unit_test(only_the_end_blocks_of_a_request_are_partial),
		cmocka_unit_test(shards_share_a_range_exactly_and_a_stride_fairly),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
