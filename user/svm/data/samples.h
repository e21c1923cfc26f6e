/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the reader of either format does with a sample once it has the features: it makes sense of
 * the label. Functions that return an int give 0, or report and give -1.
 */
#ifndef MLC_SVM_SAMPLES_H
#define MLC_SVM_SAMPLES_H

#include "svm/data/read.h"

struct svm_reader {
	struct input *input;
	const struct svm_read_options *options;
	struct svm_data *data;
	u64 line; /* of the sample in hand */
	const char *label_advice; /* ends a complaint about a label, or is NULL */
	u32 known_classes; /* the first so many words are the model's */

	/* Whether these are faults shows only at the end. Each is the first such line, or 0. */
	u64 labelled_line, unlabelled_line, unknown_label_line, unfit_for_set_line;
	double highest_serial;
	u64 highest_serial_line;
};

void svm_reader_init(struct svm_reader *reader, struct input *input,
		     const struct svm_read_options *options);

/*
 * Closes the sample whose features are in the open row. @labels is a number, a set of them, a word
 * or empty, and may be changed.
 */
int svm_reader_add(struct svm_reader *reader, char *labels);

/* The same for a label that is a word, whatever it looks like. */
int svm_reader_add_word(struct svm_reader *reader, const char *text);

/* Whether labels that look like numbers are to be taken as words too. */
bool svm_reader_wants_words(const struct svm_reader *reader);

/* Checks the samples as a whole. */
int svm_reader_finish(struct svm_reader *reader);

#endif
