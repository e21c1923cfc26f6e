// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

#include "svm/data/matrix.h"
#include "svm/models/probability.h"
#include "svm/models/task.h"
#include "util/progress.h"
#include "util/report.h"

#define PROBABILITY_FOLDS 5

/* A remainder smaller than this fraction of a sample's bound is only a rounding error. */
#define CRUMB 1e-12

struct member {
	u32 sample, column;
	double weight;
	bool left_out;
};

struct column {
	double weight;
	double target; /* +1 or -1 for a classifier */
	double coef;
};

struct fit {
	const struct svm_run *run;
	const struct svm_params *params;
	struct svm_task *task;
	const char *progress;
	u32 groups[SVM_MAX_PARTS], nr_groups;
	struct member *members;
	u32 nr_members;
	struct column *columns;
	u32 nr_columns;

	/* Of the last solve(). */
	double weights[SVM_SIDES]; /* in all, of the positive side and of the negative */
	struct svm_solution solution;
	double scale; /* of the model's coefficients to the solver's */
	double rho;
};

bool svm_task_is_positive(const struct svm_session *session, const struct svm_task *task,
			  u32 sample)
{
	if (session->data->multi_label)
		return svm_matrix_get(&session->data->label_sets, sample,
				      session->labels[task->classes[0]]);
	return session->class_of[sample] == task->classes[0];
}

static double target_of(const struct fit *fit, u32 sample)
{
	if (svm_is_regression(fit->params->type))
		return fit->run->session->data->label[sample];
	return svm_task_is_positive(fit->run->session, fit->task, sample) ? 1 : -1;
}

static void list_members(struct fit *fit)
{
	const struct svm_session *session = fit->run->session;
	const u32 *start = session->sample_start;
	u32 room = 0;

	for (u32 i = 0; i < fit->nr_groups; i++)
		room += start[fit->groups[i] + 1] - start[fit->groups[i]];
	fit->members = xcalloc(room, sizeof(*fit->members));
	fit->columns = xcalloc(room, sizeof(*fit->columns));
	for (u32 i = 0; i < fit->nr_groups; i++) {
		u32 group = fit->groups[i], first_item = session->group_start[group];

		for (u32 at = start[group]; at < start[group + 1]; at++) {
			u32 sample = session->samples[at];
			u32 column = fit->nr_columns + session->item_of[sample] - first_item;
			double weight = fit->run->weights[sample];

			fit->columns[column].target = target_of(fit, sample);
			if (weight)
				fit->members[fit->nr_members++] =
					(struct member){ sample, column, weight, false };
		}
		fit->nr_columns += session->group_start[group + 1] - first_item;
	}
}

/* The bound of a sample of weight 1. Side 0 is the positive one. */
static double unit_bound(const struct fit *fit, u32 side)
{
	if (fit->params->type == SVM_NU_SVC || fit->params->type == SVM_ONE_CLASS)
		return 1;
	if (fit->params->type == SVM_C_SVC && side < fit->nr_groups)
		return fit->run->cost * fit->run->session->class_weights[fit->task->classes[side]];
	return fit->run->cost;
}

static bool has_two_sums(enum svm_type type)
{
	return type == SVM_NU_SVC || type == SVM_NU_SVR;
}

/* The sum that a side's alphas must have. A fold may be too small for all of it. */
static double initial_sum(const struct fit *fit)
{
	double sum = fit->params->nu * (fit->weights[0] + fit->weights[1]);

	switch (fit->params->type) {
	case SVM_NU_SVC:
		return fmin(sum / 2, fmin(fit->weights[0], fit->weights[1]));
	case SVM_NU_SVR:
		return fit->run->cost * sum / 2;
	case SVM_ONE_CLASS:
		return sum;
	default:
		return 0;
	}
}

static void add_side(const struct fit *fit, struct svm_dual *dual, u32 side)
{
	enum svm_type type = fit->params->type;
	double unit = unit_bound(fit, side), left = initial_sum(fit), sign = side ? -1 : 1;
	double margin = type == SVM_EPSILON_SVR ? sign * fit->params->epsilon : 0;

	for (u32 i = 0; i < fit->nr_columns; i++) {
		const struct column *column = &fit->columns[i];
		double bound = unit * column->weight, alpha = min(left, bound);

		if (!bound || (!svm_is_regression(type) && column->target != sign))
			continue;
		left -= alpha;
		dual->variables[dual->size++] = (struct svm_variable){
			.column = i,
			.value = sign * alpha,
			.low = side ? -bound : 0,
			.high = side ? 0 : bound,
			.target = type == SVM_NU_SVC || type == SVM_ONE_CLASS ?
					  0 :
					  column->target - margin,
		};
	}
}

