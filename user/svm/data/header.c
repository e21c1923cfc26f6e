// SPDX-License-Identifier: GPL-2.0
/*
 * A title is a record before the samples that has words where they have numbers. The last title is
 * the header. Without one, the header may be a comment, as NumPy writes it, or a row that numbers
 * the columns, as pandas does.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/header.h"
#include "svm/data/legend.h"
#include "svm/data/names.h"
#include "svm/data/number.h"
#include "svm/data/reader.h"
#include "util/report.h"

/* No sample is likely to count from 0 through this many columns. */
#define LONG_COUNT 10

/* Fewer samples than this say little about how a column is written. */
#define FEW_SAMPLES 3U

static bool names_the_label(const struct svm_preview *preview, const char *cell)
{
	const struct svm_legend *legend = preview->options->legend;
	const char *given = preview->options->label_column;

	if (svm_cell_kind(cell) != SVM_WORD)
		return false;
	if (given && !strcasecmp(cell, given))
		return true;
	for (u32 i = 0; legend && i < legend->nr_columns; i++) {
		if (legend->columns[i].role == SVM_LABEL)
			return !strcasecmp(cell, legend->columns[i].name) ||
			       svm_label_hint(cell) >= SVM_SURELY_LABEL;
	}
	return svm_label_hint(cell) >= SVM_SURELY_LABEL;
}

static bool recurs(const struct svm_preview *preview, const struct svm_previewed *record,
		   u32 column)
{
	const struct svm_previewed *end = preview->records + preview->nr_records;

	for (const struct svm_previewed *other = record + 1; other < end; other++) {
		if (!strcmp(svm_cell(&other->cells, column), record->cells.texts[column]))
			return true;
	}
	return false;
}

/* One word among numbers is more likely a fault in a sample, unless it names the label. */
static bool is_title(const struct svm_preview *preview, const struct svm_previewed *record)
{
	u32 kinds[SVM_NR_CELL_KINDS] = {}, expected_words = 0;
	bool fits = svm_preview_fits(preview, record);

	for (u32 column = 0; column < record->cells.used; column++) {
		const char *cell = record->cells.texts[column];
		enum svm_cell_kind kind = svm_cell_kind(cell);
		bool expected = kind == SVM_WORD && column < preview->usual_count &&
				svm_holds_words(preview, column);

		if (record->numbers && fits && names_the_label(preview, cell) &&
		    !(expected && recurs(preview, record, column)))
			return true;
		expected_words += expected;
		kinds[kind]++;
	}
	if (!kinds[SVM_NUMBER] && !kinds[SVM_MISSING])
		return true;
	return kinds[SVM_WORD] - expected_words > kinds[SVM_NUMBER] + kinds[SVM_MISSING];
}

static bool has_cells(const struct svm_previewed *record)
{
	return !record->comment && record->cells.used;
}

/*
 * The samples begin at the first record that has their shape and is no title. Records of another
 * shape just before it are faulty samples, unless a title follows them.
 */
static struct svm_previewed *skip_titles(struct svm_preview *preview)
{
	struct svm_previewed *last_title = NULL;
	u32 first = preview->nr_records;

	for (u32 i = 0; i < preview->nr_records; i++) {
		struct svm_previewed *record = &preview->records[i];

		if (!has_cells(record))
			continue;
		if (is_title(preview, record)) {
			last_title = record;
			first = preview->nr_records;
			continue;
		}
		first = min(first, i);
		if (svm_preview_fits(preview, record))
			break;
	}
	preview->first_sample = first;
	svm_preview_count(preview);
	return last_title;
}

/* A header that was typed by hand may have another separator than the samples do. */
static bool split_otherwise(const struct svm_preview *preview, struct svm_previewed *record)
{
	const char *text = record->text + strspn(record->text, record->comment ? " \t#" : "");

	for (const char *separator = "\t;|, "; *separator; separator++) {
		struct svm_cells cells = {};
		char *copy = xstrdup(text);

		svm_split(&cells, copy, *separator);
		if (cells.used == preview->width &&
		    (*separator != ' ' || names_the_label(preview, cells.texts[0]) ||
		     names_the_label(preview, cells.texts[cells.used - 1]))) {
			free(record->copy);
			free(record->cells.texts);
			record->copy = copy;
			record->cells = cells;
			return true;
		}
		free(copy);
		free(cells.texts);
	}
	return false;
}

/* The header's cell i names column i + @shift. */
static void take_names(struct svm_preview *preview, const struct svm_previewed *header, u32 shift)
{
	char word[SVM_WORD_TEXT];

	preview->header = header;
	preview->width = max(preview->width, header->cells.used);
	preview->row_names = shift || !*svm_cell(&header->cells, 0);
	preview->names = xcalloc(preview->width, sizeof(*preview->names));
	for (u32 i = 0; i < preview->width; i++) {
		const char *name = i < shift ? "" : svm_cell(&header->cells, i - shift);

		preview->names[i] = xstrdup(svm_clean_word(name, word));
	}
}

static bool has_label_name(const struct svm_preview *preview, const struct svm_previewed *record)
{
	for (u32 column = 0; column < record->cells.used; column++) {
		if (names_the_label(preview, record->cells.texts[column]))
			return true;
	}
	return false;
}

