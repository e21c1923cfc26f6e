// SPDX-License-Identifier: GPL-2.0
/*
 * The dm-cache plug-in, with a stand-in for dm-cache that keeps its own record of
 * the mapping. In every test it fails the demotion of a chunk that is not yet safe.
 */
#include <errno.h>
#include <string.h>

#include "plugin/volume.h"
#include "seeded.h"

#define CHUNKS 128U
#define ORIGIN (1U << 16)
#define UNMAPPED U64_MAX
#define HOLD_SECONDS 30U

static struct mlc_volume *volume;
static char why[MLC_WHY_BYTES];

static struct target {
	u64 oblocks[CHUNKS];
	bool dirty[CHUNKS];
	struct policy_work *issued[MLC_MAX_MIGRATIONS];
	u32 nr_issued;
	u32 done[POLICY_WRITEBACK + 1];
	u32 misses;
	u32 failures;
	u64 bad_below; /* the origin fails writes to these chunks */

	u32 now; /* in ticks */
	u32 safe_at[CHUNKS]; /* the tick by which a write-back has reached the medium unasked */
	bool told; /* the plug-in knows the origin, which then writes out only when flushed */
	bool unflushed[CHUNKS];
	bool flushing[CHUNKS]; /* the flush under way covers it */
	u64 flush; /* its epoch, or 0 */
} dm;

static int drop_volume(void **state)
{
	if (volume)
		mlc_volume_destroy(volume);
	volume = NULL;
	return 0;
}

static void set(const char *key, const char *text)
{
	assert_int_equal(mlc_volume_set(volume, key, text, why), 0);
}

static void create(const char *policy)
{
	drop_volume(NULL);
	volume = mlc_volume_create(CHUNKS, ORIGIN);
	assert_non_null(volume);
	set("policy", policy);
	dm = (struct target){};
	memset(dm.oblocks, 0xff, sizeof(dm.oblocks));
}

static void tick(void)
{
	while (mlc_volume_start(volume))
		continue;
	dm.now++;
	mlc_volume_tick(volume);
}

static void start(const char *policy)
{
	create(policy);
	tick();
}

static void tell_origin(bool told)
{
	dm.told = told;
	dm.flush = 0;
	mlc_settling_restart(&volume->settling, told);
}

static void begin_flush(void)
{
	if (!dm.told || dm.flush || !mlc_volume_wants_flush(volume))
		return;
	dm.flush = mlc_volume_begin_flush(volume);
	memcpy(dm.flushing, dm.unflushed, sizeof(dm.flushing));
}

static void end_flush(bool done)
{
	if (dm.flush && done) {
		for (u32 cblock = 0; cblock < CHUNKS; cblock++)
			dm.unflushed[cblock] &= !dm.flushing[cblock];
		mlc_settling_flushed(&volume->settling, dm.flush);
	}
	dm.flush = 0;
}

/* It may have come just before the next tick. */
static void note_write_back(u32 cblock)
{
	dm.safe_at[cblock] = dm.now + 1 + HOLD_SECONDS;
	dm.unflushed[cblock] = true;
	dm.flushing[cblock] = false;
}

/* A clean chunk may have been written back a moment before. */
static void load(u64 oblock, u32 cblock, bool dirty, u32 hint)
{
	dm.oblocks[cblock] = oblock;
	dm.dirty[cblock] = dirty;
	if (!dirty)
		note_write_back(cblock);
	assert_int_equal(mlc_volume_load(volume, oblock, cblock, dirty, hint), 0);
}

static u32 cblock_of(u64 oblock)
{
	u32 cblock = 0;

	while (cblock < CHUNKS && dm.oblocks[cblock] != oblock)
		cblock++;
	return cblock;
}

static void mark(u32 cblock, bool dirty)
{
	dm.dirty[cblock] = dirty;
	mlc_volume_set_dirty(volume, cblock, dirty);
}

static void issue(struct policy_work *work)
{
	assert_in_range(work->cblock, 0, CHUNKS - 1);
	assert_in_range(work->oblock, 0, ORIGIN - 1);
	for (u32 i = 0; i < dm.nr_issued; i++)
		assert_true(work->oblock != dm.issued[i]->oblock &&
			    work->cblock != dm.issued[i]->cblock);
	if (work->op == POLICY_PROMOTE)
		assert_true(dm.oblocks[work->cblock] == UNMAPPED &&
			    cblock_of(work->oblock) == CHUNKS);
	else
		assert_int_equal(dm.oblocks[work->cblock], work->oblock);
	if (work->op == POLICY_DEMOTE)
		assert_true(dm.told ? !dm.unflushed[work->cblock] :
				      dm.now >= dm.safe_at[work->cblock]);
	dm.issued[dm.nr_issued++] = work;
}

