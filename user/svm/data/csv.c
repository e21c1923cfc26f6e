// SPDX-License-Identifier: GPL-2.0
/*
 * Data sets as tables. One column has the label, and the others are features 1,
 * 2 and so on. Lines of words before the first line of numbers are titles, and
 * the last of them names the columns.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/reader.h"
#include "util/report.h"

#define MAX_COLUMNS (1U << 22)
#define NO_COLUMN U32_MAX
#define WHAT_TEXT 32

struct table {
	struct svm_reader *reader;
	char separator; /* a space stands for any run of blanks */
	char **fields;
	u32 count, room;

	u32 header_columns; /* 0 without a header */
	u32 named_label; /* the column that the header shows to be the label's */
	bool has_row_names; /* a first column with no name, as R and pandas write */
	bool *blank; /* by column: it has no name, and no value in the first sample */

	u32 columns; /* 0 until the first sample */
	u32 label;
	char decimal_mark; /* 0 until one is met */
};

static char find_separator(const char *line)
{
	static const char separators[] = "\t;|,"; /* each is rarer inside a field than the next */
	const char *best = separators + strlen(separators);
	bool quoted = false;

	for (; *line; line++) {
		const char *found = strchr(separators, *line);

		quoted ^= *line == '"';
		if (found && !quoted && found < best)
			best = found;
	}
	return *best ?: ' ';
}

static char *skip_padding(char *text, char separator)
{
	while (*text != separator && (*text == ' ' || *text == '\t'))
		text++;
	return text;
}

/* Cuts a field off @line, which becomes NULL after the last. Drops quotes and padding. */
static char *next_field(char **line, char separator)
{
	char *field = skip_padding(*line, separator), *from = field, *to = field, *end = field;
	bool quoted = false;

	for (; *from && (quoted || *from != separator); from++) {
		if (*from == '"') {
			quoted = !quoted;
			continue;
		}
		*to++ = *from;
		if (*from != ' ' && *from != '\t')
			end = to;
	}
	*line = *from ? from + 1 : NULL;
	if (*line && separator == ' ') {
		*line = svm_skip_blanks(*line);
		*line = **line ? *line : NULL;
	}
	*end = '\0';
	return svm_skip_blanks(field);
}

/* Returns how many fields are not empty, or -1. */
static int split(struct table *table, char *line)
{
	int filled = 0;

	for (table->count = 0; line; table->count++) {
		if (table->count == MAX_COLUMNS)
			return input_error(table->reader->input, "more than %u columns",
					   MAX_COLUMNS);
		if (table->count == table->room) {
			table->room = 2 * table->room + 16;
			table->fields = xreallocarray(table->fields, table->room, sizeof(char *));
		}
		table->fields[table->count] = next_field(&line, table->separator);
		filled += !!*table->fields[table->count];
	}
	return filled;
}

static u32 find_column(const struct table *table, const char *name)
{
	for (u32 i = 0; i < table->count; i++) {
		if (!strcasecmp(table->fields[i], name))
			return i;
	}
	return NO_COLUMN;
}

static u32 find_label_name(const struct table *table)
{
	static const char *const usual[] = { "label", "labels", "class", "target" };
	const char *given = table->reader->options->label_column;
	u32 column = NO_COLUMN;
	double number;

	if (given)
		return svm_parse_number(given, &number) ? NO_COLUMN : find_column(table, given);
	for (u32 i = 0; i < ARRAY_SIZE(usual) && column == NO_COLUMN; i++)
		column = find_column(table, usual[i]);
	return column;
}

/* One word among numbers is more likely a fault in a sample, unless it names the label. */
static bool take_header(struct table *table, u32 filled)
{
	u32 words = 0, label = find_label_name(table);

	for (u32 i = 0; i < table->count; i++) {
		double value;
		const char *end = svm_scan_number(table->fields[i], &value);

		words += *table->fields[i] && (!end || (*end && *end != ','));
	}
	if (2 * words <= filled && label == NO_COLUMN)
		return false;
	table->header_columns = filled > 1 ? table->count : 0;
	table->named_label = label;
	table->has_row_names = filled > 1 && !*table->fields[0];
	table->blank = xreallocarray(table->blank, table->count, sizeof(*table->blank));
	for (u32 i = 0; i < table->count; i++)
		table->blank[i] = !*table->fields[i];
	return true;
}

