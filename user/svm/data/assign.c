// SPDX-License-Identifier: GPL-2.0
/* The user's options come first, then the training data's legend, and a guess comes last. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/assign.h"
#include "svm/data/guess.h"
#include "svm/data/legend.h"
#include "svm/data/match.h"
#include "svm/data/names.h"
#include "svm/data/number.h"
#include "svm/data/reader.h"
#include "util/report.h"

#define LIST_TEXT 200

/* Fewer samples than this may count up by chance. */
#define LONG_COUNT 10

/* Returns the column that @text names by its name, its number or "last", or SVM_NO_COLUMN. */
static u32 find_column(const struct svm_preview *preview, const char *text)
{
	char name[SVM_WORD_TEXT];
	u64 number;
	const char *end = svm_scan_index(text, &number);

	if (end && !*end)
		return number && number <= preview->width ? number - 1 : SVM_NO_COLUMN;
	svm_clean_word(text, name);
	for (u32 exact = 2; *name && exact--;) {
		for (u32 column = 0; column < preview->width; column++) {
			if (!(exact ? strcmp : strcasecmp)(svm_column_name(preview, column), name))
				return column;
		}
	}
	return strcasecmp(text, "last") ? SVM_NO_COLUMN : preview->width - 1;
}

/* Test data may lack a column that the user names because the training data had it. */
static bool training_had(const struct svm_preview *preview, const char *name, enum svm_role role)
{
	const struct svm_legend *legend = preview->options->legend;

	for (u32 i = 0; legend && i < legend->nr_columns; i++) {
		if (legend->columns[i].role == role && !strcasecmp(legend->columns[i].name, name))
			return true;
	}
	return false;
}

static int refuse_name(const struct svm_preview *preview, const char *text, const char *option)
{
	return svm_report(preview->input, 0, "none of the %u columns is '%s', as %s asks%s",
			  preview->width, text, option, preview->names ? "" : "; it has no header");
}

/* @item is a column, or two numbers with a dash between them. */
static int leave_out(struct svm_columns *columns, const char *item)
{
	const struct svm_preview *preview = columns->preview;
	u64 from = find_column(preview, item) + 1ULL, to = from;

	if (from > preview->width) {
		const char *end = svm_scan_index(item, &from);

		end = end && *end == '-' ? svm_scan_index(end + 1, &to) : NULL;
		if (!end || *end || !from || from > to || to > preview->width)
			return training_had(preview, item, SVM_UNUSED) ?
				       0 :
				       refuse_name(preview, item, "--ignore-columns");
	}
	for (; from <= to; from++) {
		if (columns->uses[from - 1] == SVM_OPEN)
			columns->uses[from - 1] = SVM_LEFT_OUT;
	}
	return 0;
}

static int obey_ignored(struct svm_columns *columns)
{
	const char *given = columns->preview->options->ignored_columns;
	struct svm_cells items = {};
	char *list = xstrdup(given ?: "");
	int error = 0;

	svm_split(&items, list, ',');
	for (u32 i = 0; i < items.used && !error; i++)
		error = leave_out(columns, items.texts[i]);
	free(items.texts);
	free(list);
	return error;
}

static int obey_label(struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	const char *given = preview->options->label_column;
	u32 column = given ? find_column(preview, given) : SVM_NO_COLUMN;

	if (!given || (column == SVM_NO_COLUMN && training_had(preview, given, SVM_LABEL)))
		return 0;
	if (column == SVM_NO_COLUMN && !strcasecmp(given, "first"))
		column = svm_next_open(columns, 0);
	if (column == SVM_NO_COLUMN && strcasecmp(given, "none") != 0)
		return refuse_name(preview, given, "--label-column");
	if (column == SVM_NO_COLUMN && !preview->options->labels_optional)
		return svm_report(preview->input, 0,
				  "only one-class training, -s 2, needs no label");
	if (column != SVM_NO_COLUMN && columns->uses[column] == SVM_LEFT_OUT)
		return svm_report(preview->input, 0,
				  "column %u cannot be the label and be left out", column + 1);
	svm_use_as_label(columns, column, "as --label-column says");
	return 0;
}

/* Without a legend, all that is known of the training data is its highest feature. */
static int choose_freely(struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	u32 needed = preview->options->highest_feature, open;

	svm_find_named_label(columns);
	open = svm_count_open(columns);
	if (!columns->label_settled && needed && open == needed)
		svm_use_as_label(columns, SVM_NO_COLUMN, "since the features need them all");
	if (!columns->label_settled && open < needed)
		return svm_report(
			preview->input, 0,
			"the columns differ from the training data's: that had %u features, and this has %u columns; --label-column reads it anyway",
			needed, open);
	if (svm_guess_label(columns))
		return -1;
	for (u32 column = 0; (column = svm_next_open(columns, column)) != SVM_NO_COLUMN;)
		svm_use_as_feature(columns, column);
	if (needed && columns->nr_features != needed)
		svm_report(preview->input, 0,
			   "warning: it has %u features, and the highest from training is %u",
			   columns->nr_features, needed);
	return 0;
}