static bool fetch_work(bool idle)
{
	struct policy_work *work = mlc_volume_next_work(volume, idle);

	if (work)
		issue(work);
	return work;
}

static void finish(u32 i, bool done)
{
	struct policy_work *work = dm.issued[i];

	dm.issued[i] = dm.issued[--dm.nr_issued];
	assert_false(work->op == POLICY_DEMOTE && dm.dirty[work->cblock]);
	done &= work->op != POLICY_WRITEBACK || work->oblock >= dm.bad_below;
	dm.failures += !done;
	if (done) {
		dm.done[work->op]++;
		if (work->op == POLICY_WRITEBACK) {
			note_write_back(work->cblock);
		} else {
			dm.safe_at[work->cblock] = 0;
			dm.unflushed[work->cblock] = false;
		}
		dm.oblocks[work->cblock] = work->op == POLICY_DEMOTE ? UNMAPPED : work->oblock;
		mark(work->cblock, false);
	}
	mlc_volume_complete(volume, work, done);
}

static void settle(bool idle)
{
	while (fetch_work(idle) || dm.nr_issued)
		finish(0, true);
}

static void submit(u64 oblock, bool write, bool whole)
{
	struct policy_work *work = NULL;
	u32 cblock = CHUNKS;
	int err = mlc_volume_lookup(volume, oblock, write, whole ? &work : NULL, &cblock);

	assert_int_equal(cblock, cblock_of(oblock));
	assert_int_equal(err, cblock == CHUNKS ? -ENOENT : 0);
	if (work) {
		cblock = work->cblock;
		issue(work);
		finish(dm.nr_issued - 1, true);
	}
	if (cblock == CHUNKS)
		dm.misses++;
	else if (write)
		mark(cblock, true);
}

/* Passes over @count chunks that are @stride apart, reading each @each times. */
static void read_passes(u64 first, u32 count, u32 stride, u32 each, u32 passes)
{
	for (u32 i = 0; i < count * each * passes; i++) {
		submit(first + (u64)(i / each % count) * stride, false, false);
		settle(false);
	}
}

static void random_step(u64 *stream)
{
	bool write = one_in(3);
	u32 cblock = random_below(CHUNKS);

	*stream += one_in(8);
	submit(one_in(2) ? *stream % ORIGIN : random_below(2 * CHUNKS), write, write && one_in(3));
	if (one_in(2))
		fetch_work(one_in(10));
	if (dm.nr_issued && one_in(3))
		finish(random_below(dm.nr_issued), !one_in(8));
	if (one_in(20))
		tick();
	if (one_in(5))
		begin_flush();
	if (one_in(20))
		end_flush(!one_in(4));
	if (one_in(100) && !mlc_volume_invalidate(volume, cblock)) {
		assert_true(dm.oblocks[cblock] != UNMAPPED);
		dm.oblocks[cblock] = UNMAPPED;
		dm.dirty[cblock] = false;
	}
}

static void run_at_random(const char *policy, bool told)
{
	u64 stream = ORIGIN - 500;
	u32 mapped = 0, in_core = 0;

	start(policy);
	tell_origin(told);
	for (u32 i = 0; i < 8000; i++)
		random_step(&stream);
	for (u32 i = 0; i < 40; i++) {
		tick();
		settle(true);
	}

	for (u32 cblock = 0; cblock < CHUNKS; cblock++) {
		assert_false(dm.dirty[cblock]);
		mapped += dm.oblocks[cblock] != UNMAPPED;
		in_core += volume->chunks[cblock + 1].slot != MLC_NONE;
	}
	assert_int_equal(mlc_volume_residency(volume), mapped);
	assert_int_equal(volume->cache->resident, in_core);
	assert_int_equal(in_core + volume->held.count, mapped);
	assert_in_range(dm.done[POLICY_DEMOTE], 50, U32_MAX);
}

static void the_mapping_stays_true_while_work_is_delayed_and_fails(void **state)
{
	for (u32 row = 0; mlc_policies[row]; row++) {
		run_at_random(mlc_policies[row]->name, false);
		run_at_random(mlc_policies[row]->name, true);
	}
}

static void chunks_that_are_read_once_are_not_promoted(void **state)
{
	start("forecast");
	read_passes(0, 5000, 1, 1, 1);
	assert_int_equal(dm.done[POLICY_PROMOTE], 0);
}

