// SPDX-License-Identifier: GPL-2.0
/*
 * The trainer of svm-lru. It learns from the first two thirds of its accesses,
 * and every choice goes by the misses that it causes in the last third: first
 * the guard, with its horizon, and the class weight; then the kernel and C.
 * The winner is fitted again to all three thirds.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "learn/fit.h"
#include "policy/svm_lru/order.h"
#include "sim/sim.h"
#include "util/progress.h"
#include "util/report.h"
#include "util/units.h"

/* A smaller gain is as likely to be chance. */
#define WORTHWHILE 0.995

static const u32 guards[] = { 2, 4, 8, 16, 32, 128, 512, SVM_LRU_PLAIN };
static const double boosts[] = { 0.7, 1.4 };
static const double costs[] = { 1, 30 };

static const char *const kernel_names[SVM_LRU_NR_KERNELS] = {
	[SVM_LRU_UNTRAINED] = "none",	     [SVM_LRU_LINEAR] = "linear",
	[SVM_LRU_POLYNOMIAL] = "polynomial", [SVM_LRU_RBF] = "rbf",
	[SVM_LRU_SIGMOID] = "sigmoid",
};

struct candidate {
	struct plan plan;
	double boost; /* by which the plan's class weight has been multiplied */
	enum svm_lru_kernel kernel;
	double cost;
	u32 misses;
};

struct search {
	const struct train_job *job;
	u64 early_accesses;
	struct tape *tape;
	struct labels *early;
	struct labels *later;
	struct sample *samples;
	u32 lru_misses;
};

#define say(search, ...)                                             \
	do {                                                         \
		if ((search)->job->report) {                         \
			progress_clear();                            \
			fprintf((search)->job->report, __VA_ARGS__); \
		}                                                    \
	} while (0)

/* SVM_LRU_UNTRAINED for an unknown name. */
static enum svm_lru_kernel kernel_of(const char *name)
{
	for (enum svm_lru_kernel kernel = SVM_LRU_LINEAR; kernel < SVM_LRU_NR_KERNELS; kernel++)
		if (!strcasecmp(name, kernel_names[kernel]))
			return kernel;
	return SVM_LRU_UNTRAINED;
}

static double cache_sizes(u32 ticks)
{
	return (double)ticks / MLC_TICKS_PER_CAPACITY;
}

static void end_row(const struct search *search, u32 misses)
{
	double later = (double)(search->job->accesses - search->early_accesses);

	say(search, " %11.4f %7.3f\n", fmin((double)misses * search->tape->thinning / later, 1),
	    (double)misses / search->lru_misses);
	progress_show("training", -1);
}

static struct svm_lru_model blank_model(const struct candidate *candidate)
{
	return (struct svm_lru_model){ .kernel = candidate->kernel,
				       .guard = candidate->plan.guard,
				       .horizon = label_age(candidate->plan.horizon) };
}

/* Gives each cell the class of its own sample, which is what any SVM aims at. */
static void try_labels(struct search *search, struct plan plan, double boost,
		       struct candidate *best)
{
	struct candidate candidate = { .plan = plan, .boost = boost };
	struct svm_lru_model model = blank_model(&candidate);

	candidate.plan.weight *= boost;
	plan_samples(&candidate.plan, search->early, search->tape, search->samples);
	for (u32 i = 0; i < search->tape->nr_cells; i++)
		if (search->samples[i].weight > 0)
			svm_lru_model_set_reused(&model, search->samples[i].cell);
	svm_lru_model_finish(&model);
	candidate.misses = tape_replay(search->tape, &model);
	say(search, "%5u %9.2f %13.2f", plan.guard, cache_sizes(model.horizon),
	    candidate.plan.weight);
	end_row(search, candidate.misses);
	if (candidate.misses < best->misses)
		*best = candidate;
}

