// SPDX-License-Identifier: GPL-2.0
/*
 * Decomposition. Each round takes a working set, improves it by SMO with its own
 * small block of the kernel matrix, and only then fetches whole rows: one for
 * each variable that did change, however often.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/select.h"
#include "svm/simd.h"
#include "util/progress.h"
#include "util/report.h"

#define NO_VARIABLE U32_MAX

/* LIBSVM's limit is a tenth of these; our steps are cheaper, and we take more of them. */
#define MIN_ITERATION_LIMIT 100000000ULL
#define ITERATIONS_A_VARIABLE 1000ULL

struct solver {
	struct svm_view *view;
	const struct svm_dual *dual;
	const struct svm_params *params;
	struct svm_survey survey;
	u32 *active, nr_active; /* variables, in rising order */

	u32 capacity; /* of the working set */
	u32 *members, nr_members; /* the newest first */
	u32 *previous;
	bool *is_member; /* by variable */

	struct svm_subproblem sub;
	float *block;
	u32 *slots; /* the variable at each place of the subproblem */
	u32 *columns;
	double *changes;

	bool *was_fetched; /* by column */
	u64 fetches, distinct_fetches;
};

static u32 working_set_size(u32 variables)
{
	u32 size = svm_round_up(clamp(3 * sqrt(variables), 64, 1024), 32);

	return min(size, variables);
}

static void activate_all(struct solver *solver)
{
	solver->nr_active = solver->dual->size;
	for (u32 i = 0; i < solver->nr_active; i++)
		solver->active[i] = i;
}

static void init_solver(struct solver *solver)
{
	struct svm_subproblem *sub = &solver->sub;
	u32 size = solver->dual->size, capacity = working_set_size(size);
	size_t room = svm_round_up(capacity, SVM_LANES) + SVM_LANES;
	double **arrays[] = { &sub->diagonal, &sub->gradient, &sub->value,   &sub->low,
			      &sub->high,     &sub->no_rise,  &sub->no_fall, &solver->changes };
	double *next = svm_alloc(ARRAY_SIZE(arrays) * room, sizeof(double));

	for (u32 i = 0; i < ARRAY_SIZE(arrays); i++, next += room)
		*arrays[i] = next;
	solver->capacity = capacity;
	solver->active = xcalloc(size, sizeof(u32));
	solver->members = xcalloc(capacity, sizeof(u32));
	solver->previous = xcalloc(capacity, sizeof(u32));
	solver->is_member = xcalloc(size, sizeof(bool));
	solver->was_fetched = xcalloc(solver->view->size, sizeof(bool));
	solver->slots = xcalloc(room, sizeof(u32));
	solver->columns = xcalloc(room, sizeof(u32));
	sub->kernel = solver->block = svm_alloc(room * room, sizeof(float));
	svm_survey_init(&solver->survey, capacity / 2 + 1, solver->view->threads);
	activate_all(solver);
}

static void free_solver(struct solver *solver)
{
	svm_survey_free(&solver->survey);
	free(solver->sub.diagonal);
	free(solver->block);
	free(solver->active);
	free(solver->members);
	free(solver->previous);
	free(solver->is_member);
	free(solver->was_fetched);
	free(solver->slots);
	free(solver->columns);
}

static bool is_free(const struct svm_variable *variable)
{
	return variable->value > variable->low && variable->value < variable->high;
}

static void enlist(struct solver *solver, u32 variable)
{
	if (!solver->is_member[variable] && solver->nr_members < solver->capacity) {
		solver->is_member[variable] = true;
		solver->members[solver->nr_members++] = variable;
	}
}

/* Takes the violators from each ranking in turn, until the set has @limit members. */
static void enlist_violators(struct solver *solver, u32 limit)
{
	const struct svm_survey *survey = &solver->survey;
	double floor = 0 * survey->violation;

	for (u32 rank = 0; rank < survey->wanted && solver->nr_members < limit; rank++) {
		for (u32 i = 0; i < SVM_SIDES * SVM_DIRECTIONS; i++) {
			u32 side = i / SVM_DIRECTIONS, direction = i % SVM_DIRECTIONS;
			const struct svm_ranking *ranking = &survey->rankings[side][direction];

			if (rank < ranking->count &&
			    svm_survey_violation(survey, side, direction,
						 ranking->best[rank].urge) > floor)
				enlist(solver, ranking->best[rank].variable);
		}
	}
}