static int choose_label(struct table *table)
{
	const char *given = table->reader->options->label_column;
	struct input *input = table->reader->input;
	const char *end;
	u64 number;

	table->label = table->named_label;
	if (table->label < table->columns)
		return 0;
	if (!given) {
		table->label = table->has_row_names;
		if (table->header_columns)
			report_note(
				"%s: taking column %u as the label; --label-column chooses another",
				input_name(input), table->label + 1);
		return 0;
	}
	end = svm_scan_index(given, &number);
	if (!strcasecmp(given, "last"))
		number = table->columns;
	else if (!end || *end || !number || number > table->columns)
		return input_error(input, "none of the %u columns is '%s'", table->columns, given);
	table->label = number - 1;
	return 0;
}

static int begin_samples(struct table *table)
{
	table->columns = table->header_columns ?: table->count;
	if (table->header_columns) {
		for (u32 i = 0; i < min(table->columns, table->count); i++)
			table->blank[i] &= !*table->fields[i];
	} else if (table->columns > 1 && !*table->fields[table->columns - 1]) {
		/* Some programs end every line with a separator. */
		table->columns--;
	}
	return choose_label(table);
}

/* Where commas do not separate fields, they may be decimal marks, but not along with points. */
static int settle_decimal_mark(struct table *table, char *field)
{
	char *mark = table->separator == ',' ? NULL : strpbrk(field, ".,");

	if (!mark)
		return 0;
	if (table->decimal_mark && table->decimal_mark != *mark)
		return input_error(
			table->reader->input,
			"numbers have both points and commas; write them without thousands separators");
	table->decimal_mark = *mark;
	*mark = '.';
	return 0;
}

static int add_sample(struct table *table)
{
	struct svm_reader *reader = table->reader;
	struct svm_matrix *x = &reader->data->x;
	u32 index = 0;

	while (table->count > table->columns && !*table->fields[table->count - 1])
		table->count--;
	if (table->count != table->columns)
		return input_error(reader->input, "there are %u columns, not %u", table->count,
				   table->columns);
	if (reader->options->serials)
		svm_matrix_push(x, 0, x->rows + 1);
	for (u32 i = 0; i < table->columns; i++) {
		char *field = table->fields[i], what[WHAT_TEXT];
		double value;

		if (i == table->label ? reader->options->multi_label : i < table->has_row_names)
			continue;
		if (table->header_columns && table->blank[i] && !*field)
			continue;
		if (settle_decimal_mark(table, field))
			return -1;
		if (i == table->label)
			continue;
		if (table->header_columns && table->blank[i])
			return input_error(reader->input,
					   "column %u had no value in the first sample", i + 1);
		if (!svm_parse_number(field, &value)) {
			snprintf(what, sizeof(what), "column %u", i + 1);
			return svm_bad_number(reader->input, what, field);
		}
		index++;
		if (value != 0)
			svm_matrix_push(x, index, value);
	}
	reader->data->max_index = max(reader->data->max_index, index);
	return svm_reader_add(reader, table->fields[table->label]);
}

static int take_line(struct table *table, char *line)
{
	const char *text = svm_skip_blanks(line);
	int filled;

	if (*text == '#' || !strcmp(text, "\x1a") || (!table->columns && !strncmp(text, "sep=", 4)))
		return 0;
	if (!table->columns)
		table->separator = find_separator(line);
	filled = split(table, table->separator == ' ' ? svm_skip_blanks(line) : line);
	if (filled <= 0)
		return filled;
	if (!table->columns) {
		if (take_header(table, filled))
			return 0;
		if (begin_samples(table))
			return -1;
	}
	return add_sample(table);
}

int svm_read_csv(struct svm_reader *reader)
{
	struct table table = { .reader = reader, .named_label = NO_COLUMN };
	char *line;
	int status;

	while ((status = input_line(reader->input, &line, NULL)) > 0) {
		status = take_line(&table, line);
		if (status)
			break;
	}
	free(table.fields);
	free(table.blank);
	if (!status && !table.columns && table.header_columns)
		return input_error(reader->input, "no line is made of numbers");
	return status;
}
