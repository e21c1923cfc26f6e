// SPDX-License-Identifier: GPL-2.0
/* The tables of settings, counters and policies, and the table line that is read through them. */
#include <errno.h>
#include <string.h>

#include "core/counters.h"
#include "core/settings.h"
#include "seeded.h"

static char why[MLC_WHY_BYTES];

static int parse_line(struct mlc_settings *settings, const char *line)
{
	char text[256], *rest = text, *words[16];
	unsigned int count = 0;

	snprintf(text, sizeof(text), "%s", line);
	while (rest)
		words[count++] = strsep(&rest, " ");
	return mlc_settings_parse(settings, count, words, why);
}

static void expect_refusal(const char *line, int error, const char *cause)
{
	struct mlc_settings settings;

	assert_int_equal(parse_line(&settings, line), error);
	assert_non_null(strstr(why, cause));
}

/* LVM has these numbers on users' disks. */
static void policies_keep_their_numbers(void **state)
{
	static const char *const released[] = {
		[1] = "fifo",  [2] = "lru",	[3] = "clock",	   [4] = "lfu",
		[5] = "lat",   [6] = "spclock", [7] = "mlclock",   [8] = "efu",
		[9] = "hcst",  [10] = "decay",	[11] = "svm-lru",  [12] = "arc",
		[13] = "lirs", [14] = "s3fifo", [15] = "forecast",
	};

	for (size_t number = 1; number < ARRAY_SIZE(released); number++)
		assert_string_equal(mlc_policies[number - 1]->name, released[number]);
}

static void a_line_with_only_a_size_gets_the_defaults(void **state)
{
	struct mlc_settings settings;

	assert_int_equal(parse_line(&settings, "262144"), 0);
	assert_int_equal(settings.pages, 32768);
	assert_int_equal(settings.shards, 2);
	assert_int_equal(settings.mode, MLC_WRITETHROUGH);
	assert_ptr_equal(settings.policy, mlc_default_policy);
	assert_int_equal(settings.limits[MLC_DIRTY_RATIO], 50);
	assert_int_equal(settings.limits[MLC_FETCH], MLC_FETCH_AUTO);
}

static void every_key_but_the_size_can_stand_in_a_line(void **state)
{
	char line[128], value[MLC_PARAM_TEXT];
	struct mlc_settings settings;

	for (enum mlc_key key = MLC_KEY_SIZE + 1; key < MLC_NR_KEYS; key++) {
		const struct mlc_param *row = &mlc_keys[key];
		s32 other = row->initial == row->max ? row->min : row->max;

		mlc_param_format(row, other, value);
		snprintf(line, sizeof(line), "2147483648 2 %s %s", row->name, value);
		assert_int_equal(parse_line(&settings, line), 0);
		assert_int_equal(mlc_settings_get(&settings, key), other);
	}
	expect_refusal("2048 2 size 1M", -EINVAL, "size");
}

static void a_choice_is_a_word_in_any_letter_case(void **state)
{
	struct mlc_settings settings;

	assert_int_equal(parse_line(&settings, "2048 2 Fetch SPAN"), 0);
	assert_int_equal(settings.limits[MLC_FETCH], MLC_FETCH_SPAN);
	assert_int_equal(parse_line(&settings, "2048 2 fetch exact"), 0);
	assert_int_equal(settings.limits[MLC_FETCH], MLC_FETCH_EXACT);
	expect_refusal("2048 2 fetch 1", -EINVAL, "unknown fetch '1'");
}

static void a_tunable_may_come_before_its_policy(void **state)
{
	int row = mlc_policy_find_param(&mlc_policy_mlclock, "learning_rate");
	char text[MLC_PARAM_TEXT];
	struct mlc_settings settings;

	assert_int_equal(parse_line(&settings, "2048 4 learning_rate 0.25 policy mlclock"), 0);
	mlc_param_format(&mlc_policy_mlclock.params[row], settings.params[row], text);
	assert_string_equal(text, "0.25");
}

static void a_size_is_whole_pages_up_to_a_tebibyte(void **state)
{
	const struct mlc_param *size = &mlc_keys[MLC_KEY_SIZE];
	char text[MLC_PARAM_TEXT];
	s32 pages;

	assert_int_equal(mlc_param_parse(size, "8k", &pages), 0);
	assert_int_equal(pages, 2);
	assert_int_equal(mlc_param_parse(size, "1T", &pages), 0);
	mlc_param_format(size, pages, text);
	assert_string_equal(text, "1099511627776");
	assert_int_equal(mlc_param_parse(size, "4097", &pages), -EINVAL);
	assert_int_equal(mlc_param_parse(size, "1Mx", &pages), -EINVAL);
	assert_int_equal(mlc_param_parse(size, "1K", &pages), -ERANGE);
	assert_int_equal(mlc_param_parse(size, "1025G", &pages), -ERANGE);
	assert_int_equal(mlc_param_parse(size, "99999999999999999999T", &pages), -ERANGE);
	expect_refusal("16 2 shards 3", -ERANGE, "each of 3 shards");
}

static void every_setting_and_counter_has_help_and_a_name_of_its_own(void **state)
{
	for (int key = 0; key < MLC_NR_KEYS; key++) {
		assert_non_null(mlc_keys[key].help);
		assert_int_equal(mlc_key_find(mlc_keys[key].name), key);
		for (u32 i = 0; i < MLC_NR_POLICIES; i++)
			assert_int_equal(mlc_policy_find_param(mlc_policies[i], mlc_keys[key].name),
					 -ENOENT);
	}
	for (int stat = 0; stat < MLC_NR_STATS; stat++) {
		assert_non_null(mlc_stats[stat].help);
		for (int earlier = 0; earlier < stat; earlier++)
			assert_string_not_equal(mlc_stats[stat].name, mlc_stats[earlier].name);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(policies_keep_their_numbers),
		cmocka_unit_test(a_line_with_only_a_size_gets_the_defaults),
		cmocka_unit_test(every_key_but_the_size_can_stand_in_a_line),
		cmocka_unit_test(a_choice_is_a_word_in_any_letter_case),
		cmocka_unit_test(a_tunable_may_come_before_its_policy),
		cmocka_unit_test(a_size_is_whole_pages_up_to_a_tebibyte),
		cmocka_unit_test(every_setting_and_counter_has_help_and_a_name_of_its_own),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