static struct candidate choose_labels(struct search *search, s32 fixed_guard)
{
	struct candidate best = { .misses = U32_MAX };
	struct plan plan;

	say(search, "\nguard   horizon  class weight  miss ratio  of lru\n");
	if (fixed_guard >= 0)
		try_labels(search, plan_create(search->early, (u32)fixed_guard), 1, &best);
	for (size_t i = 0; fixed_guard < 0 && i < ARRAY_SIZE(guards); i++)
		try_labels(search, plan_create(search->early, guards[i]), 1, &best);
	plan = best.plan;
	for (size_t i = 0; i < ARRAY_SIZE(boosts); i++)
		try_labels(search, plan, boosts[i], &best);
	return best;
}

/* Of the search's samples. With one class only, the model stays one of LRU. */
static struct svm_lru_model fit(const struct search *search, const struct candidate *candidate,
				bool whole_grid)
{
	struct svm_lru_model model = blank_model(candidate);
	struct svm_model *svm = fit_svm(search->samples, search->tape->nr_cells, candidate->kernel,
					candidate->cost);

	if (svm) {
		fit_export(svm, whole_grid ? NULL : search->tape, &model);
		svm_model_destroy(svm);
	}
	return model;
}

static void try_svm(struct search *search, struct candidate candidate, struct candidate *best)
{
	struct svm_lru_model model = fit(search, &candidate, false);
	struct scores scores = plan_score(&candidate.plan, search->later, search->tape, &model);

	candidate.misses = tape_replay(search->tape, &model);
	say(search, "%-10s %4g %10.3f %7.3f %6.3f", kernel_names[candidate.kernel], candidate.cost,
	    scores.precision, scores.recall, scores.f1);
	end_row(search, candidate.misses);
	if (candidate.misses < best->misses)
		*best = candidate;
}

static struct candidate choose_svm(struct search *search, struct candidate candidate)
{
	const char *wanted = search->job->kernel;
	struct candidate best = { .misses = U32_MAX };

	plan_samples(&candidate.plan, search->early, search->tape, search->samples);
	say(search, "\nkernel        C  precision  recall     F1  miss ratio  of lru\n");
	for (enum svm_lru_kernel kernel = SVM_LRU_LINEAR; kernel < SVM_LRU_NR_KERNELS; kernel++) {
		if (wanted && kernel != kernel_of(wanted))
			continue;
		for (size_t i = 0; i < ARRAY_SIZE(costs); i++) {
			candidate.kernel = kernel;
			candidate.cost = costs[i];
			try_svm(search, candidate, &best);
		}
	}
	return best;
}

/* The latest accesses tell most about the next. But a fit that loses on them is no use. */
static struct svm_lru_model refit(struct search *search, const struct candidate *winner)
{
	struct labels *all = labels_create(search->tape, 0, search->tape->count);
	struct candidate candidate = *winner;
	struct svm_lru_model model;

	candidate.plan = plan_create(all, winner->plan.guard);
	candidate.plan.weight *= winner->boost;
	plan_samples(&candidate.plan, all, search->tape, search->samples);
	free(all);
	model = fit(search, &candidate, true);
	if (tape_replay(search->tape, &model) < WORTHWHILE * search->lru_misses)
		return model;
	plan_samples(&winner->plan, search->early, search->tape, search->samples);
	return fit(search, winner, true);
}

