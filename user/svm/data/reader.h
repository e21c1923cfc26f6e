/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lines, words and features, for the readers of data sets, models and ranges. Unless it says
 * otherwise, a function that returns an int gives 0, or reports and gives -1.
 */
#ifndef MLC_SVM_READER_H
#define MLC_SVM_READER_H

#include "svm/data/read.h"

#define SVM_NO_BREAK_SPACE "\xc2\xa0"

/* Prints "NAME:LINE: message", or "NAME: message" if @line is 0, and returns -1. */
int svm_report(const struct input *input, u64 line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Whether @text, which begins with no blank, holds nothing to read. */
bool svm_is_blank_or_comment(const char *text);

/* Reads the next line that is neither blank nor a comment. Returns 1, 0 at the end, or -1. */
int svm_next_line(struct input *input, char **line);

/* Cuts the next word off @line, or returns NULL. */
char *svm_next_word(char **line);

/* Takes the next word, which must be a finite number. @what names it in a message. */
int svm_take_number(struct input *input, char **line, const char *what, double *value);

/* Reports that @what, the word at @text on @line, is missing or is no finite number. */
int svm_bad_number(const struct input *input, u64 line, const char *what, const char *text);

/* Reads INDEX:VALUE pairs to the end of @text into the open row, and raises @max_index. */
int svm_read_features(struct input *input, const char *text, struct svm_matrix *matrix,
		      u32 *max_index);

/* Skips spaces, tabs, and the no-break spaces that come with text copied from a page. */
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
