/* SPDX-License-Identifier: GPL-2.0 */
/* Scaling features to a range, and LIBSVM's files of those ranges. */
#ifndef MLC_SVM_RANGE_H
#define MLC_SVM_RANGE_H

#include "svm/svm.h"
#include "util/input.h"

struct svm_interval {
	double low, high;
};

struct svm_ranges {
	struct svm_interval x_to, y_to;
	bool scale_y;
	struct svm_interval y_from;
	u32 count; /* of features that vary; all others become 0 */
	u32 *indices; /* rising */
	struct svm_interval *x_from;
	struct svm_legend *legend; /* of the data that was measured, or NULL */
};

struct svm_interval svm_label_interval(const struct svm_data *data);

/* Sets the features and the legend from @data, in which an absent feature is 0. */
void svm_ranges_measure(struct svm_ranges *ranges, const struct svm_data *data);

/* Sets x_to, the features, and the y members and legend if the file has them. Returns 0 or -1. */
int svm_ranges_read(struct svm_ranges *ranges, struct input *input);

static inline u32 svm_ranges_highest(const struct svm_ranges *ranges)
{
	return ranges->count ? ranges->indices[ranges->count - 1] : 0;
}

void svm_ranges_write(const struct svm_ranges *ranges, FILE *stream);
void svm_ranges_free(struct svm_ranges *ranges);

/* Writes @data scaled, in LIBSVM's format. Returns how many nonzero features it wrote. */
u64 svm_write_scaled(const struct svm_ranges *ranges, const struct svm_data *data, FILE *stream);

#endif