/* The tape knows neither shards, discards nor requests, so the simulator has the last word. */
static int confirm(const struct search *search, const struct mlc_model *model, bool *wins)
{
	const struct train_job *job = search->job;
	const struct sim_costs *times = job->costs ? job->costs : &sim_ssd_costs;
	struct sim_config config = train_job_config(job, &mlc_policy_lru);
	struct sim_result lru, ours;

	config.warmup = search->early_accesses;
	if (sim_run(job->trace, &config, &lru))
		return -1;
	config.policy = model->policy;
	config.model = model;
	if (sim_run(job->trace, &config, &ours))
		return -1;
	say(search, "Fitted again, its miss ratio on the later part is %.4f, and lru's %.4f.\n",
	    sim_miss_ratio(&ours), sim_miss_ratio(&lru));
	say(search,
	    "It sends the origin %llu requests for lru's %llu, and takes %.3f of its time.\n",
	    ours.reads.requests + sim_all_writes(&ours).requests,
	    lru.reads.requests + sim_all_writes(&lru).requests,
	    sim_seconds(&ours, times) / sim_seconds(&lru, times));
	*wins = ours.misses < lru.misses && sim_seconds(&ours, times) < sim_seconds(&lru, times);
	return 0;
}

/* Leaves @wins false if the model is to be LRU. */
static int run_search(struct search *search, struct mlc_model *model, bool *wins)
{
	s32 guard = search->job->params[mlc_policy_find_param(model->policy, "guard")];
	const struct tape *tape = search->tape;
	struct svm_lru_model *data = (struct svm_lru_model *)model->data;
	struct candidate winner;

	search->lru_misses = tape_replay(tape, &(struct svm_lru_model){});
	if (search->lru_misses <= tape->capacity) {
		say(search, "The later part has too few misses to turn this cache over once.\n");
		return 0;
	}
	if (guard == 1)
		return 0;
	search->early = labels_create(tape, 0, tape->split);
	search->later = labels_create(tape, tape->split, tape->count);
	search->samples = xcalloc(tape->nr_cells + 1, sizeof(*search->samples));
	winner = choose_svm(search, choose_labels(search, guard));
	say(search, "\n");
	if (winner.misses >= WORTHWHILE * search->lru_misses)
		return 0;
	say(search, "Best: the %s kernel with C = %g and guard %u, at %.3f of lru's misses.\n",
	    kernel_names[winner.kernel], winner.cost, winner.plan.guard,
	    (double)winner.misses / search->lru_misses);
	*data = refit(search, &winner);
	return confirm(search, model, wins);
}

static int svm_lru_train(const struct train_job *job, struct mlc_model *model)
{
	struct search search = { .job = job, .early_accesses = job->accesses - job->accesses / 3 };
	char early[UNITS_TEXT], later[UNITS_TEXT];
	bool wins = false;
	int error;

	search.tape = tape_create(job, search.early_accesses);
	if (!search.tape)
		return -1;
	say(&search, "Learning from %s accesses, and testing on the next %s.\n",
	    format_count(search.early_accesses, early), format_count(job->accesses / 3, later));
	error = run_search(&search, model, &wins);
	progress_clear();
	if (!error && !wins) {
		memset(model->data, 0, sizeof(struct svm_lru_model));
		say(&search, "Nothing beats lru, so the model is the one that is LRU.\n");
	}
	free(search.samples);
	free(search.later);
	free(search.early);
	tape_free(search.tape);
	return error;
}

static bool svm_lru_has_kernel(const char *name)
{
	return kernel_of(name) != SVM_LRU_UNTRAINED;
}

static void svm_lru_describe(const struct mlc_model *model, FILE *out)
{
	const struct svm_lru_model *data = (const struct svm_lru_model *)model->data;

	fprintf(out, "kernel: %s\n", kernel_names[data->kernel]);
	if (svm_lru_model_is_lru(data)) {
		fputs("classes: one, so it evicts as lru does\n", out);
		return;
	}
	fprintf(out, "guard: %u\n", data->guard);
	fprintf(out, "horizon: %.2f cache sizes\n", cache_sizes(data->horizon));
	fprintf(out, "classes: %u of %u cells are reused\n", data->reused_cells, MLC_NR_CELLS);
}

const struct trainer trainer_svm_lru = {
	.policy = &mlc_policy_svm_lru,
	.train = svm_lru_train,
	.has_kernel = svm_lru_has_kernel,
	.describe = svm_lru_describe,
};
