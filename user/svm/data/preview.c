// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/legend.h"
#include "svm/data/reader.h"
#include "svm/data/preview.h"
#include "util/report.h"

/* A preview ends after this much text, but not before it has a header's worth of records. */
#define PREVIEW_BYTES (256U << 10)
#define LEAST_RECORDS 3

/* How well a separator explains the records: those with the usual count, and their numbers. */
struct merit {
	u32 usual_count, records, numbers;
};

static int read_records(struct svm_preview *preview)
{
	struct svm_record record = {};
	u32 room = 0, others = 0;
	size_t bytes = 0;
	int status = 0;

	while ((bytes < PREVIEW_BYTES || others < LEAST_RECORDS) &&
	       (status = svm_next_record(preview->input, &record)) > 0) {
		bool comment = svm_is_comment(record.text);

		/* Of a very long run of comments, the last may still be the header. */
		if (comment && bytes >= PREVIEW_BYTES &&
		    preview->records[preview->nr_records - 1].comment)
			free(preview->records[--preview->nr_records].text);
		if (preview->nr_records == room) {
			room = 2 * room + 16;
			preview->records =
				xreallocarray(preview->records, room, sizeof(*preview->records));
		}
		preview->records[preview->nr_records++] = (struct svm_previewed){
			.text = xstrdup(record.text), .line = record.line, .comment = comment
		};
		bytes += strlen(record.text) + 1;
		others += !comment;
	}
	free(record.joined);
	return min(status, 0);
}

static void split_record(struct svm_previewed *record, char separator)
{
	const char *text = record->text;

	if (record->comment) {
		text = svm_skip_blanks(text);
		text += strspn(text, "#");
	}
	free(record->copy);
	record->copy = xstrdup(text);
	svm_split(&record->cells, record->copy, separator);
	record->numbers = 0;
	for (u32 i = 0; i < record->cells.used; i++)
		record->numbers += svm_cell_kind(record->cells.texts[i]) == SVM_NUMBER;
}

static bool has_vote(const struct svm_previewed *record, char separator)
{
	return !record->comment && record->numbers && (record->cells.count > 1 || separator == ' ');
}

/* The usual count is found by Boyer and Moore's majority vote, in which each number has a vote. */
static struct merit split_all(struct svm_preview *preview, char separator)
{
	struct svm_previewed *record, *end = preview->records + preview->nr_records;
	struct merit merit = {};
	s64 lead = 0;

	for (record = preview->records; record < end; record++) {
		split_record(record, separator);
		if (!has_vote(record, separator))
			continue;
		lead += (record->cells.count == merit.usual_count ? 1 : -1) * (s64)record->numbers;
		if (lead < 0) {
			merit.usual_count = record->cells.count;
			lead = -lead;
		}
	}
	for (record = preview->records; record < end; record++) {
		if (has_vote(record, separator) && record->cells.count == merit.usual_count) {
			merit.records++;
			merit.numbers += record->numbers;
		}
	}
	return merit;
}

static bool occurs(const struct svm_preview *preview, char c)
{
	for (u32 i = 0; i < preview->nr_records; i++) {
		if (strchr(preview->records[i].text, c))
			return true;
	}
	return false;
}

/*
 * The separator is the one that frees the most numbers. Blanks are common inside cells, so they
 * must also fit more records than any other separator does.
 */
static void find_separator(struct svm_preview *preview)
{
	static const char separators[] = "\t;|, "; /* each is rarer inside a cell than the next */
	struct merit best = {};
	char last = 0;

	for (const char *next = separators; *next; next++) {
		struct merit merit;

		if (!occurs(preview, *next) &&
		    (*next != ' ' || (best.numbers && !occurs(preview, '\t'))))
			continue;
		last = *next;
		merit = split_all(preview, *next);
		if (merit.numbers > best.numbers &&
		    (*next != ' ' || merit.records > best.records)) {
			best = merit;
			preview->separator = *next;
		}
	}
	preview->usual_count = best.usual_count;
	if (best.numbers && last != preview->separator)
		split_all(preview, preview->separator);
}

bool svm_preview_fits(const struct svm_preview *preview, const struct svm_previewed *record)
{
	return record->cells.count >= preview->width && record->cells.used <= preview->usual_count;
}

