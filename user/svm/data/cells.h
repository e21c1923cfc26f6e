/* SPDX-License-Identifier: GPL-2.0 */
/* The text of a table: its records, their cells, and what a cell holds. */
#ifndef MLC_SVM_CELLS_H
#define MLC_SVM_CELLS_H

#include "util/input.h"

/* A line of a table, or several if a quoted cell spans them. Zero it before the first use. */
struct svm_record {
	char *text; /* lasts until the next record is read */
	u64 line; /* on which it begins */
	char *joined; /* holds the text of several lines; the caller frees it at the end */
};

/* Reads the next record that is not blank. Returns 1, 0 at the end, or -1. */
int svm_next_record(struct input *input, struct svm_record *record);

/* Whether the record @text is a comment. A spreadsheet's #N/A does not begin one. */
bool svm_is_comment(const char *text);

/* Zero it before the first use, and free @texts after the last. */
struct svm_cells {
	char **texts; /* without quotes or padding */
	u32 count, room;
	u32 used; /* those after these are empty */
};

/*
 * Cuts @text up where it lies. A space as @separator stands for any run of blanks. It stops after
 * one cell more than SVM_MAX_COLUMNS.
 */
void svm_split(struct svm_cells *cells, char *text, char separator);

static inline const char *svm_cell(const struct svm_cells *cells, u32 column)
{
	return column < cells->count ? cells->texts[column] : "";
}

enum svm_cell_kind { SVM_EMPTY, SVM_MISSING, SVM_NUMBER, SVM_WORD, SVM_NR_CELL_KINDS };

/* True and false count as numbers. */
enum svm_cell_kind svm_cell_kind(const char *text);

/* Whether @text is a number, perhaps an infinite one or one with commas, or a list of numbers. */
bool svm_looks_numeric(const char *text);

/* Whether @text is a finite number, or true or false, which are 1 and 0. */
bool svm_cell_value(const char *text, double *value);

#endif