static void a_new_working_set_takes_the_place_of_the_old(void **state)
{
	start("forecast");
	read_passes(0, 120, 7, 1, 10);
	read_passes(10000, 100, 7, 1, 40);
	dm.misses = 0;
	read_passes(10000, 100, 7, 1, 1);
	assert_in_range(dm.misses, 0, 5);
}

static void a_stream_of_small_reads_costs_one_operation_a_chunk(void **state)
{
	start("forecast");
	read_passes(0, 1000, 1, 8, 1);
	assert_in_range(dm.misses + dm.done[POLICY_PROMOTE], 1000, 1100);

	start("forecast");
	set("promote_ahead", "0");
	read_passes(0, 1000, 1, 8, 1);
	assert_in_range(dm.misses + dm.done[POLICY_PROMOTE], 2000, 2500);
}

static void a_dear_copy_is_not_made_for_a_few_hits(void **state)
{
	start("forecast");
	set("promotion_cost", "1000");
	read_passes(0, 1000, 1, 8, 1);
	assert_int_equal(dm.done[POLICY_PROMOTE], 0);
}

static void no_more_migrations_are_outstanding_than_the_limit(void **state)
{
	start("lru");
	set("max_migrations", "5");
	for (u32 i = 0; i < 1000; i++) {
		submit(i % 50 * 7, false, false);
		fetch_work(false);
	}
	assert_int_equal(dm.nr_issued, 5);
}

static void dirty_chunks_are_cleaned_in_order_when_idle_and_rest_after_a_failure(void **state)
{
	start("lru");
	for (u64 oblock = 30; oblock; oblock -= 10)
		submit(oblock, true, true);
	assert_false(fetch_work(false));
	assert_true(fetch_work(true));
	assert_int_equal(dm.issued[0]->oblock, 10);
	finish(0, false);
	assert_false(fetch_work(true));

	tick();
	for (u32 i = 0; i < 3; i++) {
		assert_true(fetch_work(true));
		assert_int_equal(dm.issued[i]->oblock, (i + 1) * 10);
	}
	assert_false(fetch_work(true));
}

static void start_full(const char *policy, bool dirty)
{
	create(policy);
	for (u32 cblock = 0; cblock < CHUNKS; cblock++)
		load(cblock, cblock, dirty, 0);
	tick();
}

/* A second of a stream that is worth promoting. */
static void stream_and_tick(void)
{
	read_passes(1000 + dm.now * 40ULL, 40, 1, 8, 1);
	tick();
}

static void a_chunk_that_was_written_back_or_loaded_is_held_for_30_seconds(void **state)
{
	for (u32 dirty = 0; dirty < 2; dirty++) {
		start_full("lru", dirty);
		while (!dm.done[POLICY_DEMOTE] && dm.now < 100)
			stream_and_tick();
		assert_in_range(dm.now, HOLD_SECONDS + 1, HOLD_SECONDS + 3);
	}
}

static void only_a_successful_flush_releases_chunks_once_the_origin_is_known(void **state)
{
	start_full("lru", true);
	tell_origin(true);
	while (dm.now < 2 * HOLD_SECONDS) {
		stream_and_tick();
		begin_flush();
		assert_true(dm.flush);
		end_flush(false);
	}
	assert_int_equal(dm.done[POLICY_DEMOTE], 0);
	tick();
	begin_flush();
	end_flush(true);
	stream_and_tick();
	assert_in_range(dm.done[POLICY_PROMOTE], 30, 50);
}

static void age_no_longer_counts_once_the_origin_is_known(void **state)
{
	start_full("lru", false);
	while (dm.now < 2 * HOLD_SECONDS)
		tick();
	tell_origin(true);
	stream_and_tick();
	assert_int_equal(dm.done[POLICY_DEMOTE], 0);
	assert_true(mlc_volume_wants_flush(volume));
}

static void a_write_turns_a_demotion_into_a_write_back(void **state)
{
	start_full("lru", false);
	while (dm.now < 2 * HOLD_SECONDS)
		tick();
	for (u32 i = 0; i < 1000 && !fetch_work(false); i++)
		submit(1000 + i / 8, false, false);
	assert_int_equal(dm.nr_issued, 1);
	assert_int_equal(dm.issued[0]->op, POLICY_DEMOTE);
	submit(dm.issued[0]->oblock, true, false);
	assert_int_equal(dm.issued[0]->op, POLICY_WRITEBACK);
}

