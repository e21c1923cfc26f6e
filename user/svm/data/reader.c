// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/reader.h"
#include "svm/data/words.h"

#define QUOTED_TEXT 40

/* MS-DOS's end of file, which some old tools still append. */
#define CONTROL_Z "\x1a"

int svm_report(const struct input *input, u64 line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	input_verror_at(input, line, format, args);
	va_end(args);
	return -1;
}

bool svm_is_blank_or_comment(const char *text)
{
	if (*text == '#')
		return !svm_starts_with_error(text);
	return !*text || !strcmp(text, CONTROL_Z);
}

int svm_next_line(struct input *input, char **line)
{
	int status;

	while ((status = input_line(input, line, NULL)) > 0) {
		*line = svm_skip_blanks(*line);
		if (!svm_is_blank_or_comment(*line))
			break;
	}
	return status;
}

char *svm_next_word(char **line)
{
	char *word = svm_skip_blanks(*line), *end = word;

	if (!*word || *word == '#')
		return NULL;
	while (!svm_ends_word(end))
		end++;
	*line = svm_skip_blanks(end);
	*end = '\0';
	return word;
}

/* Copies the start of a word for a message, without any byte that a terminal would obey. */
static const char *quote(const char *text, char shown[QUOTED_TEXT])
{
	size_t length = 0;

	for (; length < QUOTED_TEXT - 1 && text[length] && !isblank((u8)text[length]); length++)
		shown[length] = isprint((u8)text[length]) ? text[length] : '?';
	shown[length] = '\0';
	return shown;
}

int svm_bad_number(const struct input *input, u64 line, const char *what, const char *text)
{
	const char *fault = "not a number";
	char shown[QUOTED_TEXT];
	const char *end;
	double value;

	if (svm_ends_word(text))
		return svm_report(input, line, "%s is missing", what);
	end = svm_scan_number(text, &value);
	if (end && svm_ends_word(end) && !isfinite(value))
		fault = isnan(value) ? "NaN" : "infinite";
	return svm_report(input, line, "%s is %s: '%s'", what, fault, quote(text, shown));
}

int svm_take_number(struct input *input, char **line, const char *what, double *value)
{
	const char *word = svm_next_word(line) ?: "";

	if (svm_parse_number(word, value))
		return 0;
	return svm_bad_number(input, input_line_number(input), what, word);
}

/* Returns the end of the pair, or NULL. */
static const char *read_feature(struct input *input, const char *text, struct svm_matrix *matrix,
				u32 *max_index)
{
	char shown[QUOTED_TEXT];
	const char *colon, *number, *end;
	double value;
	u64 index;

	colon = svm_scan_index(text, &index);
	if (!colon || *colon != ':') {
		input_error(input, "expected INDEX:VALUE, not '%s'", quote(text, shown));
		return NULL;
	}
	if (index > U32_MAX) {
		input_error(input, "the index in '%s' is above the limit of %u", quote(text, shown),
			    U32_MAX);
		return NULL;
	}
	number = svm_skip_blanks(colon + 1);
	end = svm_scan_number(number, &value);
	if (!end || !isfinite(value) || (!svm_ends_word(end) && *end != '#')) {
		snprintf(shown, sizeof(shown), "feature %llu", index);
		/* In "1: 2:5" it is the value that is missing. */
		svm_bad_number(input, input_line_number(input), shown,
			       end && *end == ':' ? colon + 1 : number);
		return NULL;
	}
	svm_matrix_push(matrix, index, value);
	*max_index = max_t(u32, *max_index, index);
	return end;
}

int svm_read_features(struct input *input, const char *text, struct svm_matrix *matrix,
		      u32 *max_index)
{
	u32 repeated;

	for (text = svm_skip_blanks(text); *text && *text != '#'; text = svm_skip_blanks(text)) {
		if ((*text == 'q' || *text == 'Q') && !strncasecmp(text, "qid:", 4)) {
			while (!svm_ends_word(text))
				text++;
			continue;
		}
		text = read_feature(input, text, matrix, max_index);
		if (!text)
			return -1;
	}
	if (!svm_matrix_tidy_row(matrix, &repeated))
		return input_error(input, "index %u is repeated", repeated);
	return 0;
}
