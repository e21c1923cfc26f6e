// SPDX-License-Identifier: GPL-2.0
/*
 * Decomposition. Each round takes a working set, improves it by SMO with its own
 * small block of the kernel matrix, and only then fetches whole rows: one for
 * each variable that did change, however often.
 */
#include <linux/kernel.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "svm/solver/drift.h"
#include "svm/solver/pass.h"
#include "svm/solver/solver.h"
#include "svm/solver/working.h"
#include "util/report.h"

/* LIBSVM's limit is a tenth of these; our steps are cheaper, and we take more of them. */
#define MIN_ITERATION_LIMIT 100000000ULL
#define ITERATIONS_A_VARIABLE 1000ULL

/* A round ends once the violation has fallen by this factor, or after this many steps a member. */
#define ROUND_GAIN 0.2
#define ROUND_STEPS 100

/* A round aims a little below the tolerance, so that rounding does not call for another. */
#define FINAL_MARGIN 0.9

/* With fewer columns, reordering rows costs more than shortening them saves. */
#define SHRINK_COLUMNS 2048

/* Every few rounds, a problem is shrunk if rows have been fetched this often and this part stays. */
#define SHRINK_ROUNDS 4
#define SHRINK_REFETCHES 1.5
#define SHRINK_TO 0.6

/* Single precision may move the gradient by this part of the tolerance. */
#define MAX_DRIFT 0.1

struct solver {
	struct svm_view *view;
	const struct svm_dual *dual;
	const struct svm_params *params;
	const struct svm_watch *watch;
	struct svm_survey survey;
	u32 *active, nr_active; /* variables, in rising order */

	struct svm_working_set set;
	bool *was_fetched; /* by column */
	u64 fetches, distinct_fetches;
};

static void activate_all(struct solver *solver)
{
	solver->nr_active = solver->dual->size;
	for (u32 i = 0; i < solver->nr_active; i++)
		solver->active[i] = i;
}

static void init_solver(struct solver *solver)
{
	solver->active = xcalloc(solver->dual->size, sizeof(*solver->active));
	solver->was_fetched = xcalloc(solver->view->size, sizeof(*solver->was_fetched));
	svm_working_init(&solver->set, solver->view, solver->dual);
	svm_survey_init(&solver->survey, solver->set.capacity / 2 + 1, solver->view->threads);
	activate_all(solver);
}

