/* SPDX-License-Identifier: GPL-2.0 */
/* Reading data sets, in LIBSVM's format or as CSV. Whatever fails has been reported. */
#ifndef MLC_SVM_READ_H
#define MLC_SVM_READ_H

#include <limits.h>

#include "svm/svm.h"
#include "util/input.h"
#include "util/map.h"

#define SVM_MAX_LINE (64U << 20)
#define SVM_MAX_SAMPLES (1U << 28)

enum svm_format { SVM_ANY_FORMAT, SVM_LIBSVM, SVM_CSV, SVM_NR_FORMATS };

extern const char *const svm_format_names[SVM_NR_FORMATS];

/* Whether a table's first line names its columns. */
enum svm_header { SVM_ANY_HEADER, SVM_HEADER, SVM_NO_HEADER, SVM_NR_HEADERS };

extern const char *const svm_header_names[SVM_NR_HEADERS];

struct svm_read_options {
	/* These are the user's choices. The reader decides whatever is zero. */
	enum svm_format format;
	enum svm_header header;
	const char *label_column; /* a name, a number from 1, "first", "last" or "none" */
	const char *ignored_columns; /* names, numbers and ranges, with commas between them */
	bool word_labels; /* labels are words, even if they look like numbers */
	bool multi_label; /* labels are sets, even if no sample has two */

	/* These say what the data is for. */
	bool classes; /* labels must be words or whole numbers */
	bool numbers; /* labels cannot be words */
	bool labels_optional; /* the file may have none at all */
	bool one_class; /* the labels will not be used */
	bool serials; /* a precomputed kernel's training set: index 0 numbers the samples */

	/* For test data, these say what is known of the training data. */
	const struct svm_legend *legend;
	u32 highest_feature; /* that the model or the ranges have */
	const struct map *known_labels; /* a classifier's, each as a u32; or NULL */
};

static inline bool svm_is_known_label(const struct svm_read_options *options, double label)
{
	return label >= INT_MIN && label <= INT_MAX && label == (int)label &&
	       map_find(options->known_labels, (u32)(int)label);
}

/* Every sample has the weight 1. */
struct svm_data *svm_data_read(struct input *input, const struct svm_read_options *options);
struct svm_data *svm_data_load(const char *path, const struct svm_read_options *options);

/* One weight a line, for each sample in turn. Returns 0 or -1. */
int svm_weights_read(struct input *input, struct svm_data *data);

#endif
