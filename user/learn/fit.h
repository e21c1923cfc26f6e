/* SPDX-License-Identifier: GPL-2.0 */
/* From weighted cells to an SVM, and from the SVM to what the module loads. */
#ifndef MLC_LEARN_FIT_H
#define MLC_LEARN_FIT_H

#include "learn/classes.h"
#include "svm/svm.h"

/* Only this many samples are fitted, which bounds the time: the rest weigh little. */
#define FIT_MAX_SAMPLES 512U

/* Adds a cell of the grid to @data, as the SVM sees it. */
void fit_add_cell(struct svm_data *data, u32 cell, double label, double weight);

/* @samples are the heaviest first. Returns NULL if they are of one class. */
struct svm_model *fit_svm(const struct sample *samples, u32 count, enum svm_lru_kernel kernel,
			  double cost);

/*
 * Sets the classes of @model, whose kernel is @svm's. With a @tape, a table
 * covers only the cells on it, which is much less work and enough to replay.
 */
void fit_export(const struct svm_model *svm, const struct tape *tape, struct svm_lru_model *model);

#endif