static void free_solver(struct solver *solver)
{
	svm_survey_free(&solver->survey);
	svm_working_free(&solver->set);
	free(solver->active);
	free(solver->was_fetched);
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

	if (solver->fetches < SHRINK_REFETCHES * solver->distinct_fetches ||
	    view->nr_bands == SVM_MAX_BANDS || svm_view_active(view) <= solver->set.capacity)
		return;
	keep = xcalloc(view->size, sizeof(*keep));
	for (u32 i = 0; i < solver->nr_active; i++) {
		u32 column = variables[solver->active[i]].column;

		if (!keep[column] && !is_settled(solver, solver->active[i])) {
			keep[column] = true;
			kept++;
		}
	}
	if (kept <= SHRINK_TO * svm_view_active(view)) {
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
	double tolerance = solver->params->tolerance * FINAL_MARGIN;
	struct svm_working_set *set = &solver->set;

	svm_working_choose(set, &solver->survey, solver->active, solver->nr_active);
	/* What lies outside the set will move the optimum, so it is not worth finding exactly. */
	if (set->nr_members < solver->nr_active)
		tolerance = fmax(tolerance, ROUND_GAIN * solver->survey.violation);
	/* The clock is read between rounds, so under a deadline none may be long. */
	if (set->nr_members < solver->nr_active || isfinite(solver->watch->deadline))
		max_steps = min(max_steps, (u64)ROUND_STEPS * set->capacity);
	*iterations += solver->view->store->space->simd->smo(&set->sub, tolerance, max_steps);
	svm_working_commit(set);

	solver->fetches += set->nr_changed;
	for (u32 i = 0; i < set->nr_changed; i++) {
		solver->distinct_fetches += !solver->was_fetched[set->changed[i]];
		solver->was_fetched[set->changed[i]] = true;
	}
	return set->nr_changed;
}

static void restore(struct solver *solver)
{
	svm_pass_restore(solver->view);
	activate_all(solver);
}

/* The violation falls by about the same factor in each unit of time. */
static void show_progress(const struct svm_watch *watch, double first, double least,
			  double tolerance)
{
	if (watch->progress)
		watch->progress(watch->label, log(first / least) / log(first / tolerance + 1e-9));
}

static bool is_at_limit(const struct solver *solver, u64 iterations)
{
	return iterations && (iterations == solver->params->max_iterations ||
			      omp_get_wtime() >= solver->watch->deadline);
}

static void iterate(struct solver *solver, struct svm_solution *solution)
{
	const struct svm_params *params = solver->params;
	u64 limit = params->max_iterations ?:
			    max(MIN_ITERATION_LIMIT, ITERATIONS_A_VARIABLE * solver->dual->size);
	bool shrinking = params->shrinking && solver->view->size >= SHRINK_COLUMNS;
	double first = 0, least = INFINITY;

	for (u64 round = 0;; round++) {
		svm_survey_take(&solver->survey, solver->view, solver->dual, solver->active,
				solver->nr_active);
		solution->converged = solver->survey.violation < params->tolerance;
		solution->limited =
			!solution->converged && is_at_limit(solver, solution->iterations);
		if (!solution->converged && !solution->limited && solution->iterations < limit) {
			first = first ?: solver->survey.violation;
			least = fmin(least, solver->survey.violation);
			show_progress(solver->watch, first, least, params->tolerance);
			if (shrinking && round % SHRINK_ROUNDS == 0)
				try_shrinking(solver);
			if (run_round(solver, limit - solution->iterations, &solution->iterations))
				continue;
		}
		if (!solver->view->nr_bands)
			return;
		restore(solver);
	}
}

/* With no free variable, any level between the bounded ones would do: take the middle. */
static double find_level(const struct svm_view *view, const struct svm_variable *variables,
			 u32 count)
{
	double above = INFINITY, below = -INFINITY, sum = 0;
	u32 nr_free = 0;

	for (const struct svm_variable *variable = variables; count--; variable++) {
		double gradient = svm_gradient(view, variable);

		if (svm_is_free(variable)) {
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

/* Returns each column's coefficient, for the caller to free. */
static double *sum_coefs(const struct svm_view *view, const struct svm_dual *dual)
{
	double *coefs = xcalloc(view->size, sizeof(*coefs));

	for (u32 i = 0; i < dual->size; i++)
		coefs[dual->variables[i].column] += dual->variables[i].value;
	return coefs;
}

/* Computes f afresh from the values as they are, and improves them. */
static void descend(struct solver solver, struct svm_solution *solution)
{
	double *coefs = sum_coefs(solver.view, solver.dual);

	memset(solver.view->f, 0, solver.view->size * sizeof(*solver.view->f));
	svm_pass_add_all(solver.view, coefs);
	free(coefs);
	init_solver(&solver);
	iterate(&solver, solution);
	free_solver(&solver);
}

/* Whether single precision has moved the gradient by a noticeable part of the tolerance. */
static bool has_drifted(const struct solver *solver)
{
	double *coefs = sum_coefs(solver->view, solver->dual);
	double drift = svm_drift(solver->view, coefs);

	free(coefs);
	return drift > MAX_DRIFT * solver->params->tolerance;
}

void svm_solve(struct svm_view *view, const struct svm_dual *dual, const struct svm_params *params,
	       const struct svm_watch *watch, struct svm_solution *solution)
{
	const struct solver solver = {
		.view = view, .dual = dual, .params = params, .watch = watch
	};
	const struct svm_variable *variables = dual->variables;

	*solution = (struct svm_solution){};
	view->stats.in_single += view->single;
	descend(solver, solution);
	if (view->single && !solution->limited && has_drifted(&solver)) {
		view->stats.redone++;
		svm_view_set_single(view, false);
		descend(solver, solution);
	}

	solution->level[0] = find_level(view, variables, dual->split);
	solution->level[1] = find_level(view, variables + dual->split, dual->size - dual->split);
	for (u32 i = 0; i < dual->size; i++)
		solution->objective += variables[i].value *
				       (view->f[variables[i].column] / 2 - variables[i].target);
	view->stats.iterations += solution->iterations;
	view->stats.unconverged += !solution->converged;
	view->stats.limited += solution->limited;
}
