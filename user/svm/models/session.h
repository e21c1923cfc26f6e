/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A data set made ready for training with one kernel, any number of times: its
 * classes, its distinct samples and the cache of their kernel rows.
 *
 * Samples with the same features and labels are one item, whose weight is the
 * sum of theirs. That gives the same optimum from a smaller problem.
 */
#ifndef MLC_SVM_SESSION_H
#define MLC_SVM_SESSION_H

#include "svm/models/random.h"
#include "svm/kernels/cache.h"

#define SVM_MAX_CLASSES 4096U
#define SVM_MAX_LABELS 65536U /* for the schemes that have one decision a class */

struct svm_session {
	const struct svm_data *data;
	struct svm_params params; /* with gamma and the scheme settled */
	struct svm_space space;
	struct svm_store store;

	u32 nr_classes; /* 0 unless it is a classifier */
	int *labels;
	double *class_weights;
	u32 *class_of; /* by sample; 0 where a sample has no single class */

	u32 nr_samples; /* whose weight is not 0 */
	u32 *samples; /* those, by group and then in their own order */
	u32 *sample_start; /* of each group among them */
	u32 *item_of; /* by sample */
	u32 *first_sample; /* by item */
	u32 *group_start; /* among the items */
};

/* Returns NULL if the parameters do not suit the data, which is borrowed. */
struct svm_session *svm_session_create(const struct svm_data *data,
				       const struct svm_params *params);
void svm_session_destroy(struct svm_session *session);

/*
 * Reports and returns -1 if nu is too high for the sizes of the classes. If it is too high only for
 * a fold, that fold is trained with the highest nu that it allows.
 */
int svm_session_check_nu(struct svm_session *session);

/* One training. Several may run at once. */
struct svm_run {
	struct svm_session *session;
	const double *weights; /* by sample, at most the data's own */
	double cost;
	struct svm_random random;
	bool marks_density; /* for the probabilities of a one-class model */
	FILE *log;
	bool progress;
};

struct svm_model *svm_session_train(const struct svm_run *run);

static inline bool svm_by_pairs(enum svm_type type, enum svm_scheme scheme)
{
	return svm_is_classifier(type) && scheme == SVM_ONE_AGAINST_ONE;
}

#endif
