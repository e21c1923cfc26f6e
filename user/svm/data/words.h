/* SPDX-License-Identifier: GPL-2.0 */
/* The names of classes and of columns: numbering them, and writing them so that they read back. */
#ifndef MLC_SVM_WORDS_H
#define MLC_SVM_WORDS_H

#include <stdio.h>

#include "util/map.h"

#define SVM_MAX_WORD 1000U /* in bytes */
#define SVM_WORD_TEXT (2 * SVM_MAX_WORD + 1) /* room for one that has become UTF-8 */

/* Distinct texts, numbered from 1 in the order in which they were added. A zeroed one is empty. */
struct svm_words {
	char **texts; /* number n is texts[n - 1] */
	u32 count, room;
	struct map numbers; /* by hash */
};

/* Returns the number of @text, or 0. */
u32 svm_words_find(const struct svm_words *words, const char *text);

/* Returns the number of @text, which is copied if it is new. */
u32 svm_words_add(struct svm_words *words, const char *text);

void svm_words_free(struct svm_words *words);

/*
 * Copies at most SVM_MAX_WORD bytes of @text to @word, and returns @word. Text that is not UTF-8
 * is taken for Latin-1 and converted, and control characters become spaces.
 */
char *svm_clean_word(const char *text, char word[SVM_WORD_TEXT]);

/* Writes @word in double quotes, with each of its own doubled. */
void svm_put_quoted(FILE *stream, const char *word);

/* Writes @word as a label, in quotes only if it would otherwise be read as something else. */
void svm_put_word(FILE *stream, const char *word);

/*
 * Removes the quotes of the word at @text, which begins with one. Returns what follows the closing
 * quote, or NULL if there is none.
 */
char *svm_unquote(char *text);

/* Whether @text is one of the usual marks for a value that is not known, such as NA or #DIV/0!. */
bool svm_means_missing(const char *text);

/* Whether @text begins with a spreadsheet's mark of an error, which looks like a comment. */
bool svm_starts_with_error(const char *text);

#endif
