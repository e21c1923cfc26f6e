// SPDX-License-Identifier: GPL-2.0
/* Tunables as text, and looking things up by name. */
#include <errno.h>

#include "core/policy.h"
#include "seeded.h"

static const struct mlc_param ratio = { .min = -2000, .max = 5000, .decimals = 3 };

static s32 parsed(const struct mlc_param *param, const char *text)
{
	s32 value;

	assert_int_equal(mlc_param_parse(param, text, &value), 0);
	return value;
}

static void expect_refusal(const char *text, int error)
{
	s32 value = 77;

	assert_int_equal(mlc_param_parse(&ratio, text, &value), error);
	assert_int_equal(value, 77);
}

static void decimals_are_read_in_their_usual_spellings(void **state)
{
	assert_int_equal(parsed(&ratio, "1.2"), 1200);
	assert_int_equal(parsed(&ratio, "+001.200000"), 1200);
	assert_int_equal(parsed(&ratio, ".05"), 50);
	assert_int_equal(parsed(&ratio, "5."), 5000);
	assert_int_equal(parsed(&ratio, "-2"), -2000);
	assert_int_equal(parsed(&ratio, "-0"), 0);
}

static void what_is_no_number_of_that_precision_changes_nothing(void **state)
{
	static const char *const texts[] = { "",    "-",   ".",	  "1x",	   "1.2.3",
					     "1,2", "1e3", "--1", "0.0001" };

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		expect_refusal(texts[i], -EINVAL);
}

static void a_number_out_of_range_changes_nothing_however_long(void **state)
{
	expect_refusal("5.001", -ERANGE);
	expect_refusal("-2.001", -ERANGE);
	expect_refusal("4294967.297", -ERANGE);
	expect_refusal("18446744073709551617", -ERANGE);
}

static void expect_text(s32 value, const char *expected)
{
	char text[MLC_PARAM_TEXT];

	mlc_param_format(&ratio, value, text);
	assert_string_equal(text, expected);
}

static void values_are_written_without_needless_zeroes(void **state)
{
	expect_text(0, "0");
	expect_text(1200, "1.2");
	expect_text(-5, "-0.005");
	expect_text(100000, "100");
	expect_text(S32_MIN, "-2147483.648");
}

static void any_value_reads_back_exactly(void **state)
{
	for (u32 i = 0; i < 20000; i++) {
		struct mlc_param param = { .min = S32_MIN, .max = S32_MAX, .decimals = i % 7 };
		s32 value = (s32)random_below(U32_MAX) >> random_below(32);
		char text[MLC_PARAM_TEXT];

		mlc_param_format(&param, value, text);
		assert_int_equal(parsed(&param, text), value);
	}
}

static void names_are_found_in_any_letter_case(void **state)
{
	assert_ptr_equal(mlc_policy_find("MLClock"), &mlc_policy_mlclock);
	assert_null(mlc_policy_find("mlcloc"));
	assert_int_equal(mlc_policy_find_param(&mlc_policy_decay, "MARGIN"), 1);
	assert_int_equal(mlc_policy_find_param(&mlc_policy_lru, "margin"), -ENOENT);
	assert_int_equal(mlc_mode_find("WriteBack"), MLC_WRITEBACK);
	assert_int_equal(mlc_mode_find("write"), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(decimals_are_read_in_their_usual_spellings),
		cmocka_unit_test(what_is_no_number_of_that_precision_changes_nothing),
		cmocka_unit_test(a_number_out_of_range_changes_nothing_however_long),
		cmocka_unit_test(values_are_written_without_needless_zeroes),
		cmocka_unit_test(any_value_reads_back_exactly),
		cmocka_unit_test(names_are_found_in_any_letter_case),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