static void weigh_columns(struct fit *fit)
{
	fit->weights[0] = fit->weights[1] = 0;
	for (u32 i = 0; i < fit->nr_columns; i++)
		fit->columns[i].weight = fit->columns[i].coef = 0;
	for (const struct member *member = fit->members; member < fit->members + fit->nr_members;
	     member++) {
		struct column *column = &fit->columns[member->column];

		if (!member->left_out) {
			column->weight += member->weight;
			fit->weights[column->target < 0] += member->weight;
		}
	}
}

/* The nu types' margin variable, r in Chang and Lin, "LIBSVM", section 4.2. */
static double half_gap(const struct svm_solution *solution)
{
	return (solution->level[1] - solution->level[0]) / 2;
}

static void interpret(struct fit *fit, const struct svm_dual *dual)
{
	const struct svm_solution *solution = &fit->solution;

	for (u32 i = 0; i < dual->size; i++)
		fit->columns[dual->variables[i].column].coef += dual->variables[i].value;
	fit->rho = -solution->level[0];
	if (has_two_sums(fit->params->type))
		fit->rho -= half_gap(solution);
	if (fit->params->type == SVM_NU_SVC && isfinite(1 / half_gap(solution)))
		fit->scale = 1 / half_gap(solution);
	fit->rho *= fit->scale;
}

/* If one side has no samples there is nothing to solve: the other side always wins. */
static bool is_trivial(struct fit *fit)
{
	bool empty[SVM_SIDES] = { !fit->weights[0], !fit->weights[1] };

	if (svm_is_classifier(fit->params->type) ? !empty[0] && !empty[1] : !empty[0] || !empty[1])
		return false;
	fit->rho = empty[0] - empty[1];
	return true;
}

/* Gives the next solver an equal share of the time that the task has left for its @solvers. */
static struct svm_watch make_watch(const struct fit *fit, u32 solvers)
{
	double now = omp_get_wtime();

	return (struct svm_watch){ .deadline = now + (fit->task->deadline - now) / solvers,
				   .progress = fit->progress ? progress_show : NULL,
				   .label = fit->progress };
}

/* Also sets @values, unless that is NULL, to the decision value of each member left out. */
static void solve(struct fit *fit, struct svm_watch watch, double *values)
{
	struct svm_dual dual = {};
	struct svm_view view;

	fit->solution = (struct svm_solution){ .converged = true };
	fit->scale = 1;
	dual.variables = xcalloc(SVM_SIDES * (size_t)fit->nr_columns, sizeof(*dual.variables));
	weigh_columns(fit);
	svm_view_init(&view, &fit->run->session->store, fit->groups, fit->nr_groups);
	if (!is_trivial(fit)) {
		add_side(fit, &dual, 0);
		dual.split = dual.size;
		add_side(fit, &dual, 1);
		if (!has_two_sums(fit->params->type))
			dual.split = dual.size;
		svm_solve(&view, &dual, fit->params, &watch, &fit->solution);
		interpret(fit, &dual);
	}
	for (u32 i = 0; values && i < fit->nr_members; i++) {
		if (fit->members[i].left_out)
			values[i] = fit->scale * view.f[fit->members[i].column] - fit->rho;
	}
	svm_view_free(&view);
	if (fit->params->stats)
		svm_stats_add(fit->params->stats, &view.stats);
	free(dual.variables);
}

