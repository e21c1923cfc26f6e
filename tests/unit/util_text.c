// SPDX-License-Identifier: GPL-2.0
/* Numbers as users write them, escaping, and the hash table. */
#include <linux/kernel.h>
#include <string.h>

#include "seeded.h"
#include "util/escape.h"
#include "util/map.h"
#include "util/units.h"

static void bytes_take_binary_units_in_either_case(void **state)
{
	static const struct {
		const char *text;
		u64 bytes;
	} cases[] = { { "4096", 4096 },	      { "512B", 512 },	       { "64k", 65536 },
		      { "1.5G", 3ULL << 29 }, { "2 TiB", 2ULL << 40 }, { "15E", 15ULL << 60 } };
	bool has_unit;
	u64 bytes;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(parse_bytes(cases[i].text, &bytes, &has_unit));
		assert_int_equal(bytes, cases[i].bytes);
		assert_int_equal(has_unit, i > 0);
	}
}

static void malformed_and_overflowing_numbers_are_refused(void **state)
{
	static const char *const bad[] = { "",	  "-1",	 "K",	"1.5", "1,000",
					   "4KK", "16E", "1e3", "1 ",  "18446744073709551616" };
	u64 value;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		assert_false(parse_bytes(bad[i], &value, NULL));
		assert_false(parse_count(bad[i], &value));
		assert_false(parse_share(bad[i], &value));
	}
}

static void shares_are_exact_and_round_down(void **state)
{
	u64 share;

	assert_true(parse_share("29%", &share));
	assert_int_equal(share_of(share, 100), 29); /* 0.29 * 100 is below 29 in floating point */
	assert_true(parse_share("0.25%", &share));
	assert_int_equal(share_of(share, 799), 1);
	assert_int_equal(share_of(SHARE_WHOLE, U64_MAX), U64_MAX);
	assert_int_equal(share_of(2 * SHARE_WHOLE, U64_MAX), U64_MAX);
}

static void numbers_are_printed_for_people(void **state)
{
	char text[UNITS_TEXT];

	assert_string_equal(format_bytes(1023, text), "1023 B");
	assert_string_equal(format_bytes(1000 << 10, text), "1000 KiB");
	assert_string_equal(format_bytes((1 << 20) - 1, text), "1 MiB");
	assert_string_equal(format_bytes(U64_MAX, text), "16 EiB");
	assert_string_equal(format_count(999, text), "999");
	assert_string_equal(format_count(U64_MAX, text), "18,446,744,073,709,551,615");
}

static void expect_escaped(void (*put)(FILE *out, const char *text), const char *text,
			   const char *expected)
{
	char written[128] = "";
	FILE *out = fmemopen(written, sizeof(written), "w");

	put(out, text);
	fclose(out);
	assert_string_equal(written, expected);
}

static void text_stays_text(void **state)
{
	expect_escaped(put_json_string, "a\"\\\n</b>", "\"a\\\"\\\\\\u000a\\u003c/b>\"");
	expect_escaped(put_html_text, "<a b=\"&\">", "&#60;a b=&#34;&#38;&#34;&#62;");
}

static void only_valid_utf8_is_passed_on(void **state)
{
	expect_escaped(put_html_text, "\u00e9\U0001f600", "\u00e9\U0001f600");
	expect_escaped(put_html_text, "\xe9!", "\ufffd!");
	expect_escaped(put_html_text, "\xc0\xbc", "\ufffd\ufffd"); /* an overlong '<' */
}

static void a_map_keeps_its_values_as_it_grows(void **state)
{
	struct map map = { 0 };

	assert_null(map_find(&map, 0));
	for (u64 i = 0; i < 20000; i++)
		*map_put(&map, i % 10000 << 40) += i + 1;
	assert_int_equal(map.count, 10000);
	for (u64 i = 0; i < 10000; i++)
		assert_int_equal(*map_find(&map, i << 40), 2 * i + 10002);
	assert_null(map_find(&map, 1));
	map_free(&map);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bytes_take_binary_units_in_either_case),
		cmocka_unit_test(malformed_and_overflowing_numbers_are_refused),
		cmocka_unit_test(shares_are_exact_and_round_down),
		cmocka_unit_test(numbers_are_printed_for_people),
		cmocka_unit_test(text_stays_text),
		cmocka_unit_test(only_valid_utf8_is_passed_on),
		cmocka_unit_test(a_map_keeps_its_values_as_it_grows),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
