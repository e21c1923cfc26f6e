// SPDX-License-Identifier: GPL-2.0
/* Reading lines, and writing files whole. */
#include <fcntl.h>
#include <linux/kernel.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "seeded.h"
#include "util/input.h"
#include "util/output.h"

#define LINES 60000
#define LONGEST 12U

static struct input *open_text(const void *data, size_t bytes)
{
	struct input *input = input_open_memory("text", data, bytes);

	assert_int_equal(input_begin_text(input, LONGEST), 0);
	return input;
}

/* Long enough for line ends, and the halves of CRLF, to fall on the edges of buffers. */
static void lines_are_the_same_whatever_ends_or_encodes_them(void **state)
{
	static const char *const endings[] = { "\n", "\r\n", "\r" };
	static u8 text[LINES * (LONGEST + 2) * 2], lengths[LINES];

	for (size_t form = 0; form < 3 * ARRAY_SIZE(endings); form++) {
		size_t width = form < 3 ? 1 : 2, low = form >= 6, bytes = 0, length;
		struct input *input;
		char *line, plain[LONGEST + 3];

		memset(text, 0, sizeof(text));
		for (size_t i = 0; i < LINES; i++) {
			lengths[i] = (u8)random_below(LONGEST + 1);
			sprintf(plain, "%.*s%s", lengths[i], "ab\tdefghijkl", endings[form % 3]);
			for (const char *at = plain; *at; at++, bytes += width)
				text[bytes + low] = (u8)*at;
		}
		input = open_text(text, bytes);
		for (size_t i = 0; i < LINES; i++) {
			assert_int_equal(input_line(input, &line, &length), 1);
			assert_int_equal(length, lengths[i]);
			assert_int_equal(strncmp(line, "ab\tdefghijkl", length), 0);
		}
		assert_int_equal(input_line(input, &line, NULL), 0);
		assert_int_equal(input_line_number(input), LINES);
		input_close(input);
	}
}

static void expect_second_line(const char *data, size_t bytes, int result)
{
	struct input *input = open_text(data, bytes);
	char *line;

	assert_int_equal(input_line(input, &line, NULL), 1);
	assert_string_equal(line, "a");
	assert_int_equal(input_line(input, &line, NULL), result);
	input_close(input);
}

#define EXPECT_SECOND_LINE(text, result) expect_second_line(text, sizeof(text) - 1, result)

static void the_last_line_needs_no_end(void **state)
{
	EXPECT_SECOND_LINE("\357\273\277a\n123456789012", 1);
}

static void long_lines_nul_bytes_and_broken_utf16_are_refused(void **state)
{
	EXPECT_SECOND_LINE("a\n1234567890123\n", -1);
	EXPECT_SECOND_LINE("a\nb\0c\n", -1);
	EXPECT_SECOND_LINE("\377\376a\0\n\0b", -1);
}

static void expect_content(const char *path, const char *expected)
{
	struct input *input = input_open(path);
	char text[16] = "";

	assert_true(input_read(input, text, sizeof(text) - 1) >= 0);
	assert_string_equal(text, expected);
	input_close(input);
}

static void a_file_changes_only_at_the_commit_and_keeps_its_mode_and_links(void **state)
{
	char directory[] = "/tmp/mlcache-test-XXXXXX";
	struct output *output;
	struct stat status;

	assert_int_equal(chdir(mkdtemp(directory)), 0);
	output = output_open("file");
	fputs("old", output_stream(output));
	assert_int_equal(output_commit(output), 0);
	assert_int_equal(chmod("file", 0600) | symlink("file", "link"), 0);
	for (int commit = 0; commit <= 1; commit++) {
		output = output_open("link");
		fputs("new", output_stream(output));
		fflush(output_stream(output));
		expect_content("file", "old");
		if (commit)
			assert_int_equal(output_commit(output), 0);
		else
			output_abort(output);
	}
	expect_content("file", "new");
	assert_int_equal(stat("file", &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
	/* It is empty only if no temporary file is left. */
	assert_int_equal(unlink("file") | unlink("link"), 0);
	assert_int_equal(chdir("/") | rmdir(directory), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(lines_are_the_same_whatever_ends_or_encodes_them),
		cmocka_unit_test(the_last_line_needs_no_end),
		cmocka_unit_test(long_lines_nul_bytes_and_broken_utf16_are_refused),
		cmocka_unit_test(a_file_changes_only_at_the_commit_and_keeps_its_mode_and_links),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