static bool is_sample(const struct svm_preview *preview, const struct svm_previewed *record)
{
	return !record->comment && record->numbers && svm_preview_fits(preview, record);
}

void svm_preview_count(struct svm_preview *preview)
{
	free(preview->kinds);
	preview->kinds = xcalloc(preview->usual_count, sizeof(*preview->kinds));
	for (u32 i = preview->first_sample; i < preview->nr_records; i++) {
		const struct svm_previewed *record = &preview->records[i];

		for (u32 column = 0; is_sample(preview, record) && column < preview->usual_count;
		     column++)
			preview->kinds[column][svm_cell_kind(svm_cell(&record->cells, column))]++;
	}
}

int svm_preview_take(struct svm_preview *preview, struct input *input,
		     const struct svm_read_options *options)
{
	u32 lines = 0;

	*preview = (struct svm_preview){ .input = input, .options = options };
	if (read_records(preview))
		return -1;
	find_separator(preview);
	for (u32 i = 0; i < preview->nr_records; i++) {
		const struct svm_previewed *record = &preview->records[i];

		if (record->comment)
			continue;
		lines++;
		if (record->cells.count > SVM_MAX_COLUMNS)
			return svm_report(input, record->line, "more than %u columns",
					  SVM_MAX_COLUMNS);
		if (record->numbers && record->cells.count == preview->usual_count)
			preview->width = max(preview->width, record->cells.used);
	}
	if (lines == 1 && !preview->width)
		return svm_report(input, 0, "it has a header, but no line of numbers");
	if (lines && !preview->width)
		return svm_report(
			input, 0,
			"no column holds numbers; only the label may be a word, so turn each other word into a column of 0 and 1");
	svm_preview_count(preview);
	return 0;
}

void svm_preview_free(struct svm_preview *preview)
{
	for (u32 i = 0; i < preview->nr_records; i++) {
		free(preview->records[i].text);
		free(preview->records[i].copy);
		free(preview->records[i].cells.texts);
	}
	for (u32 i = 0; preview->names && i < preview->width; i++)
		free(preview->names[i]);
	free(preview->names);
	free(preview->records);
	free(preview->kinds);
}

/* Returns NaN for what is no number. */
static double value_of(const char *cell)
{
	char text[64], *comma;
	double value;

	snprintf(text, sizeof(text), "%s", cell);
	comma = strchr(text, ',');
	if (comma)
		*comma = '.';
	return svm_cell_value(text, &value) ? value : NAN;
}

struct svm_profile svm_preview_profile(const struct svm_preview *preview, u32 column)
{
	const struct svm_read_options *options = preview->options;
	struct svm_profile profile = {
		.whole = true, .pointed = true, .known = true, .counts_up = true
	};
	struct svm_words seen = {};
	double last = 0;

	for (u32 i = preview->first_sample; i < preview->nr_records; i++) {
		const struct svm_previewed *record = &preview->records[i];
		const char *cell = svm_cell(&record->cells, column);
		enum svm_cell_kind kind = svm_cell_kind(cell);
		double value = value_of(cell);

		if (!is_sample(preview, record) || kind == SVM_EMPTY || kind == SVM_MISSING)
			continue;
		if (kind == SVM_WORD && !profile.word) {
			profile.word = cell;
			profile.word_line = record->line;
		}
		svm_words_add(&seen, cell);
		profile.whole &= value == rint(value);
		profile.pointed &= kind == SVM_NUMBER && strpbrk(cell, ".,");
		profile.known &= !options->known_labels || svm_is_known_label(options, value);
		profile.commas |= !!strchr(cell, ',');
		profile.counts_up &= !profile.count++ || value == last + 1;
		last = value;
	}
	profile.distinct = seen.count;
	svm_words_free(&seen);
	return profile;
}

char *svm_describe_column(const struct svm_preview *preview, u32 column, char text[SVM_COLUMN_TEXT])
{
	const char *name = svm_column_name(preview, column);

	if (*name)
		snprintf(text, SVM_COLUMN_TEXT, "column %u ('%.40s')", column + 1, name);
	else
		snprintf(text, SVM_COLUMN_TEXT, "column %u", column + 1);
	return text;
}
