// SPDX-License-Identifier: GPL-2.0
/* The simulator's counts, against a cache that is one array and searches it. */
#include <string.h>

#include "engine/stream.h"
#include "seeded.h"
#include "sim/sim.h"
#include "sim/timeline.h"
#include "sim/walk.h"

#define REQUESTS 400
#define BLOCKS 24U
#define FIRST (MLC_EXTENT_BLOCKS - BLOCKS / 2) /* so that requests cross into another shard */

static struct trace_request requests[REQUESTS];

struct naive {
	const struct sim_config *config;
	struct sim_result counts;
	u64 time;
	u64 used[BLOCKS]; /* when last; 0 if absent */
	u8 dirty[BLOCKS]; /* sectors */
};

static struct trace *random_trace(void)
{
	struct trace *trace = trace_create("random", 0);

	for (size_t i = 0; i < REQUESTS; i++) {
		u32 sector = random_below(BLOCKS * 8);
		u32 longest = min(BLOCKS * 8 - sector, one_in(8) ? U32_MAX : 20);

		requests[i] = (struct trace_request){
			.sector = FIRST * 8 + sector,
			.sectors = 1 + random_below(longest),
			.op = (u8)random_below(one_in(5) ? 4 : 2),
			.flags = one_in(10) ? MLCACHE_EVENT_FUA : 0,
		};
		assert_null(trace_append(trace, &requests[i]));
	}
	trace_finish(trace);
	return trace;
}

static bool touches(const struct trace_request *request, u32 block)
{
	u64 start = (FIRST + block) * 8, end = request->sector + request->sectors;

	if (request->op == MLCACHE_OP_DISCARD)
		return request->sector <= start && start + 8 <= end;
	return request->op != MLCACHE_OP_FLUSH && request->sector < start + 8 && start < end;
}

static u8 sectors_in(const struct trace_request *request, u32 block)
{
	u8 sectors = 0;

	for (u32 i = 0; i < 8; i++)
		if ((FIRST + block) * 8 + i - request->sector < request->sectors)
			sectors |= 1 << i;
	return sectors;
}

static void write_back(struct naive *naive, u32 block)
{
	naive->counts.writebacks += naive->dirty[block] != 0;
	naive->dirty[block] = 0;
}

/* The greatest is evicted. Block @at of request @now has missed. */
static u64 badness(const struct naive *naive, u32 block, size_t now, u32 at)
{
	if (naive->config->policy != &sim_belady)
		return U64_MAX - naive->used[block];
	for (size_t i = block > at ? now : now + 1; i < REQUESTS; i++)
		if (touches(&requests[i], block))
			return requests[i].op == MLCACHE_OP_DISCARD ? U64_MAX : i * BLOCKS + block;
	return U64_MAX;
}

static void make_room(struct naive *naive, size_t now, u32 at)
{
	u32 shards = naive->config->shards, shard = mlc_shard_of(FIRST + at, shards);
	u64 capacity = (naive->config->blocks + shards - 1 - shard) / shards;
	u32 resident = 0, victim = 0;

	for (u32 block = 0; block < BLOCKS; block++)
		if (naive->used[block] && mlc_shard_of(FIRST + block, shards) == shard &&
		    (!resident++ ||
		     badness(naive, block, now, at) > badness(naive, victim, now, at)))
			victim = block;
	if (resident < capacity)
		return;
	naive->counts.evictions++;
	write_back(naive, victim);
	naive->used[victim] = 0;
}

static void naive_access(struct naive *naive, size_t now, u32 block)
{
	bool write = requests[now].op == MLCACHE_OP_WRITE, hit = naive->used[block];
	bool admit = !write || naive->config->mode != MLC_WRITEAROUND;
	bool stays = write && naive->config->mode == MLC_WRITEBACK && !requests[now].flags;
	struct sim_result *counts = &naive->counts;

	if (!hit && admit)
		make_room(naive, now, block);
	naive->time++;
	if (hit || admit)
		naive->used[block] = naive->time;
	if (stays)
		naive->dirty[block] |= sectors_in(&requests[now], block);
	counts->accesses++;
	counts->read_misses += !write && !hit;
	counts->write_misses += write && !hit;
	counts->direct_writes += write && !stays;
	if (naive->time == naive->config->warmup)
		*counts = (struct sim_result){ 0 };
}