/* R's write.table() gives the column of row names no cell in the header. */
static bool omits_row_names(const struct svm_preview *preview, const struct svm_previewed *title)
{
	struct svm_profile first = svm_preview_profile(preview, 0);

	return title->cells.used + 1 == preview->width && first.distinct == first.count &&
	       (first.whole || svm_holds_words(preview, 0));
}

static int take_title(struct svm_preview *preview, struct svm_previewed *title)
{
	/* A line of units may stand between the header and the samples. */
	if (title > preview->records && !has_label_name(preview, title) && has_cells(title - 1) &&
	    title[-1].cells.used == preview->width && has_label_name(preview, title - 1))
		title--;
	if (svm_preview_fits(preview, title) && (title->cells.used > 1 || preview->width == 1))
		take_names(preview, title, 0);
	else if (split_otherwise(preview, title))
		take_names(preview, title, 0);
	else if (title->cells.used > 1 && omits_row_names(preview, title))
		take_names(preview, title, 1);
	else if (title->cells.used > 1 && preview->separator != ' ')
		return svm_report(
			preview->input, title->line,
			"the header has %u columns, and the samples have %u; if it is only a title, use --header no",
			title->cells.used, preview->width);
	return 0;
}

static void take_comment(struct svm_preview *preview)
{
	for (u32 i = preview->first_sample; i-- && !has_cells(&preview->records[i]);) {
		struct svm_previewed *comment = &preview->records[i];

		if (!comment->comment || comment->numbers ||
		    (comment->cells.used != preview->width && !split_otherwise(preview, comment)))
			continue;
		take_names(preview, comment, 0);
		return;
	}
}

/*
 * Returns how many cells of @record count up from 0 or 1, or 0 if the others are more than an
 * empty first cell and, at one end, the label's name.
 */
static u32 count_up(const struct svm_previewed *record, u64 *start)
{
	const struct svm_cells *cells = &record->cells;
	u32 first = !*svm_cell(cells, 0), total = cells->used - first;

	for (u32 from = first; from <= first + 1; from++) {
		u32 run = 0;
		u64 number;

		for (; from + run < cells->used; run++) {
			const char *end = svm_scan_index(cells->texts[from + run], &number);

			if (!end || *end || (run ? number != *start + run : number > 1))
				break;
			*start = number - run;
		}
		if (run > 1 && (run == total || (run + 1 == total && run > 2)))
			return run;
	}
	return 0;
}

/* Whether the first sample is written unlike those below it, in enough columns to tell. */
static bool stands_out(const struct svm_preview *preview, const struct svm_previewed *record)
{
	u32 differences = 0;

	for (u32 column = 0; column < min(preview->width, LONG_COUNT); column++) {
		const char *cell = svm_cell(&record->cells, column);
		struct svm_profile below = svm_preview_profile(preview, column);

		if (below.count < FEW_SAMPLES)
			continue;
		if (svm_holds_words(preview, column) != (svm_cell_kind(cell) == SVM_WORD) || !*cell)
			return true;
		differences += below.pointed && !strpbrk(cell, ".,");
	}
	return differences >= min(preview->width - 1, 2U);
}

static void take_first_sample(struct svm_preview *preview)
{
	const struct svm_previewed *record = &preview->records[preview->first_sample++];
	bool asked = preview->options->header == SVM_HEADER;
	u64 start = 0;
	u32 run = count_up(record, &start);
	bool odd;

	svm_preview_count(preview);
	odd = run && stands_out(preview, record);
	/* Programs count from 0. A line of 1, 2, 3 may as well be a sample that was typed by hand. */
	if (asked || (!start && (odd || run >= LONG_COUNT)) || (odd && run < preview->width)) {
		take_names(preview, record, 0);
		if (!asked)
			svm_report(
				preview->input, record->line,
				"taking this line as a header that numbers the columns; --header no makes it a sample");
		return;
	}
	preview->first_sample--;
	svm_preview_count(preview);
	if (run == preview->width && (odd || !start))
		svm_report(
			preview->input, record->line,
			"warning: taking this line as a sample; if it numbers the columns, use --header yes");
}

/* Such names say no more than positions do, and shift when a column is missing. */
static void forget_numbers(struct svm_preview *preview)
{
	u64 start = 0;

	if (!preview->header || !count_up(preview->header, &start))
		return;
	for (u32 i = 0; i < preview->width; i++) {
		if (svm_cell_kind(preview->names[i]) == SVM_NUMBER)
			*preview->names[i] = '\0';
	}
}

int svm_find_header(struct svm_preview *preview)
{
	struct svm_previewed *title = skip_titles(preview);
	u32 titles = 0;

	if (preview->first_sample == preview->nr_records)
		return svm_report(preview->input, 0, "it has a header, but no line of numbers");
	if (preview->options->header != SVM_NO_HEADER) {
		if (title && take_title(preview, title))
			return -1;
		if (!preview->header)
			take_comment(preview);
		if (!preview->header &&
		    svm_preview_fits(preview, &preview->records[preview->first_sample]))
			take_first_sample(preview);
		forget_numbers(preview);
	}
	for (u32 i = 0; i < preview->first_sample; i++)
		titles +=
			has_cells(&preview->records[i]) && &preview->records[i] != preview->header;
	if (titles)
		svm_report(preview->input, 0, "leaving out %u line%s of titles", titles,
			   titles == 1 ? "" : "s");
	return 0;
}