static void a_cache_with_room_takes_no_victims(void **state)
{
	start("lru");
	for (u64 oblock = 0; oblock < CHUNKS / 2; oblock++)
		submit(oblock, true, true);
	assert_true(fetch_work(true));
	assert_false(fetch_work(false));
}

static u32 promotions_beside_bad_chunks(const char *policy, u64 bad)
{
	start_full(policy, true);
	tell_origin(true);
	dm.bad_below = bad;
	while (dm.now < 100) {
		stream_and_tick();
		begin_flush();
		end_flush(true);
	}
	return dm.done[POLICY_PROMOTE];
}

static void chunks_that_cannot_be_written_back_do_not_hold_up_promotions(void **state)
{
	for (u32 row = 0; mlc_policies[row]; row++) {
		u32 healthy = promotions_beside_bad_chunks(mlc_policies[row]->name, 0);

		assert_in_range(healthy, 1000, U32_MAX);
		assert_in_range(promotions_beside_bad_chunks(mlc_policies[row]->name, CHUNKS / 4),
				healthy * 9 / 10, U32_MAX);
	}
}

/* dm-cache asks for more work as each piece ends, so it would spin on a failing device. */
static void retries_back_off_and_end_when_the_origin_recovers(void **state)
{
	promotions_beside_bad_chunks("lru", CHUNKS / 4);
	assert_in_range(dm.failures, CHUNKS / 4 + 5, CHUNKS / 4 + 10);
	dm.bad_below = 0;
	for (u32 i = 0; i < 33; i++)
		stream_and_tick();
	for (u32 cblock = 0; cblock < CHUNKS; cblock++)
		assert_false(dm.dirty[cblock]);
}

static void no_promotion_starts_between_a_failed_one_and_the_next_tick(void **state)
{
	start("lru");
	for (u32 i = 0; i < 1000 && !fetch_work(false); i++)
		submit(i % 50 * 7, false, false);
	assert_int_equal(dm.nr_issued, 1);
	finish(0, false);
	read_passes(0, 50, 7, 1, 5);
	assert_int_equal(dm.done[POLICY_PROMOTE], 0);
	tick();
	read_passes(0, 50, 7, 1, 5);
	assert_int_equal(dm.done[POLICY_PROMOTE], 50);
}

static void hints_of_version_1_give_the_order_of_demotion(void **state)
{
	FILE *file = fopen("tests/data/dm-cache.v1.hints", "r");
	u32 cblocks[6], hints[6], age, uses, count = 0;
	char line[128];
	u64 oblock;

	assert_non_null(file);
	create("lru");
	while (count < 6 && fgets(line, sizeof(line), file)) {
		if (sscanf(line, "%u %llu %x %u %u", &cblocks[count], &oblock, &hints[count], &age,
			   &uses) != 5)
			continue;
		assert_int_equal(mlc_hint(age, uses), hints[count]);
		assert_int_equal(mlc_hint_age(hints[count]), age);
		dm.oblocks[cblocks[count++]] = oblock;
	}
	fclose(file);
	assert_int_equal(count, 6);

	while (count--)
		load(dm.oblocks[cblocks[count]], cblocks[count], false, hints[count]);
	tick();
	for (u32 i = 0; i < 6; i++) {
		u32 slot = mlc_cache_victim(volume->cache, NULL);

		assert_int_equal(mlc_volume_hint(volume, cblocks[i]), hints[i]);
		assert_int_equal(mlc_slot_block(volume->cache, slot), dm.oblocks[cblocks[i]]);
		assert_int_equal(mlc_volume_invalidate(volume, cblocks[i]), 0);
	}
}

static void a_full_cache_is_taken_over_whole_whatever_its_hints(void **state)
{
	for (u32 row = 0; mlc_policies[row]; row++) {
		create(mlc_policies[row]->name);
		for (u32 cblock = 0; cblock < CHUNKS; cblock++)
			load(cblock * 3ULL, cblock, cblock & 1, random_below(U32_MAX));
		assert_int_equal(mlc_volume_load(volume, 1, 0, false, 0), -EINVAL);
		assert_int_equal(mlc_volume_load(volume, 1, CHUNKS, false, 0), -EINVAL);
		tick();
		settle(true);
		assert_int_equal(dm.done[POLICY_WRITEBACK], CHUNKS / 2);
		read_passes(0, CHUNKS, 3, 1, 1);
		assert_int_equal(dm.misses, 0);
	}
}

