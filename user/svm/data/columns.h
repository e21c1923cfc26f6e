/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which columns of a table are the features, which is the label, and which are left out.
 * Functions that return an int give 0, or report and give -1.
 */
#ifndef MLC_SVM_COLUMNS_H
#define MLC_SVM_COLUMNS_H

#include "svm/data/preview.h"

#define SVM_NO_COLUMN U32_MAX

enum svm_use {
	SVM_OPEN, /* not yet decided */
	SVM_AS_FEATURE,
	SVM_AS_LABEL,
	SVM_LEFT_OUT,
	SVM_ROW_NAMES,
	SVM_VOID, /* it has no name and no values, and must stay so */
};

struct svm_columns {
	const struct svm_preview *preview;
	enum svm_use *uses; /* by column */
	u32 *features; /* the column of feature 1, 2 and so on */
	u32 nr_features;
	u32 label; /* or SVM_NO_COLUMN */
	bool label_settled; /* it is chosen, or known to be absent */
	const char *reason; /* for that */
};

static inline void svm_use_as_feature(struct svm_columns *columns, u32 column)
{
	columns->uses[column] = SVM_AS_FEATURE;
	columns->features[columns->nr_features++] = column;
}

/* @column may be SVM_NO_COLUMN. */
static inline void svm_use_as_label(struct svm_columns *columns, u32 column, const char *reason)
{
	if (column != SVM_NO_COLUMN)
		columns->uses[column] = SVM_AS_LABEL;
	columns->label = column;
	columns->label_settled = true;
	columns->reason = reason;
}

static inline u32 svm_count_open(const struct svm_columns *columns)
{
	u32 count = 0;

	for (u32 column = 0; column < columns->preview->width; column++)
		count += columns->uses[column] == SVM_OPEN;
	return count;
}

/* Returns the first open column from @column on, or SVM_NO_COLUMN. */
static inline u32 svm_next_open(const struct svm_columns *columns, u32 column)
{
	for (; column < columns->preview->width; column++) {
		if (columns->uses[column] == SVM_OPEN)
			return column;
	}
	return SVM_NO_COLUMN;
}

#endif
