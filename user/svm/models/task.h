/* SPDX-License-Identifier: GPL-2.0 */
/* Training one decision function. */
#ifndef MLC_SVM_TASK_H
#define MLC_SVM_TASK_H

#include "svm/models/session.h"
#include "svm/solver/solver.h"

struct svm_support {
	u32 sample;
	double coef;
};

struct svm_task {
	/* The positive class and, for one-against-one, the negative. Else 0. */
	u32 classes[2];
	struct svm_random *random; /* for the folds, if there are to be probabilities */
	double deadline; /* by omp_get_wtime(), or infinite */

	struct svm_support *supports; /* the caller frees them */
	u32 nr_supports, nr_bounded;
	double rho, objective;
	double equivalent; /* the nu, C or epsilon that the twin type would need; else NaN */
	double prob_a, prob_b;
	u64 iterations;
	bool converged;
};

/* @progress labels the progress line, or is NULL. */
void svm_task_run(const struct svm_run *run, struct svm_task *task, const char *progress);

/* LIBSVM's lines about it. */
void svm_task_print(const struct svm_run *run, const struct svm_task *task);

/* Whether @sample is on the positive side. */
bool svm_task_is_positive(const struct svm_session *session, const struct svm_task *task,
			  u32 sample);

#endif