/* Decision values on the training set are too confident, so they come from cross-validation. */
static void estimate_probabilities(struct fit *fit)
{
	u32 count = fit->nr_members;
	struct svm_outcome *outcomes = xcalloc(count, sizeof(*outcomes));
	double *values = xcalloc(count, sizeof(*values));
	u32 *order = xcalloc(count, sizeof(*order));

	for (u32 i = 0; i < count; i++)
		order[i] = i;
	svm_shuffle(fit->task->random, order, count);
	for (u64 fold = 0; fold < PROBABILITY_FOLDS; fold++) {
		u32 from = fold * count / PROBABILITY_FOLDS;
		u32 to = (fold + 1) * count / PROBABILITY_FOLDS;

		for (u32 i = from; i < to; i++)
			fit->members[order[i]].left_out = true;
		solve(fit, make_watch(fit, PROBABILITY_FOLDS + 1 - fold), values);
		for (u32 i = from; i < to; i++)
			fit->members[order[i]].left_out = false;
	}
	for (u32 i = 0; i < count; i++)
		outcomes[i] = (struct svm_outcome){ values[i],
						    fit->columns[fit->members[i].column].target,
						    fit->members[i].weight };
	if (svm_is_regression(fit->params->type))
		fit->task->prob_a = svm_fit_laplace(outcomes, count);
	else
		svm_fit_sigmoid(outcomes, count, &fit->task->prob_a, &fit->task->prob_b);
	free(outcomes);
	free(values);
	free(order);
}

/* Shares out each item's coefficient, filling its samples to their bounds one by one. */
static double list_supports(struct fit *fit)
{
	struct svm_task *task = fit->task;
	double total = 0;

	task->supports = xcalloc(fit->nr_members, sizeof(*task->supports));
	for (const struct member *member = fit->members; member < fit->members + fit->nr_members;
	     member++) {
		struct column *column = &fit->columns[member->column];
		double bound = unit_bound(fit, column->coef < 0) * member->weight;
		double alpha = min(fabs(column->coef), bound), coef = copysign(alpha, column->coef);

		if (!alpha)
			continue;
		task->supports[task->nr_supports++] =
			(struct svm_support){ member->sample, coef * fit->scale };
		task->nr_bounded += alpha >= bound * (1 - CRUMB);
		total += alpha;
		column->coef -= coef;
		if (fabs(column->coef) < CRUMB * bound)
			column->coef = 0;
	}
	task->supports = xreallocarray(task->supports, task->nr_supports, sizeof(*task->supports));
	return total;
}

static double equivalent(const struct fit *fit, double alphas)
{
	if (fit->params->type == SVM_NU_SVC)
		return fit->scale;
	if (fit->params->type == SVM_NU_SVR)
		return -half_gap(&fit->solution);
	if (fit->params->type == SVM_ONE_CLASS || unit_bound(fit, 0) != unit_bound(fit, 1))
		return NAN;
	return alphas / unit_bound(fit, 0) / (fit->weights[0] + fit->weights[1]);
}

void svm_task_run(const struct svm_run *run, struct svm_task *task, const char *progress)
{
	const struct svm_params *params = &run->session->params;
	struct fit fit = { .run = run, .params = params, .task = task, .progress = progress };

	fit.nr_groups = 1;
	if (svm_by_pairs(params->type, params->scheme)) {
		fit.groups[0] = task->classes[0];
		fit.groups[fit.nr_groups++] = task->classes[1];
	}
	list_members(&fit);
	if (params->probability && params->type != SVM_ONE_CLASS)
		estimate_probabilities(&fit);
	solve(&fit, make_watch(&fit, 1), NULL);

	task->equivalent = equivalent(&fit, list_supports(&fit));
	task->rho = fit.rho;
	task->objective = fit.solution.objective * fit.scale * fit.scale;
	task->iterations = fit.solution.iterations;
	task->converged = fit.solution.converged;
	free(fit.members);
	free(fit.columns);
}

void svm_task_print(const struct svm_run *run, const struct svm_task *task)
{
	const struct svm_params *params = &run->session->params;
	const char *twin = params->type == SVM_NU_SVC ? "C" :
			   params->type == SVM_NU_SVR ? "epsilon" :
							"nu";

	fprintf(run->log, "optimization %s, #iter = %llu\n",
		task->converged ? "finished" : "stopped", task->iterations);
	if (!isnan(task->equivalent))
		fprintf(run->log, "%s = %f\n", twin, task->equivalent);
	fprintf(run->log, "obj = %f, rho = %f\n", task->objective, task->rho);
	fprintf(run->log, "nSV = %u, nBSV = %u\n", task->nr_supports, task->nr_bounded);
	if (params->probability && svm_is_regression(params->type))
		svm_print_laplace(run->log, task->prob_a);
}
