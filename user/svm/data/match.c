// SPDX-License-Identifier: GPL-2.0
/*
 * Columns are matched by name if the table has the name of every feature. Otherwise they are
 * matched by position, which needs the right number of columns, and no name in the wrong place.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/guess.h"
#include "svm/data/legend.h"
#include "svm/data/match.h"
#include "svm/data/names.h"
#include "svm/data/reader.h"
#include "util/report.h"

static const char *key_of(const char *name, bool fold, char folded[SVM_WORD_TEXT])
{
	return fold ? svm_fold_name(name, folded) : name;
}

/*
 * Gives each of the legend's columns that has no partner yet the first open column of its name
 * that has none either, and notes that in @taken.
 */
static void pair_names(const struct svm_columns *columns, bool fold, u32 *partners, bool *taken)
{
	const struct svm_preview *preview = columns->preview;
	const struct svm_legend *legend = preview->options->legend;
	/* These chain the columns of each name. They hold a column plus 1, or 0 for none. */
	u32 *heads = xcalloc(preview->width + 1, sizeof(*heads));
	u32 *next = xcalloc(preview->width, sizeof(*next));
	struct svm_words names = {};
	char folded[SVM_WORD_TEXT];

	for (u32 column = preview->width; column--;) {
		const char *key = key_of(svm_column_name(preview, column), fold, folded);

		if (*key && columns->uses[column] == SVM_OPEN && !taken[column]) {
			u32 *head = &heads[svm_words_add(&names, key)];

			next[column] = *head;
			*head = column + 1;
		}
	}
	for (u32 i = 0; i < legend->nr_columns; i++) {
		const char *key = key_of(legend->columns[i].name, fold, folded);
		u32 *head = &heads[svm_words_find(&names, key)];

		if (partners[i] == SVM_NO_COLUMN && *head) {
			partners[i] = *head - 1;
			taken[partners[i]] = true;
			*head = next[partners[i]];
		}
	}
	svm_words_free(&names);
	free(heads);
	free(next);
}

/* Returns, for each of the legend's columns, the table's that has its name or SVM_NO_COLUMN. */
static u32 *find_partners(const struct svm_columns *columns)
{
	u32 count = columns->preview->options->legend->nr_columns;
	u32 *partners = xcalloc(count, sizeof(*partners));
	bool *taken = xcalloc(columns->preview->width, sizeof(*taken));

	for (u32 i = 0; i < count; i++)
		partners[i] = SVM_NO_COLUMN;
	pair_names(columns, false, partners, taken);
	pair_names(columns, true, partners, taken);
	free(taken);
	return partners;
}

/* Returns the first of the legend's features that has no partner, or NULL. */
static const struct svm_column *find_missing(const struct svm_legend *legend, const u32 *partners)
{
	for (u32 i = 0; i < legend->nr_columns; i++) {
		if (legend->columns[i].role == SVM_FEATURE && partners[i] == SVM_NO_COLUMN)
			return &legend->columns[i];
	}
	return NULL;
}

static void use_named_others(struct svm_columns *columns, const u32 *partners)
{
	const struct svm_legend *legend = columns->preview->options->legend;

	for (u32 i = 0; i < legend->nr_columns; i++) {
		if (partners[i] == SVM_NO_COLUMN)
			continue;
		if (legend->columns[i].role == SVM_UNUSED)
			columns->uses[partners[i]] = SVM_LEFT_OUT;
		if (legend->columns[i].role == SVM_LABEL && !columns->label_settled)
			svm_use_as_label(columns, partners[i], "as in the training data");
	}
}

static void match_by_name(struct svm_columns *columns, const u32 *partners)
{
	const struct svm_legend *legend = columns->preview->options->legend;

	for (u32 i = 0; i < legend->nr_columns; i++) {
		if (legend->columns[i].role == SVM_FEATURE)
			svm_use_as_feature(columns, partners[i]);
	}
	svm_find_named_label(columns);
	if (!columns->label_settled)
		svm_use_as_label(
			columns, SVM_NO_COLUMN,
			svm_count_open(columns) ?
				"since none is named as in the training data; --label-column chooses one" :
				"since all are features");
	for (u32 column = 0; (column = svm_next_open(columns, column)) != SVM_NO_COLUMN;)
		columns->uses[column] = SVM_LEFT_OUT;
}