/* The worst violators, and the last set's free variables, without which progress zigzags. */
static void choose_working_set(struct solver *solver)
{
	u32 nr_previous = solver->nr_members;

	memcpy(solver->previous, solver->members, nr_previous * sizeof(u32));
	while (solver->nr_members)
		solver->is_member[solver->members[--solver->nr_members]] = false;
	if (solver->nr_active <= solver->capacity) {
		for (u32 i = 0; i < solver->nr_active; i++)
			enlist(solver, solver->active[i]);
		return;
	}
	enlist_violators(solver, solver->capacity * 0.5);
	for (u32 i = 0; i < nr_previous; i++) {
		if (is_free(&solver->dual->variables[solver->previous[i]]))
			enlist(solver, solver->previous[i]);
	}
	enlist_violators(solver, solver->capacity);
}

static void load_subproblem(struct solver *solver)
{
	const struct svm_dual *dual = solver->dual;
	struct svm_subproblem *sub = &solver->sub;
	const struct svm_variable filler = { .column = dual->variables[solver->members[0]].column };

	sub->size = 0;
	for (u32 side = 0; side < SVM_SIDES; side++) {
		sub->split = sub->size;
		for (u32 i = 0; i < solver->nr_members; i++) {
			if ((solver->members[i] >= dual->split) == side)
				solver->slots[sub->size++] = solver->members[i];
		}
		while (sub->size % SVM_LANES)
			solver->slots[sub->size++] = NO_VARIABLE;
	}
	for (u32 i = 0; i < sub->size; i++) {
		u32 slot = solver->slots[i];
		const struct svm_variable *variable =
			slot == NO_VARIABLE ? &filler : &dual->variables[slot];

		solver->columns[i] = variable->column;
		sub->gradient[i] = svm_gradient(solver->view, variable);
		sub->value[i] = variable->value;
		sub->low[i] = variable->low;
		sub->high[i] = variable->high;
	}
	svm_view_block(solver->view, solver->columns, sub->size, solver->block);
	for (size_t i = 0; i < sub->size; i++)
		sub->diagonal[i] = solver->block[i * sub->size + i];
}

/* Returns how many variables changed. */
static u32 apply_subproblem(struct solver *solver)
{
	const struct svm_subproblem *sub = &solver->sub;
	u32 count = 0;

	for (u32 i = 0; i < sub->size; i++) {
		struct svm_variable *variable;

		if (solver->slots[i] == NO_VARIABLE)
			continue;
		variable = &solver->dual->variables[solver->slots[i]];
		if (variable->value == sub->value[i])
			continue;
		solver->columns[count] = variable->column;
		solver->changes[count++] = sub->value[i] - variable->value;
		variable->value = sub->value[i];
		solver->distinct_fetches += !solver->was_fetched[variable->column];
		solver->was_fetched[variable->column] = true;
	}
	solver->fetches += count;
	svm_view_add(solver->view, solver->columns, solver->changes, count);
	return count;
}

/* Whether a variable is at a bound, and no partner would now move it from there. */
static bool is_settled(const struct solver *solver, u32 index)
{
	const struct svm_variable *variable = &solver->dual->variables[index];
	double gradient = svm_gradient(solver->view, variable);
	u32 side = index >= solver->dual->split;

	if (variable->value == variable->low)
		return svm_survey_violation(&solver->survey, side, SVM_RISE, gradient) < 0;
	return variable->value == variable->high &&
	       svm_survey_violation(&solver->survey, side, SVM_FALL, -gradient) < 0;
}

/*
 * Restoring costs what shrinking saves on the first fetch of each row, so it
 * pays only once rows are fetched again, and only if it drops enough columns.
 */
static void try_shrinking(struct solver *solver)
{
	struct svm_view *view = solver->view;
	const struct svm_variable *variables = solver->dual->variables;
	u32 kept = 0, nr_active = 0;
	bool *keep;

	if (solver->fetches < 1.5 * solver->distinct_fetches || view->nr_bands == SVM_MAX_BANDS ||
	    svm_view_active(view) <= solver->capacity)
		return;
	keep = xcalloc(view->size, sizeof(*keep));
	for (u32 i = 0; i < solver->nr_active; i++) {
		u32 column = variables[solver->active[i]].column;

		if (!keep[column] && !is_settled(solver, solver->active[i])) {
			keep[column] = true;
			kept++;
		}
	}
	if (kept <= 0.75 * svm_view_active(view)) {
		svm_view_shrink(view, keep);
		for (u32 i = 0; i < solver->nr_active; i++) {
			if (keep[variables[solver->active[i]].column])
				solver->active[nr_active++] = solver->active[i];
		}
		solver->nr_active = nr_active;
	}
	free(keep);
}