/* Adds @item to @list, which ends in "..." once it is full. */
static void add_item(char list[LIST_TEXT], const char *separator, const char *item)
{
	size_t used = strlen(list);

	if (used + strlen(separator) + strlen(item) + sizeof(", ...") <= LIST_TEXT &&
	    !strstr(list, "..."))
		snprintf(list + used, LIST_TEXT - used, "%s%s", used ? separator : "", item);
	else if (!strstr(list, "..."))
		snprintf(list + used, LIST_TEXT - used, "%s...", separator);
}

static void tell_choices(const struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	char text[SVM_COLUMN_TEXT] = "no column", list[LIST_TEXT] = "";

	if (columns->label != SVM_NO_COLUMN)
		svm_describe_column(preview, columns->label, text);
	svm_report(preview->input, 0, "taking %s as the label, %s", text, columns->reason);
	for (u32 column = 0; column < preview->width; column++) {
		if (columns->uses[column] >= SVM_LEFT_OUT)
			add_item(list, ", ", svm_describe_column(preview, column, text));
	}
	if (*list)
		svm_report(preview->input, 0, "leaving out %s", list);
}

/* Names all the columns of words at once, so that one more run is enough. */
static int refuse_words(const struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	char text[SVM_COLUMN_TEXT], list[LIST_TEXT] = "";
	u32 first = SVM_NO_COLUMN;
	struct svm_profile profile;

	for (u32 i = 0; i < columns->nr_features; i++) {
		if (!svm_holds_words(preview, columns->features[i]))
			continue;
		first = min(first, columns->features[i]);
		snprintf(text, sizeof(text), "%u", columns->features[i] + 1);
		add_item(list, ",", text);
	}
	if (first == SVM_NO_COLUMN)
		return 0;
	profile = svm_preview_profile(preview, first);
	return svm_report(
		preview->input, profile.word_line,
		"%s holds words, such as '%.40s', and features must be numbers; use --ignore-columns %s, or --label-column if it is the label",
		svm_describe_column(preview, first, text), profile.word, list);
}

static void warn_of_ids(const struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	char text[SVM_COLUMN_TEXT];

	for (u32 i = 0; i < columns->nr_features; i++) {
		u32 column = columns->features[i];
		bool named = svm_names_an_id(svm_column_name(preview, column));
		struct svm_profile profile;

		if (i && !named)
			continue;
		profile = svm_preview_profile(preview, column);
		if (profile.whole && profile.distinct == profile.count &&
		    (named || (profile.counts_up && profile.count >= LONG_COUNT)))
			svm_report(
				preview->input, 0,
				"warning: %s seems only to identify the samples, yet is a feature; --ignore-columns %u leaves it out",
				svm_describe_column(preview, column, text), column + 1);
	}
}

static void find_void_columns(struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;

	for (u32 column = 0; column < preview->width; column++) {
		const u32 *kinds = preview->kinds[column];

		if (!column && preview->row_names)
			columns->uses[column] = SVM_ROW_NAMES;
		else if (!*svm_column_name(preview, column) &&
			 !(kinds[SVM_NUMBER] + kinds[SVM_WORD] + kinds[SVM_MISSING]))
			columns->uses[column] = SVM_VOID;
	}
}

int svm_assign_columns(struct svm_columns *columns, const struct svm_preview *preview)
{
	const struct svm_read_options *options = preview->options;
	bool matched = options->legend && options->legend->nr_columns;

	*columns = (struct svm_columns){
		.preview = preview,
		.uses = xcalloc(preview->width, sizeof(*columns->uses)),
		.features = xcalloc(preview->width, sizeof(*columns->features)),
		.label = SVM_NO_COLUMN,
	};
	find_void_columns(columns);
	if (obey_ignored(columns) || obey_label(columns) ||
	    (matched ? svm_match_columns(columns) : choose_freely(columns)))
		return -1;
	tell_choices(columns);
	if (!columns->nr_features && options->ignored_columns)
		return svm_report(preview->input, 0, "no column is left to be a feature");
	if (!matched && !options->highest_feature)
		warn_of_ids(columns);
	return refuse_words(columns);
}

void svm_columns_free(struct svm_columns *columns)
{
	free(columns->uses);
	free(columns->features);
}