/* Finds from the number of open columns which of the legend's roles the table has. */
static int find_roles(const struct svm_columns *columns, bool present[SVM_NR_ROLES])
{
	const struct svm_preview *preview = columns->preview;
	const u32 *with_role = preview->options->legend->with_role;
	u32 open = svm_count_open(columns), features = with_role[SVM_FEATURE], ways = 0;

	for (u32 label = 0; label <= (with_role[SVM_LABEL] && !columns->label_settled); label++) {
		for (u32 unused = 0; unused <= !!with_role[SVM_UNUSED]; unused++) {
			if (open != features + label + unused * with_role[SVM_UNUSED])
				continue;
			present[SVM_LABEL] = label;
			present[SVM_UNUSED] = unused;
			ways++;
		}
	}
	if (ways > 1)
		return svm_report(
			preview->input, 0,
			"the column beyond the %u features may be the label or the one that training left out; use --label-column, with its number or with none",
			features);
	if (!ways)
		return svm_report(
			preview->input, 0,
			"the columns differ from the training data's: that had %u features, and this has %u columns%s; see --ignore-columns and --label-column",
			features, open, columns->label != SVM_NO_COLUMN ? " beside the label" : "");
	return 0;
}

static int refuse_missing(const struct svm_preview *preview, const struct svm_column *missing)
{
	return svm_report(
		preview->input, 0,
		"the columns differ from the training data's: none is named '%s'; --header no takes them by position",
		missing->name);
}

static bool fits_as_label(const struct svm_preview *preview, u32 column)
{
	struct svm_profile profile = svm_preview_profile(preview, column);

	if (svm_has_class_words(preview->options->legend))
		return svm_holds_words(preview, column);
	if (preview->options->known_labels)
		return profile.known;
	/* Nothing is known of a regression's targets, nor of the labels behind saved ranges. */
	return !preview->options->numbers && profile.whole && profile.distinct <= 2 &&
	       profile.count > 2 * profile.distinct;
}

/* Test data often has its label first, wherever the training data had it. The values tell. */
static bool has_label_first(const struct svm_columns *columns, const bool present[SVM_NR_ROLES])
{
	const struct svm_preview *preview = columns->preview;
	const struct svm_legend *legend = preview->options->legend;
	u32 first = svm_next_open(columns, 0), trained = first;

	for (u32 i = 0; legend->columns[i].role != SVM_LABEL; i++) {
		if (present[legend->columns[i].role])
			trained = svm_next_open(columns, trained + 1);
	}
	return fits_as_label(preview, first) && !fits_as_label(preview, trained);
}

static int match_by_position(struct svm_columns *columns, const u32 *partners,
			     const struct svm_column *missing)
{
	const struct svm_preview *preview = columns->preview;
	const struct svm_legend *legend = preview->options->legend;
	bool present[SVM_NR_ROLES] = { [SVM_FEATURE] = true };
	bool named = preview->names && *missing->name;
	u32 column = 0;

	svm_find_named_label(columns);
	if (named && svm_count_open(columns) < legend->with_role[SVM_FEATURE])
		return refuse_missing(preview, missing);
	if (find_roles(columns, present))
		return -1;
	if (present[SVM_LABEL] && has_label_first(columns, present)) {
		svm_use_as_label(
			columns, svm_next_open(columns, 0),
			"since its values fit, and those where the training data had it do not");
		present[SVM_LABEL] = false;
	}
	for (u32 i = 0; i < legend->nr_columns; i++) {
		enum svm_role role = legend->columns[i].role;

		if (!present[role])
			continue;
		column = svm_next_open(columns, column);
		if (partners[i] != SVM_NO_COLUMN && partners[i] != column)
			return refuse_missing(preview, missing);
		if (role == SVM_FEATURE)
			svm_use_as_feature(columns, column);
		else if (role == SVM_LABEL)
			svm_use_as_label(columns, column, "as in the training data");
		else
			columns->uses[column] = SVM_LEFT_OUT;
	}
	if (!columns->label_settled)
		svm_use_as_label(columns, SVM_NO_COLUMN, "since the features need them all");
	if (named)
		svm_report(
			preview->input, 0,
			"warning: the columns differ from the training data's: none is named '%s', so they are taken by position",
			missing->name);
	return 0;
}

int svm_match_columns(struct svm_columns *columns)
{
	u32 *partners = find_partners(columns);
	const struct svm_column *missing =
		find_missing(columns->preview->options->legend, partners);
	int error = 0;

	use_named_others(columns, partners);
	if (missing)
		error = match_by_position(columns, partners, missing);
	else
		match_by_name(columns, partners);
	free(partners);
	return error;
}
