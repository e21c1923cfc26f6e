// SPDX-License-Identifier: GPL-2.0
/* Numbers in text, and reading LIBSVM's format on several threads. */
#include <linux/kernel.h>
#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/read.h"

#define SEED 1
#define NUMBERS 100000

/* Enough for several windows on three threads. */
#define LINES 20000
#define FEATURES 12

static double random_number(void)
{
	return (drand48() - 0.5 + drand48() * 0x1p-48) * pow(10, lrand48() % 40 - 20);
}

static void check_number(const char *text)
{
	char written[SVM_NUMBER_TEXT], full[SVM_NUMBER_TEXT];
	double value;

	assert_true(svm_parse_number(text, &value));
	assert_true(value == strtod(text, NULL));
	*svm_format_number(written, value) = '\0';
	assert_true(strtod(written, NULL) == value);
	snprintf(full, sizeof(full), "%.17g", value);
	/* Only a short decimal may be written otherwise than printf() does. */
	if (strlen(written) > strlen("-123456.123456789"))
		assert_string_equal(written, full);
}

static void numbers_read_as_strtod_does_and_write_back_exactly(void **state)
{
	static const char *const edges[] = {
		"9007199254740993",
		"9007199254740995",
		"4503599627370496.5",
		"4503599627370497.5",
		"0.09999999999999999",
		"0.00010000000000000002",
		"99999999999999.98",
		"999999999999999999",
		"18446744073709551617",
		"0.0000000000000000",
		"1e-27",
		"1e-28",
		"1E+0",
		".5e-3",
		"5.e-3",
		"+0.1234567890123456",
		"0.000000001",
		"1e-0000000000001",
	};

	for (size_t i = 0; i < ARRAY_SIZE(edges); i++)
		check_number(edges[i]);
	for (int i = 0; i < NUMBERS; i++) {
		char text[2 * SVM_NUMBER_TEXT];

		snprintf(text, sizeof(text), i % 3 ? "%.*g" : "%.*f", 1 + i % 20, random_number());
		check_number(text);
	}
}

static void what_is_not_a_number_is_refused(void **state)
{
	static const char *const texts[] = { "",     "-",     ".",   "--1", "-+1",
					     "+-1",  " 1",    "1e",  "1e-", "e1",
					     "0x10", "1.2.3", "nan", "inf", "1e999" };
	double value;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		assert_false(svm_parse_number(texts[i], &value));
}

/* Every @odd-th line has a comment, which sends its window to the ordinary reader. */
static struct svm_data *read_sample(u32 odd, int threads)
{
	static const char *const endings[] = { "\n", "\x20\n", "\r\n", "\t\r\n\n" };
	struct svm_data *data;
	struct input *input;
	size_t bytes;
	char *text;
	FILE *file = open_memstream(&text, &bytes);

	srand48(SEED);
	for (u32 line = 1; line <= LINES; line++) {
		fprintf(file, "%ld", lrand48() % 5 - 2);
		for (u32 f = 0, count = lrand48() % (2 * FEATURES); f < count; f++)
			fprintf(file, "%s%ld:%.*g", f % 7 ? " " : " \t", f * 9 + lrand48() % 9,
				1 + f, f % 5 ? random_number() : 0);
		fprintf(file, "%s%s", line % odd ? "" : " # odd",
			line < LINES ? endings[line % ARRAY_SIZE(endings)] : "");
	}
	fclose(file);
	assert_true(bytes > 3 << 20);
	omp_set_num_threads(threads);
	input = input_open_memory("sample", text, bytes);
	data = svm_data_read(input, &(struct svm_read_options){});
	assert_non_null(data);
	assert_int_equal(input_line_number(input), LINES + LINES / ARRAY_SIZE(endings));
	input_close(input);
	free(text);
	return data;
}

static void plain_lines_read_as_the_others_do(void **state)
{
	struct svm_data *expected = read_sample(1, 1);
	size_t entries = svm_matrix_entries(&expected->x);

	for (int threads = 1; threads <= 3; threads++) {
		struct svm_data *data =
			read_sample(threads == 2 ? LINES / 2 + 1 : U32_MAX, threads);

		assert_int_equal(data->x.rows, LINES);
		assert_int_equal(data->max_index, expected->max_index);
		assert_memory_equal(data->label, expected->label, LINES * sizeof(double));
		assert_memory_equal(data->x.start, expected->x.start, (LINES + 1) * sizeof(size_t));
		assert_memory_equal(data->x.index, expected->x.index, entries * sizeof(u32));
		assert_memory_equal(data->x.value, expected->x.value, entries * sizeof(double));
		svm_data_destroy(data);
	}
	svm_data_destroy(expected);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(numbers_read_as_strtod_does_and_write_back_exactly),
		cmocka_unit_test(what_is_not_a_number_is_refused),
		cmocka_unit_test(plain_lines_read_as_the_others_do),
	};

	printf("# seed %d\n", SEED);
	srand48(SEED);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
