// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/solver/block.h"
#include "svm/solver/pass.h"
#include "svm/solver/working.h"
#include "util/report.h"

#define NO_VARIABLE U32_MAX

/* A larger set makes each step of SMO dearer, and saves fetching rows, which are dearer if long. */
#define SMALL_SET 256U
#define LARGE_SET (SVM_MAX_WORKING_SET - SVM_LANES) /* leaving room to pad a side */
#define LARGE_PROBLEM 10000

enum { MEMBER = 1, HAS_SLOT = 2 };

static u32 capacity_for(u32 variables)
{
	return min(variables, variables < LARGE_PROBLEM ? SMALL_SET : LARGE_SET);
}

void svm_working_init(struct svm_working_set *set, struct svm_view *view,
		      const struct svm_dual *dual)
{
	u32 capacity = capacity_for(dual->size), second = dual->size - dual->split;
	struct svm_subproblem *sub = &set->sub;
	double **arrays[] = { &sub->diagonal, &sub->gradient, &sub->value,   &sub->low,
			      &sub->high,     &sub->no_rise,  &sub->no_fall, &set->changes };
	double *next;

	*set = (struct svm_working_set){ .view = view, .dual = dual, .capacity = capacity };
	set->room[0] = min(dual->split, capacity - min(second, capacity / 2));
	set->room[1] = capacity - set->room[0];
	sub->split = svm_round_up(set->room[0], SVM_LANES);
	sub->size = sub->split + svm_round_up(set->room[1], SVM_LANES);
	/* A row is an odd number of cache lines, so that a column spreads over the CPU's cache. */
	sub->stride = svm_round_up(sub->size, 32) + 16;

	next = svm_alloc(ARRAY_SIZE(arrays) * sub->stride, sizeof(double));
	for (u32 i = 0; i < ARRAY_SIZE(arrays); i++, next += sub->stride)
		*arrays[i] = next;
	sub->kernel = set->block = svm_alloc(sub->size * sub->stride, sizeof(float));
	set->members = xcalloc(capacity, sizeof(u32));
	set->previous = xcalloc(capacity, sizeof(u32));
	set->changed = xcalloc(capacity, sizeof(u32));
	set->state = xcalloc(dual->size, sizeof(u8));
	set->columns = xcalloc(sub->size, sizeof(u32));
	set->variables = xcalloc(sub->size, sizeof(u32));
	for (u32 slot = 0; slot < sub->size; slot++)
		set->variables[slot] = NO_VARIABLE;
}

void svm_working_free(struct svm_working_set *set)
{
	free(set->sub.diagonal);
	free(set->block);
	free(set->members);
	free(set->previous);
	free(set->changed);
	free(set->state);
	free(set->columns);
	free(set->variables);
}

static void enlist(struct svm_working_set *set, u32 variable)
{
	u32 side = variable >= set->dual->split;

	if (!(set->state[variable] & MEMBER) && set->taken[side] < set->room[side]) {
		set->state[variable] |= MEMBER;
		set->taken[side]++;
		set->members[set->nr_members++] = variable;
	}
}

/* Takes the violators from each ranking in turn, until the set has @limit members. */
static void enlist_violators(struct svm_working_set *set, const struct svm_survey *survey,
			     u32 limit)
{
	for (u32 rank = 0; rank < survey->wanted && set->nr_members < limit; rank++) {
		for (u32 i = 0; i < SVM_SIDES * SVM_DIRECTIONS; i++) {
			u32 side = i / SVM_DIRECTIONS, direction = i % SVM_DIRECTIONS;
			const struct svm_ranking *ranking = &survey->rankings[side][direction];
			const struct svm_candidate *next = &ranking->best[rank];

			if (rank < ranking->count &&
			    svm_survey_violation(survey, side, direction, next->urge) > 0)
				enlist(set, next->variable);
		}
	}
}

/* Takes the worst violators, and keeps the last set's free variables, or progress would zigzag. */
static void choose_members(struct svm_working_set *set, const struct svm_survey *survey,
			   const u32 *active, u32 count)
{
	u32 nr_previous = set->nr_members;

	memcpy(set->previous, set->members, nr_previous * sizeof(u32));
	while (set->nr_members)
		set->state[set->members[--set->nr_members]] &= ~MEMBER;
	set->taken[0] = set->taken[1] = 0;

	enlist_violators(set, survey, set->capacity / 2);
	for (u32 i = 0; i < nr_previous; i++) {
		if (svm_is_free(&set->dual->variables[set->previous[i]]))
			enlist(set, set->previous[i]);
	}
	enlist_violators(set, survey, set->capacity);
	for (u32 i = 0; count <= set->capacity && i < count; i++)
		enlist(set, active[i]);
}

/* Returns how many slots have a new variable, and lists them. */
static u32 assign_slots(struct svm_working_set *set, u32 *fresh)
{
	u32 next[SVM_SIDES] = { 0, set->sub.split }, count = 0;

	for (u32 slot = 0; slot < set->sub.size; slot++) {
		u32 variable = set->variables[slot];

		if (variable != NO_VARIABLE && !(set->state[variable] & MEMBER)) {
			set->state[variable] = 0;
			set->variables[slot] = NO_VARIABLE;
		}
	}
	for (u32 i = 0; i < set->nr_members; i++) {
		u32 variable = set->members[i], *slot = &next[variable >= set->dual->split];

		if (set->state[variable] & HAS_SLOT)
			continue;
		while (set->variables[*slot] != NO_VARIABLE)
			++*slot;
		set->state[variable] |= HAS_SLOT;
		set->variables[*slot] = variable;
		set->columns[*slot] = set->dual->variables[variable].column;
		fresh[count++] = *slot;
	}
	return count;
}

void svm_working_choose(struct svm_working_set *set, const struct svm_survey *survey,
			const u32 *active, u32 count)
{
	static const struct svm_variable immovable;
	struct svm_subproblem *sub = &set->sub;
	u32 fresh[SVM_MAX_WORKING_SET], nr_fresh;

	choose_members(set, survey, active, count);
	nr_fresh = assign_slots(set, fresh);
	svm_block_fill(set->view, &(struct svm_block){ set->block, sub->stride, sub->size,
						       set->columns, fresh, nr_fresh });
	for (u32 slot = 0; slot < sub->size; slot++) {
		u32 index = set->variables[slot];
		const struct svm_variable *variable =
			index == NO_VARIABLE ? &immovable : &set->dual->variables[index];

		sub->diagonal[slot] = set->block[slot * sub->stride + slot];
		sub->gradient[slot] = svm_gradient(set->view, variable);
		sub->value[slot] = variable->value;
		sub->low[slot] = variable->low;
		sub->high[slot] = variable->high;
	}
}

void svm_working_commit(struct svm_working_set *set)
{
	set->nr_changed = 0;
	for (u32 slot = 0; slot < set->sub.size; slot++) {
		double value = set->sub.value[slot];
		struct svm_variable *variable;

		if (set->variables[slot] == NO_VARIABLE)
			continue;
		variable = &set->dual->variables[set->variables[slot]];
		if (variable->value != value) {
			set->changed[set->nr_changed] = variable->column;
			set->changes[set->nr_changed++] = value - variable->value;
			variable->value = value;
		}
	}
	svm_pass_add(set->view, set->changed, set->changes, set->nr_changed);
}