/* Volume groups store these numbers. A new policy goes at the end. */
static void policies_keep_their_numbers(void **state)
{
	static const char *const names[] = { "fifo",	"lru",	   "clock", "lfu",    "lat",
					     "spclock", "mlclock", "efu",   "hcst",   "decay",
					     "svm-lru", "arc",	   "lirs",  "s3fifo", "forecast" };
	char number[4];

	for (u32 i = 0; i < ARRAY_SIZE(names); i++) {
		snprintf(number, sizeof(number), "%u", i + 1);
		create(number);
		assert_string_equal(volume->cache->policy->name, names[i]);
	}
}

static void a_tunable_may_come_before_its_policy_and_in_millionths(void **state)
{
	char text[256];

	create("forecast");
	set("Learning_Rate_millionths", "250000");
	set("policy", "mlclock");
	mlc_options_format(&volume->options, 0, text, sizeof(text));
	assert_non_null(strstr(text, " policy mlclock max_migrations 64 "));
	assert_non_null(strstr(text, " learning_rate 0.25 "));
	assert_int_equal(mlc_options_format(&volume->options, 0, text, 20), 19);
}

static void expect_refusal(const char *key, const char *text, int error, const char *cause)
{
	struct mlc_options before = volume->options;

	assert_int_equal(mlc_volume_set(volume, key, text, why), error);
	assert_non_null(strstr(why, cause));
	assert_memory_equal(&before, &volume->options, sizeof(before));
}

static void a_bad_setting_is_named_and_changes_nothing(void **state)
{
	start("lru");
	expect_refusal("policy", "0", -EINVAL, "unknown policy '0'");
	expect_refusal("policy", "arc", -EBUSY, "table reload");
	expect_refusal("colour", "1", -EINVAL, "'colour'");
	expect_refusal("max_migrations", "1025", -ERANGE, "from 0 to 1024");
	expect_refusal("promote_ahead_millionths", "1500000", -EINVAL, "'1.5'");
}

/* mlc_options_set() could otherwise give a value to one policy, and fail for another. */
static void tunables_that_share_a_name_share_a_range(void **state)
{
	for (u32 i = 0; i < MLC_NR_POLICIES * MLC_NR_POLICIES; i++) {
		const struct mlc_policy *one = mlc_policies[i / MLC_NR_POLICIES];
		const struct mlc_policy *other = mlc_policies[i % MLC_NR_POLICIES];

		for (const struct mlc_param *a = one->params; a && a < one->params + one->nr_params;
		     a++) {
			int row = mlc_policy_find_param(other, a->name);
			const struct mlc_param *b = row < 0 ? a : &other->params[row];

			assert_true(a->min == b->min && a->max == b->max &&
				    a->decimals == b->decimals);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_mapping_stays_true_while_work_is_delayed_and_fails),
		cmocka_unit_test(chunks_that_are_read_once_are_not_promoted),
		cmocka_unit_test(a_new_working_set_takes_the_place_of_the_old),
		cmocka_unit_test(a_stream_of_small_reads_costs_one_operation_a_chunk),
		cmocka_unit_test(a_dear_copy_is_not_made_for_a_few_hits),
		cmocka_unit_test(no_more_migrations_are_outstanding_than_the_limit),
		cmocka_unit_test(
			dirty_chunks_are_cleaned_in_order_when_idle_and_rest_after_a_failure),
		cmocka_unit_test(a_chunk_that_was_written_back_or_loaded_is_held_for_30_seconds),
		cmocka_unit_test(only_a_successful_flush_releases_chunks_once_the_origin_is_known),
		cmocka_unit_test(age_no_longer_counts_once_the_origin_is_known),
		cmocka_unit_test(a_write_turns_a_demotion_into_a_write_back),
		cmocka_unit_test(a_cache_with_room_takes_no_victims),
		cmocka_unit_test(chunks_that_cannot_be_written_back_do_not_hold_up_promotions),
		cmocka_unit_test(retries_back_off_and_end_when_the_origin_recovers),
		cmocka_unit_test(no_promotion_starts_between_a_failed_one_and_the_next_tick),
		cmocka_unit_test(hints_of_version_1_give_the_order_of_demotion),
		cmocka_unit_test(a_full_cache_is_taken_over_whole_whatever_its_hints),
		cmocka_unit_test(policies_keep_their_numbers),
		cmocka_unit_test(a_tunable_may_come_before_its_policy_and_in_millionths),
		cmocka_unit_test(a_bad_setting_is_named_and_changes_nothing),
		cmocka_unit_test(tunables_that_share_a_name_share_a_range),
	};

	return cmocka_run_group_tests(tests, seeded_setup, drop_volume);
}
