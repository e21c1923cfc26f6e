// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/layout.h"
#include "trace/sheet.h"
#include "util/report.h"

#define MAX_TITLE_LINES 16U
#define NAME_COLUMNS "comm command process processname task file filename name path pathname"
#define START_TEXT 80

void shape_fit(const struct shape *shape, struct fields *fields)
{
	u32 name = shape->name_column - 1U;

	if (shape->runs) {
		fields_drop_empty(fields);
	} else if (fields->count > shape->width) {
		fields_join(fields, name, fields->count - shape->width + 1);
	} else if (shape->may_be_nameless && fields->count + 1 == shape->width) {
		char *empty = strchr(fields->at[0], '\0');

		memmove(&fields->at[name + 1], &fields->at[name],
			(fields->count++ - name) * sizeof(char *));
		fields->at[name] = empty;
	}
}

/* Among many words, a comma between digits is part of a device, as in "8,0", or of a number. */
static bool has_commas_in_words(const char *line)
{
	u32 words = 0, first = 0;

	for (size_t length; (length = strcspn(line, " \t")); line += strspn(line, " \t")) {
		const char *comma = memchr(line, ',', length);

		words++;
		if (comma && (comma == line || !isdigit((u8)comma[-1]) || !isdigit((u8)comma[1]) ||
			      memrchr(line, ',', length) != comma))
			return false;
		first = !first && comma ? words : first;
		line += length;
	}
	return words >= 5 && first < words;
}

static bool separates(const char *line, char separator)
{
	line += strspn(line, " \t");
	/* Columns of numbers may be lined up with both tabs and spaces. */
	if (separator == '\t' && !line[strspn(line, "0123456789. \t")] && strchr(line, ' '))
		return false;
	return strchr(line, separator) && (separator != ',' || !has_commas_in_words(line));
}

char sheet_find_separator(const struct reader *reader)
{
	/* A comma may also be a decimal mark, so it comes last. */
	for (const char *candidate = ";|\t,"; *candidate; candidate++) {
		u32 lines = 0, titles = 0;

		for (u32 i = 0; i < reader->sampled; i++) {
			const char *text = reader->sample[i].text;

			lines += separates(text, *candidate);
			titles +=
				!lines && titles == i && i < MAX_TITLE_LINES && isalpha((u8)*text);
		}
		/* In a short file the titles may outnumber the rows. */
		if (lines * 2 > reader->sampled - (lines > 1 ? titles : 0))
			return *candidate;
	}
	return ' ';
}

/* The start of a line as text again, with a space between its fields. */
static const char *start_of(const struct fields *fields, char text[START_TEXT])
{
	size_t used = 0;

	for (u32 i = 0; i < fields->count && used + 2 < START_TEXT; i++) {
		size_t length = strnlen(fields->at[i], START_TEXT - used - 2);

		memcpy(text + used, fields->at[i], length);
		used += length;
		if (length)
			text[used++] = ' ';
	}
	text[used] = '\0';
	return text;
}

bool sheet_is_loss(const struct fields *fields)
{
	static const char *const openings[] = { "Possibly lost ", "Lost ", "WARNING: " };
	char text[START_TEXT];

	start_of(fields, text);
	for (size_t i = 0; i < ARRAY_SIZE(openings); i++)
		if (field_begins(text, openings[i]))
			return reader_is_loss(text);
	return false;
}

/* What iosnoop, bcc and bpftrace print around their tables. bpftrace ends with its maps. */
static bool is_remark(const struct fields *fields)
{
	static const char *const openings[] = { "Tracing block ", "Ending tracing", "Attaching ",
						"Attached ", "^C " };
	char text[START_TEXT];

	if (!fields->count || isdigit((u8)fields->at[0][0]))
		return false;
	start_of(fields, text);
	for (size_t i = 0; i < ARRAY_SIZE(openings); i++)
		if (field_begins(text, openings[i]))
			return true;
	return (*text == '@' && strstr(text, ": ")) || sheet_is_loss(fields);
}

static bool are_equal(const struct fields *a, const struct fields *b)
{
	for (u32 i = 0; i < a->count && a->count == b->count; i++)
		if (strcasecmp(a->at[i], b->at[i]))
			return false;
	return a->count == b->count;
}

bool sheet_is_aside(const struct sheet *sheet, const struct fields *fields)
{
	if (sheet->header && are_equal(fields, sheet->header))
		return true;
	for (u32 i = 0; i < sheet->titles; i++)
		if (are_equal(fields, &sheet->lines[i]))
			return true;
	return is_remark(fields);
}

bool sheet_is_other_header(const struct sheet *sheet, const struct fields *fields)
{
	u32 found = 0;

	for (u32 i = 0; sheet->header && i < sheet->header->count; i++)
		for (u32 k = 0; *sheet->header->at[i] && k < fields->count; k++)
			found += !strcasecmp(sheet->header->at[i], fields->at[k]);
	return found > 1;
}

static bool is_number(const char *text)
{
	u64 value;

	text += *text == '-';
	return field_integer(text, &value) || field_time(text, 0, &value);
}

/* A damaged request must pass too, or it would be dropped as a title. */
static bool looks_like_request(const struct fields *fields, u32 width)
{
	u32 numbers = 0;

	if (is_remark(fields))
		return false;
	for (u32 i = 0; i < fields->count; i++)
		numbers += is_number(fields->at[i]);
	if (fields->count == width && isdigit((u8)fields->at[0][0]))
		return true;
	return numbers * 2 > fields->count || (numbers && fields->count == width) ||
	       (numbers > 1 && is_number(fields->at[0])) ||
	       (numbers > 2 && fields->count > width && is_number(fields->at[fields->count - 1]));
}