/* A write that goes through cleans what it covers, once all of its extent has been accessed. */
static void naive_span(struct naive *naive, size_t now, u32 first, u32 end)
{
	const struct trace_request *request = &requests[now];
	u64 until = naive->config->until;
	u32 block;

	for (block = first; block < end && (!until || naive->time < until); block++) {
		if (request->op == MLCACHE_OP_FLUSH ||
		    (request->op == MLCACHE_OP_DISCARD &&
		     naive->dirty[block] & sectors_in(request, block)))
			write_back(naive, block);
		if (!touches(request, block))
			continue;
		if (request->op == MLCACHE_OP_DISCARD)
			naive->used[block] = 0;
		else
			naive_access(naive, now, block);
	}
	while (request->op == MLCACHE_OP_WRITE && request->flags && block-- > first)
		naive->dirty[block] &= ~sectors_in(request, block);
}

static void naive_run(struct naive *naive)
{
	for (size_t now = 0; now < REQUESTS; now++) {
		naive_span(naive, now, 0, BLOCKS / 2);
		naive_span(naive, now, BLOCKS / 2, BLOCKS);
	}
}

static void compare(const struct mlc_policy *policy)
{
	struct trace *trace = random_trace();
	const struct sim_config config = {
		.policy = policy,
		.blocks = 3 + random_below(BLOCKS),
		.shards = 1 + random_below(3),
		.mode = policy == &sim_belady ? MLC_WRITEBACK : random_below(MLC_NR_MODES),
		.warmup = one_in(2) ? random_below(200) : 0,
		.until = one_in(2) ? 200 + random_below(200) : 0,
	};
	struct naive naive = { .config = &config };
	struct sim_result got;

	naive_run(&naive);
	assert_int_equal(sim_run(trace, &config, &got), 0);
	assert_int_equal(got.accesses, naive.counts.accesses);
	assert_int_equal(got.read_misses, naive.counts.read_misses);
	assert_int_equal(got.write_misses, naive.counts.write_misses);
	assert_int_equal(got.direct_writes, naive.counts.direct_writes);
	/* Blocks that are never used again tie, and belady may take any of them. */
	if (policy != &sim_belady) {
		assert_int_equal(got.evictions, naive.counts.evictions);
		assert_int_equal(got.writebacks, naive.counts.writebacks);
		for (u32 block = 0; block < BLOCKS; block++)
			got.dirty_at_end -= naive.dirty[block] != 0;
		assert_int_equal(got.dirty_at_end, 0);
	}
	trace_free(trace);
}

static void lru_counts_as_the_naive_cache_does_in_every_mode(void **state)
{
	for (int round = 0; round < 200; round++)
		compare(&mlc_policy_lru);
}

static void belady_misses_as_a_search_of_the_future_does(void **state)
{
	for (int round = 0; round < 50; round++)
		compare(&sim_belady);
}

/* Requests of whole single blocks, in runs, which sim_run() takes a short cut for. */
static struct trace *streams_of_blocks(void)
{
	struct trace *trace = trace_create("streams", 0);
	struct trace_request request = { .sectors = 8 };

	for (int i = 0; i < 20000; i++) {
		request.sector =
			one_in(20) ? 8 * random_below(1 + random_below(3000)) : request.sector + 8;
		trace_append(trace, &request);
	}
	trace_finish(trace);
	return trace;
}

static void every_policy_misses_as_it_does_on_the_modules_spans(void **state)
{
	struct trace *trace = streams_of_blocks();

	for (u32 i = 0; mlc_policies[i]; i++) {
		const struct mlc_config core = { mlc_policies[i], .capacity = 200 };
		const struct sim_config config = { core.policy, .blocks = core.capacity };
		struct mlc_cache *cache = mlc_cache_create(&core);
		struct mlc_outcome outcome;
		struct mlc_access access;
		struct sim_result result;
		struct sim_walk walk;
		u64 misses = 0;

		sim_walk_init(&walk, trace, config.mode);
		for (; sim_walk_access(&walk, &access); misses += !outcome.hit)
			mlc_cache_access(cache, &access, &outcome);
		assert_int_equal(sim_run(trace, &config, &result), 0);
		assert_int_equal(result.misses, misses);
		mlc_cache_destroy(cache);
	}
	trace_free(trace);
}

static struct trace *one_long_write(u32 blocks)
{
	struct trace *trace = trace_create("long", 0);

	trace_append(trace,
		     &(struct trace_request){ .sectors = 8 * blocks, .op = MLCACHE_OP_WRITE });
	trace_finish(trace);
	return trace;
}

