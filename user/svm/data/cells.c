// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <strings.h>

#include "svm/data/cells.h"
#include "svm/data/legend.h"
#include "svm/data/number.h"
#include "svm/data/read.h"
#include "svm/data/reader.h"
#include "util/report.h"

bool svm_is_comment(const char *text)
{
	text = svm_skip_blanks(text);
	return *text == '#' && !svm_starts_with_error(text);
}

/*
 * Whether a quoted cell is open at the end of @text, given whether one was at its start. The
 * separator is not known yet, so a cell is taken to begin after any of them.
 */
static bool ends_in_quotes(const char *text, bool quoted)
{
	bool may_open = !quoted;

	if (!strchr(text, '"'))
		return quoted;
	for (; *text; text++) {
		if (*text == '"' && (quoted || may_open)) {
			quoted = !quoted;
			may_open = true;
		} else if (*text != ' ') {
			may_open = strchr(",;|\t", *text);
		}
	}
	return quoted;
}

/* Each line break inside the quotes becomes a space. */
static int join_lines(struct input *input, struct svm_record *record)
{
	size_t length = 0, room = 0;
	char *line = record->text;
	bool quoted = true;
	int status = 1;

	while (status > 0 && length <= SVM_MAX_LINE) {
		size_t more = strlen(line) + 1;

		if (length + more > room) {
			room = length + length / 2 + more;
			record->joined = xreallocarray(record->joined, room, 1);
		}
		memcpy(record->joined + length, line, more);
		record->text = record->joined;
		if (!quoted)
			return 1;
		length += more;
		record->joined[length - 1] = ' ';
		status = input_line(input, &line, NULL);
		quoted = status <= 0 || ends_in_quotes(line, true);
	}
	return status < 0 ? -1 : svm_report(input, record->line, "a quote is never closed");
}

int svm_next_record(struct input *input, struct svm_record *record)
{
	int status;

	while ((status = input_line(input, &record->text, NULL)) > 0) {
		const char *text = svm_skip_blanks(record->text);

		record->line = input_line_number(input);
		if (svm_is_comment(text))
			return 1;
		if (!svm_is_blank_or_comment(text))
			return ends_in_quotes(text, false) ? join_lines(input, record) : 1;
	}
	return status;
}

static bool is_padding(char c)
{
	return c == ' ' || c == '\t';
}

static bool separates(char c, char separator)
{
	return c == separator || (separator == ' ' && c == '\t');
}

/* Cuts a cell off @line, which becomes NULL after the last. */
static char *next_cell(char **line, char separator)
{
	char *from = *line, *cell, *to;
	bool quoted;

	while (is_padding(*from) && !separates(*from, separator))
		from++;
	cell = to = from;
	quoted = *from == '"';
	for (from += quoted; *from && (quoted || !separates(*from, separator)); from++) {
		if (quoted && *from == '"' && from[1] != '"') {
			quoted = false;
			continue;
		}
		from += quoted && *from == '"';
		*to++ = *from;
	}
	*line = *from ? from + 1 : NULL;
	if (*line && separator == ' ') {
		*line = svm_skip_blanks(*line);
		*line = **line ? *line : NULL;
	}
	for (; to > cell; to--) {
		if (to - cell > 1 && !memcmp(to - 2, SVM_NO_BREAK_SPACE, 2))
			to--;
		else if (!is_padding(to[-1]))
			break;
	}
	*to = '\0';
	return svm_skip_blanks(cell);
}

void svm_split(struct svm_cells *cells, char *text, char separator)
{
	if (separator == ' ')
		text = svm_skip_blanks(text);
	cells->count = cells->used = 0;
	while (text && cells->count <= SVM_MAX_COLUMNS) {
		char *cell = next_cell(&text, separator);

		if (cells->count == cells->room) {
			cells->room = 2 * cells->room + 4;
			cells->texts = xreallocarray(cells->texts, cells->room, sizeof(char *));
		}
		cells->texts[cells->count++] = cell;
		if (*cell)
			cells->used = cells->count;
	}
}

bool svm_looks_numeric(const char *text)
{
	const char *end;
	double value;

	end = svm_scan_number(text + (*text == ','), &value);
	return end && (!*end || (*end == ',' && !end[strspn(end, "0123456789,. +-eE")]));
}

bool svm_cell_value(const char *text, double *value)
{
	if (svm_parse_number(text, value))
		return true;
	*value = !strcasecmp(text, "true");
	return *value || !strcasecmp(text, "false");
}

enum svm_cell_kind svm_cell_kind(const char *text)
{
	double value;

	if (!*text)
		return SVM_EMPTY;
	if (svm_cell_value(text, &value))
		return SVM_NUMBER;
	if (svm_means_missing(text))
		return SVM_MISSING;
	return svm_looks_numeric(text) ? SVM_NUMBER : SVM_WORD;
}
