/* SPDX-License-Identifier: GPL-2.0 */
/* What the readers of data sets, models and ranges share. Those that return an int give 0 or -1. */
#ifndef MLC_SVM_READER_H
#define MLC_SVM_READER_H

#include "svm/data/read.h"

struct svm_reader {
	struct input *input;
	const struct svm_read_options *options;
	struct svm_data *data;

	/* Whether these are faults shows only at the end. Each is the first such line, or 0. */
	u64 unlabelled_line, unfit_for_set_line;
	double highest_serial;
	u64 highest_serial_line;
};

/* The next line that is neither blank nor a comment, without either. Returns 1, 0 or -1. */
int svm_next_line(struct input *input, char **line);

/* Cuts the next word off @line, or returns NULL. */
char *svm_next_word(char **line);

/* Takes the next word, which must be a finite number. @what names it in a message. */
int svm_take_number(struct input *input, char **line, const char *what, double *value);

/* Reports that the word at @text is not what @what should be. */
int svm_bad_number(struct input *input, const char *what, const char *text);

/* Reads INDEX:VALUE pairs to the end of @text into the open row, and raises @max_index. */
int svm_read_features(struct input *input, const char *text, struct svm_matrix *matrix,
		      u32 *max_index);

/* Closes the sample whose features are in the open row. @labels may be changed, or empty. */
int svm_reader_add(struct svm_reader *reader, char *labels);

int svm_read_csv(struct svm_reader *reader);

/* Spaces, tabs, and the no-break spaces that come with text copied from a page. */
static inline char *svm_skip_blanks(const char *text)
{
	for (;; text++) {
		if (text[0] == '\xc2' && text[1] == '\xa0')
			text++;
		else if (*text != ' ' && *text != '\t')
			return (char *)text;
	}
}

static inline bool svm_ends_word(const char *text)
{
	return !*text || svm_skip_blanks(text) != text;
}

#endif