static void a_timeline_spans_the_counted_part_evenly(void **state)
{
	static struct sim_timeline timeline;
	const struct sim_config config = { &mlc_policy_lru, .blocks = 10, .mode = MLC_WRITEBACK,
					   .warmup = 1000, .timeline = &timeline };
	struct trace *trace = one_long_write(11000);
	struct sim_result result;

	assert_int_equal(sim_run(trace, &config, &result), 0);
	assert_int_equal(result.sequential_writebacks, 10000);
	assert_int_equal(timeline.nr_points, TIMELINE_POINTS + 1);
	for (u32 i = 0; i <= TIMELINE_POINTS; i++)
		assert_int_equal(timeline.points[i].misses, 10000 * i / TIMELINE_POINTS);
	assert_in_range(timeline.nr_writes, TIMELINE_WRITES / 2, TIMELINE_WRITES);
	for (u32 i = 0; i < timeline.nr_writes; i++)
		assert_int_equal(timeline.writes[i].block, 990 + (i << timeline.thinning));
	trace_free(trace);
}

static void without_a_cache_a_long_request_is_one_seek(void **state)
{
	struct trace *trace = one_long_write(1000);
	struct sim_result result;

	sim_run_uncached(trace, &(struct sim_config){ 0 }, &result);
	assert_int_equal(result.direct_writes, 1000);
	assert_int_equal(result.seeks, 1);
	sim_run_uncached(trace, &(struct sim_config){ .warmup = 300 }, &result);
	assert_int_equal(result.direct_writes, 700);
	assert_int_equal(result.seeks, 0);
	trace_free(trace);
}

/* Nothing is read twice, so whatever the policy, the cache must not add to the origin's work. */
static void a_cold_cache_that_bridges_sends_what_no_cache_does(void **state)
{
	struct trace *trace = trace_create("cold", 0);
	struct sim_result cached, uncached;
	struct mlc_settings settings;
	struct sim_config config = { .blocks = 100, .shards = 2, .limits = settings.limits };
	u64 sector = 0;

	for (int i = 0; i < 300; i++) {
		u32 sectors = 8 * (1 + random_below(one_in(10) ? 700 : 40));

		sector += 8 * random_below(2);
		trace_append(trace, &(struct trace_request){ .sector = sector,
							     .sectors = sectors,
							     .op = (u8)random_below(2) });
		sector += sectors;
	}
	trace_finish(trace);
	mlc_settings_init(&settings);
	settings.limits[MLC_FETCH] = MLC_FETCH_SPAN;
	sim_run_uncached(trace, &config, &uncached);
	for (u32 i = 0; mlc_policies[i]; i++) {
		config.policy = mlc_policies[i];
		assert_int_equal(sim_run(trace, &config, &cached), 0);
		assert_memory_equal(&cached, &uncached, offsetof(struct sim_result, evictions));
	}
	trace_free(trace);
}

static void writebacks_in_a_row_are_one_request_an_extent(void **state)
{
	const struct sim_config config = { &mlc_policy_lru, .blocks = 10, .mode = MLC_WRITEBACK };
	struct trace *trace = one_long_write(1000);
	struct sim_result result;

	assert_int_equal(sim_run(trace, &config, &result), 0);
	assert_int_equal(result.writes.requests, 4);
	assert_int_equal(sim_all_writes(&result).bytes, 1000 * 4096);
	assert_int_equal(result.seeks, 1);
	trace_free(trace);
}

static void a_victim_takes_its_dirty_neighbours_along(void **state)
{
	static const u64 blocks[] = { 12, 14, 10, 13, 11, 20, 30, 40 };
	const struct sim_config config = { &mlc_policy_lru, .blocks = 6, .mode = MLC_WRITEBACK };
	struct trace_request request = { .sectors = 8, .op = MLCACHE_OP_WRITE };
	struct trace *trace = trace_create("shuffled", 0);
	struct sim_result result;

	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		request.sector = 8 * blocks[i];
		trace_append(trace, &request);
	}
	trace_finish(trace);
	assert_int_equal(sim_run(trace, &config, &result), 0);
	assert_int_equal(result.writebacks, 2);
	assert_int_equal(result.writes.requests, 1);
	assert_int_equal(result.writes.pages, 5);
	assert_int_equal(result.last_writes.requests, 3);
	trace_free(trace);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(lru_counts_as_the_naive_cache_does_in_every_mode),
		cmocka_unit_test(belady_misses_as_a_search_of_the_future_does),
		cmocka_unit_test(every_policy_misses_as_it_does_on_the_modules_spans),
		cmocka_unit_test(a_timeline_spans_the_counted_part_evenly),
		cmocka_unit_test(without_a_cache_a_long_request_is_one_seek),
		cmocka_unit_test(a_cold_cache_that_bridges_sends_what_no_cache_does),
		cmocka_unit_test(writebacks_in_a_row_are_one_request_an_extent),
		cmocka_unit_test(a_victim_takes_its_dirty_neighbours_along),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
