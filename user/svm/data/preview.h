/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A preview reads the start of a table, and finds its shape: the separator, where the samples
 * begin, the names of the columns, and what each holds. It keeps the records that it has read.
 */
#ifndef MLC_SVM_PREVIEW_H
#define MLC_SVM_PREVIEW_H

#include "svm/data/cells.h"
#include "svm/data/read.h"

struct svm_previewed {
	char *text;
	u64 line;
	char *copy; /* holds the cells */
	struct svm_cells cells; /* of a comment, those after its # */
	u32 numbers; /* how many of the cells are */
	bool comment;
};

struct svm_preview {
	struct input *input;
	const struct svm_read_options *options;
	struct svm_previewed *records;
	u32 nr_records;
	u32 first_sample; /* among the records */

	char separator;
	u32 usual_count; /* of a sample's cells, with any empty ones at the end */
	u32 width; /* without those */
	u32 (*kinds)[SVM_NR_CELL_KINDS]; /* by column: how many of its cells are of each */

	const struct svm_previewed *header; /* or NULL */
	char **names; /* by column; NULL without a header, or if it only numbers the columns */
	bool row_names; /* the header leaves the first column without a name, as R and pandas do */
};

/* What the previewed samples have in one column. */
struct svm_profile {
	u32 count, distinct; /* of the cells that are not empty or missing */
	bool whole; /* all are whole numbers */
	bool pointed; /* all are written with a decimal mark */
	bool known; /* all are among the options' known labels, if it has those */
	bool commas; /* some are written with a comma */
	bool counts_up; /* each is the last one plus 1 */
	const char *word; /* the first that is one, or NULL */
	u64 word_line;
};

/* Returns 0 or -1. Either way, free it. A file without samples has a width of 0. */
int svm_preview_take(struct svm_preview *preview, struct input *input,
		     const struct svm_read_options *options);
void svm_preview_free(struct svm_preview *preview);

/* Whether @record has the shape of a sample. */
bool svm_preview_fits(const struct svm_preview *preview, const struct svm_previewed *record);

/* Counts the kinds of cell in each column, from the first sample on. */
void svm_preview_count(struct svm_preview *preview);

struct svm_profile svm_preview_profile(const struct svm_preview *preview, u32 column);

static inline bool svm_holds_words(const struct svm_preview *preview, u32 column)
{
	return preview->kinds[column][SVM_WORD] > preview->kinds[column][SVM_NUMBER];
}

static inline const char *svm_column_name(const struct svm_preview *preview, u32 column)
{
	return preview->names ? preview->names[column] : "";
}

/* Writes "column 3", or "column 3 ('width')", to @text and returns that. */
#define SVM_COLUMN_TEXT 80
char *svm_describe_column(const struct svm_preview *preview, u32 column,
			  char text[SVM_COLUMN_TEXT]);

#endif
