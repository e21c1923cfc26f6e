// SPDX-License-Identifier: GPL-2.0
/*
 * The label is looked for in this order:
 *
 *  1. a column with a name that only labels have, such as "class";
 *  2. one with a name that labels often have, such as "species", if its values agree;
 *  3. a column of recurring words;
 *  4. the first column, with a warning or a refusal if its values speak against it.
 */
#include <linux/kernel.h>
#include <strings.h>

#include "svm/data/guess.h"
#include "svm/data/legend.h"
#include "svm/data/names.h"
#include "svm/data/reader.h"

/* From this many samples on, a column that has few repeats is surely not their classes. */
#define MANY_SAMPLES 20

/* From this many on, words without a single repeat are names of samples rather than classes. */
#define SEVERAL_SAMPLES 4

static bool could_be_classes(const struct svm_preview *preview, u32 column)
{
	struct svm_profile profile = svm_preview_profile(preview, column);

	return (profile.whole || svm_holds_words(preview, column)) &&
	       (2 * profile.distinct <= profile.count || profile.count < MANY_SAMPLES);
}

/* Returns the open column with the strongest hint of at least @least, or SVM_NO_COLUMN. */
static u32 best_named(const struct svm_columns *columns, u32 least)
{
	const struct svm_preview *preview = columns->preview;
	u32 best = SVM_NO_COLUMN;
	bool has_x = false;

	for (u32 column = 0; column < preview->width; column++)
		has_x |= !strcasecmp(svm_column_name(preview, column), "x");
	for (u32 column = 0; column < preview->width; column++) {
		const char *name = svm_column_name(preview, column);
		u32 hint = columns->uses[column] == SVM_OPEN ? svm_label_hint(name) : SVM_NO_HINT;

		/* Beside an x and other columns, a y is a coordinate. */
		if (hint >= least && !(has_x && preview->width > 2 && !strcasecmp(name, "y"))) {
			best = column;
			least = hint + 1;
		}
	}
	return best;
}

void svm_find_named_label(struct svm_columns *columns)
{
	u32 column = columns->label_settled ? SVM_NO_COLUMN : best_named(columns, SVM_SURELY_LABEL);

	if (column != SVM_NO_COLUMN)
		svm_use_as_label(columns, column, "by its name");
}

/* A name that features have too counts only if the first column cannot be the label. */
static u32 find_likely_name(const struct svm_columns *columns, u32 first, u32 last)
{
	const struct svm_preview *preview = columns->preview;
	bool classes = preview->options->classes;
	bool first_fits = could_be_classes(preview, first) &&
			  !svm_names_an_id(svm_column_name(preview, first));
	u32 column =
		best_named(columns, classes && !first_fits ? SVM_MAYBE_LABEL : SVM_LIKELY_LABEL);

	if (column == SVM_NO_COLUMN || (classes && !could_be_classes(preview, column)))
		return SVM_NO_COLUMN;
	return column == first || column == last || !first_fits ? column : SVM_NO_COLUMN;
}

static bool holds_class_words(const struct svm_preview *preview, u32 column)
{
	struct svm_profile profile;

	if (preview->options->numbers || !svm_holds_words(preview, column))
		return false;
	if (svm_has_class_words(preview->options->legend))
		return true;
	profile = svm_preview_profile(preview, column);
	return could_be_classes(preview, column) &&
	       (profile.distinct < profile.count || profile.count < SEVERAL_SAMPLES);
}

/* Returns how many classes @column would make, or 0 if its values do not look like classes. */
static u32 count_classes(const struct svm_preview *preview, u32 column)
{
	struct svm_profile profile = svm_preview_profile(preview, column);

	if (!could_be_classes(preview, column) || profile.distinct < 2)
		return 0;
	return profile.distinct < profile.count ? profile.distinct : 0;
}

/* Words in the middle of a table are more likely a feature, if either end could be the label. */
static u32 find_words(const struct svm_columns *columns, u32 first, u32 last)
{
	const struct svm_preview *preview = columns->preview;

	if (holds_class_words(preview, last))
		return last;
	if (holds_class_words(preview, first))
		return first;
	if (count_classes(preview, first) || count_classes(preview, last))
		return SVM_NO_COLUMN;
	for (u32 column = first; column < last; column++) {
		if (columns->uses[column] == SVM_OPEN && holds_class_words(preview, column))
			return column;
	}
	return SVM_NO_COLUMN;
}

/* Little speaks for the first column but custom, so the last is compared with it. */
static int compare_with_last(const struct svm_preview *preview, u32 first, u32 last)
{
	const struct svm_read_options *options = preview->options;
	struct svm_profile ours = svm_preview_profile(preview, first);
	char first_text[SVM_COLUMN_TEXT], last_text[SVM_COLUMN_TEXT];
	bool words = svm_holds_words(preview, first), fractions = !ours.whole && !words;
	u32 classes = first == last ? 0 : count_classes(preview, last);
	/* Where commas are not the separator, "1,3" may be a set of labels. */
	bool impossible = options->classes && fractions && !ours.commas;

	svm_describe_column(preview, first, first_text);
	if (options->one_class && !could_be_classes(preview, first)) {
		svm_report(
			preview->input, 0,
			"warning: %s does not look like a label, yet is no feature; if the table has no label, use --label-column none",
			first_text);
		return 0;
	}
	if (options->numbers || options->multi_label || !classes ||
	    (!fractions && classes >= ours.distinct + words))
		return 0;
	svm_report(
		preview->input, 0,
		"%s%s has %u different values%s, and %s has %u; if that is the label, use --label-column last%s",
		impossible ? "" : "warning: ", first_text, ours.distinct,
		fractions ? ", not all whole numbers" : "",
		svm_describe_column(preview, last, last_text), classes,
		impossible ? "; for regression, use -s 3" : ", and otherwise --label-column first");
	return impossible ? -1 : 0;
}

static int fall_back_on_first(struct svm_columns *columns, u32 first, u32 last)
{
	const struct svm_preview *preview = columns->preview;
	bool is_id = svm_names_an_id(svm_column_name(preview, first)) &&
		     svm_preview_profile(preview, first).whole && !count_classes(preview, first);
	char text[SVM_COLUMN_TEXT];

	if (is_id || svm_holds_words(preview, first))
		return svm_report(
			preview->input, 0,
			"no column is named as the label, and %s does not look like one; choose it with --label-column, such as --label-column last, and leave others out with --ignore-columns",
			svm_describe_column(preview, first, text));
	svm_use_as_label(columns, first, "since it is the first; --label-column chooses another");
	return compare_with_last(preview, first, last);
}

int svm_guess_label(struct svm_columns *columns)
{
	const struct svm_preview *preview = columns->preview;
	u32 first = svm_next_open(columns, 0), last = preview->width - 1, column;

	svm_find_named_label(columns);
	if (columns->label_settled)
		return 0;
	if (first == SVM_NO_COLUMN)
		return svm_report(preview->input, 0, "no column is left to be the label");
	while (columns->uses[last] != SVM_OPEN)
		last--;
	column = find_likely_name(columns, first, last);
	if (column != SVM_NO_COLUMN) {
		svm_use_as_label(columns, column, "by its name; --label-column chooses another");
		return 0;
	}
	column = find_words(columns, first, last);
	if (column == SVM_NO_COLUMN)
		return fall_back_on_first(columns, first, last);
	svm_use_as_label(columns, column, "since it holds words; --label-column chooses another");
	return column == first ? compare_with_last(preview, first, last) : 0;
}
