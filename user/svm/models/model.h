/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Model files, which are LIBSVM's. A model that is not one-against-one has one
 * more line, "scheme", at which LIBSVM stops rather than misread it. The
 * legend of the training data follows the last vector, where LIBSVM reads no more.
 */
#ifndef MLC_SVM_MODEL_H
#define MLC_SVM_MODEL_H

#include "svm/svm.h"
#include "util/input.h"

struct svm_model *svm_model_create(void);

/* Sets nr_decisions and nr_coefs from the type, the scheme and nr_classes. */
void svm_model_set_shape(struct svm_model *model);

/* The highest index that a vector has, or 0. */
u32 svm_model_highest_feature(const struct svm_model *model);

void svm_model_write(const struct svm_model *model, FILE *stream);

/* Writes the same text on the calling thread, outside OpenMP. */
void svm_model_write_alone(const struct svm_model *model, FILE *stream);

/* Reports and returns NULL on failure. */
struct svm_model *svm_model_read(struct input *input);

static inline bool svm_model_has_probability(const struct svm_model *model)
{
	if (model->type == SVM_ONE_CLASS)
		return model->density_marks;
	return model->prob_a && (model->prob_b || svm_is_regression(model->type));
}

#endif
