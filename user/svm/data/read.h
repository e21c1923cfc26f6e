/* SPDX-License-Identifier: GPL-2.0 */
/* Reading data sets, in LIBSVM's format or as CSV. Whatever fails has been reported. */
#ifndef MLC_SVM_READ_H
#define MLC_SVM_READ_H

#include "svm/svm.h"
#include "util/input.h"

#define SVM_MAX_LINE (64U << 20)
#define SVM_MAX_SAMPLES (1U << 28)

enum svm_format { SVM_ANY_FORMAT, SVM_LIBSVM, SVM_CSV, SVM_NR_FORMATS };

extern const char *const svm_format_names[SVM_NR_FORMATS];

struct svm_read_options {
	enum svm_format format;
	const char *label_column; /* CSV: a name, a number from 1, or "last"; NULL to guess */
	bool multi_label; /* even if no sample has two labels */
	bool classes; /* labels must be whole numbers */
	bool serials; /* a precomputed kernel's training set: index 0 numbers the samples */
};

/* Every sample has the weight 1. */
struct svm_data *svm_data_read(struct input *input, const struct svm_read_options *options);
struct svm_data *svm_data_load(const char *path, const struct svm_read_options *options);

/* One weight a line, for each sample in turn. Returns 0 or -1. */
int svm_weights_read(struct input *input, struct svm_data *data);

#endif