bool sheet_names_an_offset(const struct fields *fields)
{
	struct layout layout = { 0 };
	char why[LAYOUT_WHY];

	if (fields)
		layout_from_names(&layout, BIT(ROLE_OFFSET), fields, why);
	return layout.columns[ROLE_OFFSET];
}

/* Empty fields at the end of a line are not counted, so a header may seem the wider. */
static bool could_be_header(const struct sheet *sheet, const struct fields *line)
{
	if (line->count == sheet->width)
		return true;
	if (sheet->shape.separator != ' ')
		return line->count > sheet->width;
	/* Names of several words make the rows the wider, and empty ones the narrower. */
	return line->count <= sheet->width + 1 && line->count > 2 &&
	       layout_find_column(line, NAME_COLUMNS) && sheet_names_an_offset(line);
}

/* The commonest number of fields. Titles come first, so a tie goes to the later. */
static u32 usual_width(const struct sheet *sheet)
{
	u32 seen[TRACE_MAX_FIELDS + 1] = { 0 }, width = 0;

	for (u32 i = 0; i < sheet->reader->sampled; i++) {
		const struct fields *line = &sheet->lines[i];

		if (!is_remark(line) && ++seen[line->count] >= seen[width])
			width = line->count;
	}
	return width;
}

static void set_header(struct sheet *sheet, u32 line)
{
	sheet->header = &sheet->lines[line];
	sheet->header_line = sheet->reader->sample[line].number;
}

/* Finds where the titles and the header end. */
static void find_header(struct sheet *sheet)
{
	u32 first = 0, limit = min(sheet->reader->sampled, MAX_TITLE_LINES);
	const struct fields *lines = sheet->lines;

	for (; first < limit && !sheet->header && !looks_like_request(&lines[first], sheet->width);
	     first++)
		if (could_be_header(sheet, &lines[first]) && !is_remark(&lines[first]) &&
		    sheet_names_an_offset(&lines[first]))
			set_header(sheet, first);
	/* With no request in sight, it is the first line that gets the blame. */
	sheet->first = sheet->header || first < limit ? first : 0;
	if (sheet->first && could_be_header(sheet, &lines[first - 1]) &&
	    !is_remark(&lines[first - 1]))
		set_header(sheet, first - 1);
	sheet->titles = sheet->first - !!sheet->header;
}

static void cut_line(struct sheet *sheet, u32 index, const char *text)
{
	free(sheet->copies[index]);
	sheet->copies[index] = xstrdup(text);
	shape_split(&sheet->shape, &sheet->lines[index], sheet->copies[index]);
}

/* Titles are cut as rows are, so that they compare equal when they come again. */
static void cut_lines(struct sheet *sheet)
{
	for (u32 i = 0; i < sheet->reader->sampled; i++)
		cut_line(sheet, i, sheet->reader->sample[i].text);
}

static void list_rows(struct sheet *sheet)
{
	sheet->count = 0;
	for (u32 i = sheet->first; i < sheet->reader->sampled; i++) {
		if (sheet_is_aside(sheet, &sheet->lines[i]))
			continue;
		sheet->sources[sheet->count] = &sheet->reader->sample[i];
		sheet->rows[sheet->count++] = &sheet->lines[i];
	}
}

void sheet_set_name_column(struct sheet *sheet, u8 column, u8 width, bool may_be_nameless)
{
	struct shape *shape = &sheet->shape;

	if (shape->separator != ' ' || (!column && !shape->name_column))
		return;
	shape->name_column = column;
	shape->width = width;
	shape->may_be_nameless = may_be_nameless;
	cut_lines(sheet);
	list_rows(sheet);
}

void sheet_forget_header(struct sheet *sheet)
{
	sheet->header = NULL;
	sheet->first = 0;
	while (sheet->first < sheet->reader->sampled && sheet->lines[sheet->first].count > 1)
		sheet->first++;
	sheet->titles = sheet->first;
	list_rows(sheet);
}

static void try_header(struct sheet *sheet, const struct sample_line *header)
{
	const struct reader *reader = sheet->reader;
	const struct fields *line = &sheet->lines[reader->sampled];

	cut_line(sheet, reader->sampled, header->text);
	if (could_be_header(sheet, line) && sheet_names_an_offset(line)) {
		sheet->header = line;
		sheet->header_line = header->number;
	}
}

struct sheet *sheet_create(const struct reader *reader, char separator, bool runs,
			   const struct sample_line *header)
{
	struct sheet *sheet =
		xcalloc(1, sizeof(*sheet) + (reader->sampled + 1) * sizeof(sheet->lines[0]));

	sheet->reader = reader;
	sheet->shape = (struct shape){ .separator = separator, .runs = runs };
	cut_lines(sheet);
	sheet->width = usual_width(sheet);
	if (header)
		try_header(sheet, header);
	else
		find_header(sheet);
	list_rows(sheet);
	if (sheet->header)
		sheet_set_name_column(sheet, layout_find_column(sheet->header, NAME_COLUMNS),
				      (u8)sheet->header->count, false);
	return sheet;
}

void sheet_free(struct sheet *sheet)
{
	for (u32 i = 0; i <= sheet->reader->sampled; i++)
		free(sheet->copies[i]);
	free(sheet);
}

bool sheet_is_even(const struct sheet *sheet)
{
	for (u32 i = 0; i < sheet->count; i++)
		if (sheet->rows[i]->count != sheet->width)
			return false;
	return true;
}
