// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>

#include "core/model.h"
#include "sim/study.h"
#include "sim/timeline.h"
#include "util/report.h"
#include "util/units.h"

/* More RAM pays while the smaller cache gives less than this share of the greatest saving. */
#define ENOUGH_SAVING 0.9

/* A cache that saves less than this share of the time is not worth having. */
#define LEAST_SAVING 0.05

int study_find_policy(const struct study *study, const struct mlc_policy *policy)
{
	for (u32 i = 0; i < study->nr_policies; i++)
		if (study->policies[i].policy == policy)
			return (int)i;
	return -1;
}

void study_add_policy(struct study *study, const struct mlc_policy *policy)
{
	struct study_policy *added = &study->policies[study->nr_policies];

	if (study_find_policy(study, policy) >= 0)
		return;
	study->nr_policies++;
	added->policy = policy;
	mlc_policy_defaults(policy, added->params);
}

void study_add_size(struct study *study, u64 blocks)
{
	for (u32 i = 0; i < study->nr_sizes; i++)
		if (study->sizes[i] == blocks)
			return;
	study->sizes[study->nr_sizes++] = blocks;
}

int study_run(struct study *study, bool timelines)
{
	size_t count = (size_t)study->nr_policies * study->nr_sizes;
	struct sim_config *configs = xcalloc(count, sizeof(*configs));
	int error;

	study->results = xcalloc(count, sizeof(*study->results));
	study->timelines = timelines ? xcalloc(count, sizeof(*study->timelines)) : NULL;
	for (size_t i = 0; i < count; i++) {
		const struct study_policy *chosen = &study->policies[i / study->nr_sizes];

		configs[i] = study->common;
		configs[i].policy = chosen->policy;
		configs[i].params = chosen->params;
		configs[i].model = chosen->model;
		configs[i].blocks = study->sizes[i % study->nr_sizes];
		configs[i].timeline = timelines ? &study->timelines[i] : NULL;
	}
	error = sim_run_all(study->trace, configs, study->results, count);
	free(configs);
	return error;
}

void study_run_uncached(struct study *study)
{
	sim_run_uncached(study->trace, &study->common, &study->uncached);
}

void study_free(struct study *study)
{
	for (u32 i = 0; i < study->nr_policies; i++)
		mlc_model_destroy(study->policies[i].model);
	trace_free(study->trace);
	free(study->results);
	free(study->timelines);
}

/* Of those that the module has; -1 if there is none. lru wins a tie, as the plainest. */
static int fastest_policy(const struct study *study, u32 size)
{
	int best = study_find_policy(study, &mlc_policy_lru);

	for (u32 i = 0; i < study->nr_policies; i++)
		if (study->policies[i].policy != &sim_belady &&
		    (best < 0 ||
		     study_seconds(study, i, size) < study_seconds(study, (u32)best, size)))
			best = (int)i;
	return best;
}

static double saving(double seconds, double before)
{
	return before > 0 ? 1 - seconds / before : 0;
}

static double best_saving(const struct study *study, u32 size)
{
	return saving(study_seconds(study, (u32)fastest_policy(study, size), size),
		      sim_seconds(&study->uncached, &study->costs));
}

static void put_into_words(const struct study *study, struct advice *advice)
{
	const char *name = study->policies[advice->policy].policy->name;
	int lru = study_find_policy(study, &mlc_policy_lru);
	double saved = 100 * best_saving(study, advice->size);
	char size[UNITS_TEXT], against_lru[64] = "";

	format_bytes(study_bytes(study, advice->size), size);
	if (!advice->pays) {
		snprintf(
			advice->text, STUDY_TEXT,
			"no cache of these sizes pays off; the best, %s with %s, %s %.1f%% of the time",
			name, size, saved < 0 ? "adds" : "saves", fabs(saved));
		return;
	}
	if (lru >= 0 && (u32)lru != advice->policy)
		snprintf(against_lru, sizeof(against_lru), " and %.1f%% less than lru",
			 100 * saving(study_seconds(study, advice->policy, advice->size),
				      study_seconds(study, (u32)lru, advice->size)));
	snprintf(advice->text, STUDY_TEXT,
		 "%s with %s, which takes %.1f%% less time than no cache%s", name, size, saved,
		 against_lru);
}

void study_advise(const struct study *study, struct advice *advice)
{
	double enough;

	*advice = (struct advice){ .given = fastest_policy(study, 0) >= 0 };
	if (!advice->given) {
		snprintf(advice->text, STUDY_TEXT, "none, as belady is only a bound");
		return;
	}
	for (u32 size = 1; size < study->nr_sizes; size++)
		if (best_saving(study, size) > best_saving(study, advice->size))
			advice->size = size;
	advice->pays = best_saving(study, advice->size) >= LEAST_SAVING;
	enough = ENOUGH_SAVING * best_saving(study, advice->size);
	for (u32 size = 0; advice->pays && size < study->nr_sizes; size++)
		if (study->sizes[size] < study->sizes[advice->size] &&
		    best_saving(study, size) >= enough)
			advice->size = size;
	advice->policy = (u32)fastest_policy(study, advice->size);
	put_into_words(study, advice);
}
