/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The working set: the variables that a round may change, and their block of the
 * kernel matrix. A variable keeps its slot for as long as it stays, so only the
 * newcomers' kernel values have to be computed.
 */
#ifndef MLC_SVM_WORKING_H
#define MLC_SVM_WORKING_H

#include "svm/kernels/simd.h"
#include "svm/solver/select.h"

struct svm_working_set {
	struct svm_view *view;
	const struct svm_dual *dual;
	u32 capacity;
	u32 room[SVM_SIDES], taken[SVM_SIDES];
	u32 *members, nr_members; /* the newest first */
	u32 *previous;
	u8 *state; /* by variable */

	struct svm_subproblem sub;
	float *block;
	u32 *variables, *columns; /* by slot */

	/* What the last svm_working_commit() changed. */
	u32 *changed, nr_changed; /* columns */
	double *changes;
};

void svm_working_init(struct svm_working_set *set, struct svm_view *view,
		      const struct svm_dual *dual);
void svm_working_free(struct svm_working_set *set);

/* Chooses among the @count @active variables, which @survey has ranked, and sets up sub. */
void svm_working_choose(struct svm_working_set *set, const struct svm_survey *survey,
			const u32 *active, u32 count);

/* Copies sub's values to the variables, and brings f up to date. */
void svm_working_commit(struct svm_working_set *set);

#endif
