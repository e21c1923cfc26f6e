// SPDX-License-Identifier: GPL-2.0
/* The dm-cache plug-in, with a stand-in for dm-cache that keeps its own record of the mapping. */
#include <errno.h>
#include <string.h>

#include "plugin/volume.h"
#include "seeded.h"

#define CHUNKS 128U
#define ORIGIN (1U << 16)
#define UNMAPPED U64_MAX

static struct mlc_volume *volume;
static char why[MLC_WHY_BYTES];

static struct target {
	u64 oblocks[CHUNKS];
	bool dirty[CHUNKS];
	struct policy_work *issued[MLC_MAX_MIGRATIONS];
	u32 nr_issued;
	u32 done[POLICY_WRITEBACK + 1];
	u32 misses;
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
	while (mlc_volume_tick(volume))
		continue;
}

static void start(const char *policy)
{
	create(policy);
	tick();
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
	if (done) {
		dm.done[work->op]++;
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
	if (one_in(100))
		tick();
	if (one_in(100) && !mlc_volume_invalidate(volume, cblock)) {
		assert_true(dm.oblocks[cblock] != UNMAPPED);
		dm.oblocks[cblock] = UNMAPPED;
		dm.dirty[cblock] = false;
	}
}

static void the_mapping_stays_true_while_work_is_delayed_and_fails(void **state)
{
	for (u32 row = 0; mlc_policies[row]; row++) {
		u64 stream = ORIGIN - 500;
		u32 mapped = 0;

		start(mlc_policies[row]->name);
		for (u32 i = 0; i < 8000; i++)
			random_step(&stream);
		tick();
		settle(true);

		for (u32 cblock = 0; cblock < CHUNKS; cblock++) {
			assert_false(dm.dirty[cblock]);
			mapped += dm.oblocks[cblock] != UNMAPPED;
		}
		assert_int_equal(mlc_volume_residency(volume), mapped);
		assert_int_equal(volume->cache->resident, mapped);
		assert_in_range(dm.done[POLICY_DEMOTE], 50, U32_MAX);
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
		assert_int_equal(dm.issued[i]->oblock, (i + 1) % 3 * 10 + 10);
	}
	assert_false(fetch_work(true));
}

/* dm-cache asks for more work as each piece ends, so it would spin on a failing device. */
static void nothing_migrates_between_a_failure_and_the_next_tick(void **state)
{
	create("lru");
	for (u32 cblock = 0; cblock < CHUNKS; cblock++) {
		dm.oblocks[cblock] = cblock;
		assert_int_equal(mlc_volume_load(volume, cblock, cblock, true, 0), 0);
	}
	for (u32 op = POLICY_DEMOTE, round = 0; round < 2; op = POLICY_PROMOTE, round++) {
		tick();
		settle(false);
		for (u32 i = 0; i < 10000 && !fetch_work(false); i++)
			submit(1000 + i % 50 * 7, false, false);
		assert_int_equal(dm.issued[0]->op, op);
		finish(0, false);
		for (u32 i = 0; i < 1000; i++) {
			submit(1000 + i % 50 * 7, false, false);
			assert_false(fetch_work(true));
		}
	}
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
		assert_int_equal(mlc_volume_load(volume, dm.oblocks[cblocks[count]], cblocks[count],
						 false, hints[count]),
				 0);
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
		for (u32 cblock = 0; cblock < CHUNKS; cblock++) {
			dm.oblocks[cblock] = cblock * 3ULL;
			assert_int_equal(mlc_volume_load(volume, cblock * 3ULL, cblock, cblock & 1,
							 random_below(U32_MAX)),
					 0);
		}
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
	mlc_options_format(&volume->options, text, sizeof(text));
	assert_non_null(strstr(text, " policy mlclock max_migrations 64 "));
	assert_non_null(strstr(text, " learning_rate 0.25 "));
	assert_int_equal(mlc_options_format(&volume->options, text, 20), 19);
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
		cmocka_unit_test(nothing_migrates_between_a_failure_and_the_next_tick),
		cmocka_unit_test(hints_of_version_1_give_the_order_of_demotion),
		cmocka_unit_test(a_full_cache_is_taken_over_whole_whatever_its_hints),
		cmocka_unit_test(policies_keep_their_numbers),
		cmocka_unit_test(a_tunable_may_come_before_its_policy_and_in_millionths),
		cmocka_unit_test(a_bad_setting_is_named_and_changes_nothing),
		cmocka_unit_test(tunables_that_share_a_name_share_a_range),
	};

	return cmocka_run_group_tests(tests, seeded_setup, drop_volume);
}
