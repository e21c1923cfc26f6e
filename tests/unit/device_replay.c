// SPDX-License-Identifier: GPL-2.0
/* The checker and the histogram behind mlcache replay. */
#include <linux/kernel.h>

#include "device/latency.h"
#include "device/shadow.h"
#include "seeded.h"

#define WORDS (SHADOW_SECTOR_BYTES / sizeof(u64))
#define SECTORS (1ULL << 33) /* 4 TiB */
#define FAR (SECTORS - 2)

static struct shadow shadow;
static char why[SHADOW_TEXT];

static int set_up(void **state)
{
	return shadow_init(&shadow, SECTORS, 77);
}

static int tear_down(void **state)
{
	shadow_destroy(&shadow);
	return 0;
}

static void expect_wrong(u64 sector, const u64 *data, const char *reason)
{
	assert_false(shadow_check(&shadow, sector, data, why));
	assert_string_equal(why, reason);
}

static void every_flipped_bit_is_caught_in_written_and_unwritten_sectors(void **state)
{
	u64 written[WORDS], found[WORDS] = { 1, 2, 3 };

	shadow_write(&shadow, FAR, 1, 1, written);
	assert_true(shadow_check(&shadow, 0, found, why));
	for (u32 bit = 0; bit < WORDS * 64; bit++) {
		written[bit / 64] ^= 1ULL << bit % 64;
		found[bit / 64] ^= 1ULL << bit % 64;
		expect_wrong(FAR, written, "differs from what was written");
		expect_wrong(0, found, "has changed without being written");
		written[bit / 64] ^= 1ULL << bit % 64;
		found[bit / 64] ^= 1ULL << bit % 64;
	}
	assert_true(shadow_check(&shadow, FAR, written, why));
	assert_true(shadow_check(&shadow, 0, found, why));
}

static void stale_and_misplaced_data_are_told_apart(void **state)
{
	u64 old[2 * WORDS], new[WORDS];

	shadow_write(&shadow, 8, 2, 1, old);
	shadow_write(&shadow, 8, 1, 2, new);
	assert_true(shadow_check(&shadow, 9, old + WORDS, why));
	expect_wrong(8, old, "holds the data of an earlier write");
	expect_wrong(9, new, "holds the data of sector 8");
	expect_wrong(FAR, new, "holds the data of sector 8");
}

static void an_earlier_run_does_not_pass_for_this_one(void **state)
{
	u64 theirs[WORDS], ours[WORDS];
	struct shadow earlier;

	assert_int_equal(shadow_init(&earlier, 8, 78), 0);
	shadow_write(&earlier, 3, 1, 1, theirs);
	shadow_destroy(&earlier);
	assert_true(shadow_check(&shadow, 3, theirs, why));
	shadow_write(&shadow, 3, 1, 1, ours);
	expect_wrong(3, theirs, "differs from what was written");
}

static void a_discarded_sector_holds_anything_until_it_is_written(void **state)
{
	u64 data[WORDS], zeroes[WORDS] = {};

	shadow_write(&shadow, 5, 1, 1, data);
	shadow_discard(&shadow, 5, 1);
	assert_true(shadow_check(&shadow, 5, data, why));
	assert_true(shadow_check(&shadow, 5, zeroes, why));
	shadow_write(&shadow, 5, 1, 1ULL << 31, data);
	assert_true(shadow_check(&shadow, 5, data, why));
	expect_wrong(5, zeroes, "differs from what was written");
}

static int compare(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static void percentiles_are_within_a_64th_of_the_sorted_times(void **state)
{
	static struct latency latency;
	u64 times[1000];

	assert_int_equal(latency_percentile(&latency, 50), 0);
	for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
		times[i] = (u64)random_below(1000) << random_below(40);
		latency_add(&latency, times[i]);
	}
	qsort(times, ARRAY_SIZE(times), sizeof(times[0]), compare);
	for (u32 percent = 1; percent <= 100; percent++) {
		u64 exact = times[percent * 10 - 1];

		assert_in_range(latency_percentile(&latency, percent), exact, exact + exact / 64);
	}
	latency_add(&latency, U64_MAX);
	assert_int_equal(latency_percentile(&latency, 100), U64_MAX);
}

#define shadow_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		shadow_test(every_flipped_bit_is_caught_in_written_and_unwritten_sectors),
		shadow_test(stale_and_misplaced_data_are_told_apart),
		shadow_test(an_earlier_run_does_not_pass_for_this_one),
		shadow_test(a_discarded_sector_holds_anything_until_it_is_written),
		cmocka_unit_test(percentiles_are_within_a_64th_of_the_sorted_times),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
