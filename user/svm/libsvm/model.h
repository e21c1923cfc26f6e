/* SPDX-License-Identifier: GPL-2.0 */
/* Between the trainer's models and LIBSVM's. */
#ifndef MLC_LIBSVM_MODEL_H
#define MLC_LIBSVM_MODEL_H

#include "svm/libsvm/abi.h"
#include "svm/svm.h"

/*
 * Within libsvm_call(): copies @model. Its vectors point into the @problem on which it was trained,
 * or are copies if that is NULL.
 */
struct libsvm_model *libsvm_export_model(const struct svm_model *model,
					 const struct libsvm_problem *problem);

static inline size_t libsvm_count_decisions(const struct libsvm_model *model)
{
	if (!svm_is_classifier(model->params.type))
		return 1;
	return (size_t)model->nr_classes * (model->nr_classes - 1) / 2;
}

static inline double *libsvm_density_marks(const struct libsvm_model *model)
{
#if LIBSVM_HAS_MARKS
	return model->density_marks;
#else
	return NULL;
#endif
}

#endif
