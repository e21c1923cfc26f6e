/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the variables that violate the optimality conditions most. */
#ifndef MLC_SVM_SELECT_H
#define MLC_SVM_SELECT_H

#include "svm/solver/dual.h"

enum svm_direction { SVM_RISE, SVM_FALL, SVM_DIRECTIONS };

struct svm_candidate {
	double urge; /* the gradient for a rise, and its negative for a fall */
	u32 variable;
};

/* The most urgent variables of one side that can move in one direction, the most first. */
struct svm_ranking {
	struct svm_candidate *best;
	u32 count;
	double least; /* a candidate with a lower urge cannot enter the ranking */
};

struct svm_survey {
	u32 wanted; /* candidates in each ranking */
	u32 threads;
	struct svm_ranking *shares; /* the rankings that each thread makes of its share */
	struct svm_ranking rankings[SVM_SIDES][SVM_DIRECTIONS];
	double violation; /* of the worst pair */
};

void svm_survey_init(struct svm_survey *survey, u32 wanted, u32 threads);
void svm_survey_free(struct svm_survey *survey);

/* Ranks the @count @active variables, which are in rising order. */
void svm_survey_take(struct svm_survey *survey, const struct svm_view *view,
		     const struct svm_dual *dual, const u32 *active, u32 count);

/* How much a variable with this @urge violates with its best partner; -infinity with none. */
double svm_survey_violation(const struct svm_survey *survey, u32 side, enum svm_direction direction,
			    double urge);

#endif
