// SPDX-License-Identifier: GPL-2.0
/*
 * Each thread keeps the best of its share of the variables. The order among
 * candidates is total, so the best of those are the same for any sharing.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>

#include "svm/data/matrix.h"
#include "svm/parallel.h"
#include "svm/solver/select.h"
#include "util/report.h"

#define MIN_PARALLEL_SURVEY 8192

/* A ranking is cut down to the wanted number each time that it reaches this many times that. */
#define SLACK 3

/* Ties are scattered, since neighbours in a file are often alike. */
static bool precedes(struct svm_candidate a, struct svm_candidate b)
{
	return (a.urge > b.urge) |
	       ((a.urge == b.urge) & (a.variable * 0x9e3779b1U < b.variable * 0x9e3779b1U));
}

/* Quicksort's step, without a branch that depends on the data. Returns the pivot's place. */
static u32 partition(struct svm_candidate *all, u32 count)
{
	u32 a = count / 4, b = count / 2, c = count - 1 - a, before = 0;
	bool ab = precedes(all[a], all[b]);
	u32 median = ab == precedes(all[b], all[c]) ? b : ab == precedes(all[a], all[c]) ? c : a;
	struct svm_candidate pivot = all[median];

	all[median] = all[count - 1];
	for (u32 i = 0; i < count - 1; i++) {
		struct svm_candidate next = all[i];

		all[i] = all[before];
		all[before] = next;
		before += precedes(next, pivot);
	}
	all[count - 1] = all[before];
	all[before] = pivot;
	return before;
}

/* Moves the best @wanted to the front, with the worst of those last. @sort also sorts them. */
static void bring_forward(struct svm_candidate *all, u32 count, u32 wanted, bool sort)
{
	while (count > 1 && wanted) {
		u32 pivot = partition(all, count);

		if (pivot >= wanted) {
			count = pivot;
			continue;
		}
		if (sort)
			bring_forward(all, pivot, pivot, true);
		all += pivot + 1;
		count -= pivot + 1;
		wanted -= pivot + 1;
	}
}

static void cut(struct svm_ranking *ranking, u32 wanted)
{
	if (ranking->count <= wanted)
		return;
	bring_forward(ranking->best, ranking->count, wanted, false);
	ranking->count = wanted;
	ranking->least = ranking->best[wanted - 1].urge;
}

static inline void offer(struct svm_ranking *ranking, u32 wanted, struct svm_candidate candidate,
			 bool can_move)
{
	ranking->best[ranking->count] = candidate;
	ranking->count += can_move & (candidate.urge >= ranking->least);
	if (ranking->count == SLACK * wanted) {
		struct svm_ranking copy = *ranking; /* so that the original can stay in registers */

		cut(&copy, wanted);
		*ranking = copy;
	}
}

static struct svm_ranking emptied(const struct svm_ranking *ranking)
{
	return (struct svm_ranking){ .best = ranking->best, .least = -INFINITY };
}

/* The active variables of one side. */
struct roll {
	struct svm_survey *survey;
	const struct svm_view *view;
	const struct svm_variable *variables;
	const u32 *active;
	u32 count, shares;
};

static void survey_share(void *context, u32 share, u32 thread)
{
	const struct roll *roll = context;
	struct svm_survey *survey = roll->survey;
	u32 end = svm_share_start(roll->count, share + 1, roll->shares);
	struct svm_ranking *rankings = &survey->shares[share * SVM_DIRECTIONS];
	struct svm_ranking rise = emptied(&rankings[SVM_RISE]), fall = emptied(&rankings[SVM_FALL]);
	u32 wanted = survey->wanted;

	for (u32 i = svm_share_start(roll->count, share, roll->shares); i < end; i++) {
		u32 index = roll->active[i];
		const struct svm_variable *variable = &roll->variables[index];
		double gradient = svm_gradient(roll->view, variable);

		offer(&rise, wanted, (struct svm_candidate){ gradient, index },
		      variable->value < variable->high);
		offer(&fall, wanted, (struct svm_candidate){ -gradient, index },
		      variable->value > variable->low);
	}
	rankings[SVM_RISE] = rise;
	rankings[SVM_FALL] = fall;
	cut(&rankings[SVM_RISE], wanted);
	cut(&rankings[SVM_FALL], wanted);
}

static void survey_side(struct svm_survey *survey, u32 side, const struct svm_view *view,
			const struct svm_variable *variables, const u32 *active, u32 count)
{
	u32 shares = count < MIN_PARALLEL_SURVEY ? 1 : survey->threads;
	struct roll roll = { survey, view, variables, active, count, shares };

	svm_parallel(shares, shares, survey_share, &roll);
	for (u32 direction = 0; direction < SVM_DIRECTIONS; direction++) {
		struct svm_ranking all = emptied(&survey->rankings[side][direction]);

		for (u32 share = 0; share < shares; share++) {
			const struct svm_ranking *part =
				&survey->shares[share * SVM_DIRECTIONS + direction];

			for (u32 i = 0; i < part->count; i++)
				offer(&all, survey->wanted, part->best[i], true);
		}
		bring_forward(all.best, all.count, min(all.count, survey->wanted), true);
		all.count = min(all.count, survey->wanted);
		survey->rankings[side][direction] = all;
	}
}

double svm_survey_violation(const struct svm_survey *survey, u32 side, enum svm_direction direction,
			    double urge)
{
	const struct svm_ranking *partners = &survey->rankings[side][!direction];

	return partners->count ? urge + partners->best[0].urge : -INFINITY;
}

void svm_survey_take(struct svm_survey *survey, const struct svm_view *view,
		     const struct svm_dual *dual, const u32 *active, u32 count)
{
	u32 bounds[SVM_SIDES + 1] = { 0, svm_rank(active, count, dual->split), count };

	survey->violation = -INFINITY;
	for (u32 side = 0; side < SVM_SIDES; side++) {
		const struct svm_ranking *rise = &survey->rankings[side][SVM_RISE];

		survey_side(survey, side, view, dual->variables, active + bounds[side],
			    bounds[side + 1] - bounds[side]);
		if (rise->count)
			survey->violation =
				fmax(survey->violation, svm_survey_violation(survey, side, SVM_RISE,
									     rise->best[0].urge));
	}
}

void svm_survey_init(struct svm_survey *survey, u32 wanted, u32 threads)
{
	size_t room = (size_t)SLACK * wanted;
	struct svm_candidate *next =
		xreallocarray(NULL, room * SVM_DIRECTIONS * (threads + SVM_SIDES), sizeof(*next));

	*survey = (struct svm_survey){ .wanted = wanted, .threads = threads };
	survey->shares = xcalloc(threads * SVM_DIRECTIONS, sizeof(*survey->shares));
	for (u32 i = 0; i < threads * SVM_DIRECTIONS; i++, next += room)
		survey->shares[i].best = next;
	for (u32 i = 0; i < SVM_SIDES * SVM_DIRECTIONS; i++, next += room)
		survey->rankings[i / SVM_DIRECTIONS][i % SVM_DIRECTIONS].best = next;
}

void svm_survey_free(struct svm_survey *survey)
{
	free(survey->shares[0].best);
	free(survey->shares);
}