/* Returns false if nothing could be changed. */
static bool run_round(struct solver *solver, u64 max_steps, u64 *iterations)
{
	double tolerance = solver->params->tolerance * 0.9;

	choose_working_set(solver);
	load_subproblem(solver);
	/* What lies outside the set will move the optimum, so it is not worth finding exactly. */
	if (solver->nr_members < solver->nr_active) {
		tolerance = fmax(tolerance, 0.1 * solver->survey.violation);
		max_steps = min(max_steps, (u64)(100 * solver->capacity));
	}
	*iterations += solver->view->store->space->simd->smo(&solver->sub, tolerance, max_steps);
	return apply_subproblem(solver);
}

static void restore(struct solver *solver)
{
	svm_view_restore(solver->view);
	activate_all(solver);
}

/* The violation falls by about the same factor in each unit of time. */
static void show_progress(const char *label, double first, double least, double tolerance)
{
	if (label)
		progress_show(label, log(first / least) / log(first / tolerance + 1e-9));
}

static void iterate(struct solver *solver, const char *progress, struct svm_solution *solution)
{
	const struct svm_params *params = solver->params;
	u64 limit = params->max_iterations ?:
			    max(MIN_ITERATION_LIMIT, ITERATIONS_A_VARIABLE * solver->dual->size);
	double first = 0, least = INFINITY;

	for (u64 round = 0; solution->iterations < limit; round++) {
		svm_survey_take(&solver->survey, solver->view, solver->dual, solver->active,
				solver->nr_active);
		if (solver->survey.violation >= params->tolerance) {
			first = first ?: solver->survey.violation;
			least = fmin(least, solver->survey.violation);
			show_progress(progress, first, least, params->tolerance);
			if (params->shrinking && round % 4 == 3)
				try_shrinking(solver);
			if (run_round(solver, limit - solution->iterations, &solution->iterations))
				continue;
		}
		if (!solver->view->nr_bands) {
			solution->converged = solver->survey.violation < params->tolerance;
			return;
		}
		restore(solver);
	}
	restore(solver);
}

/* With no free variable, any level between the bounded ones would do: take the middle. */
static double find_level(const struct svm_view *view, const struct svm_variable *variables,
			 u32 count)
{
	double above = INFINITY, below = -INFINITY, sum = 0;
	u32 nr_free = 0;

	for (const struct svm_variable *variable = variables; count--; variable++) {
		double gradient = svm_gradient(view, variable);

		if (is_free(variable)) {
			sum += gradient;
			nr_free++;
		} else if (variable->value == variable->low) {
			below = max(below, gradient);
		} else {
			above = min(above, gradient);
		}
	}
	if (nr_free)
		return sum / nr_free;
	if (isinf(above) || isinf(below))
		return isfinite(above) ? above : isfinite(below) ? below : 0;
	return (above + below) / 2;
}

void svm_solve(struct svm_view *view, const struct svm_dual *dual, const struct svm_params *params,
	       const char *progress, struct svm_solution *solution)
{
	struct solver solver = { .view = view, .dual = dual, .params = params };
	const struct svm_variable *variables = dual->variables;
	double *start = xcalloc(view->size, sizeof(*start));

	for (u32 i = 0; i < dual->size; i++)
		start[variables[i].column] += variables[i].value;
	svm_view_add_all(view, start);
	free(start);

	*solution = (struct svm_solution){};
	init_solver(&solver);
	iterate(&solver, progress, solution);
	free_solver(&solver);

	solution->level[0] = find_level(view, variables, dual->split);
	solution->level[1] = find_level(view, variables + dual->split, dual->size - dual->split);
	for (u32 i = 0; i < dual->size; i++)
		solution->objective += variables[i].value *
				       (view->f[variables[i].column] / 2 - variables[i].target);
	view->stats.iterations += solution->iterations;
	view->stats.unconverged += !solution->converged;
}
