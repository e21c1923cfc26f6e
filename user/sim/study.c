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

static struct sim_config config_of(const struct study *study, u32 policy, u32 size)
{
	const struct study_policy *chosen = &study->policies[policy];
	struct sim_config config = study->common;

	config.policy = chosen->policy;
	config.params = chosen->params;
	config.model = chosen->model;
	config.blocks = study->sizes[size];
	return config;
}

int study_run(struct study *study, bool timelines)
{
	size_t count = (size_t)study->nr_policies * study->nr_sizes;
	struct sim_config *configs = xcalloc(count, sizeof(*configs));
	int error;

	study->results = xcalloc(count, sizeof(*study->results));
	study->timelines = timelines ? xcalloc(count, sizeof(*study->timelines)) : NULL;
	for (size_t i = 0; i < count; i++) {
		configs[i] =
			config_of(study, (u32)(i / study->nr_sizes), (u32)(i % study->nr_sizes));
		configs[i].timeline = timelines ? &study->timelines[i] : NULL;
	}
	error = sim_run_all(study->trace, configs, study->results, count);
	free(configs);
	return error;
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
	return 1 -
	       study_time_ratio(study, study_result(study, (u32)fastest_policy(study, size), size));
}

static void choose(const struct study *study, struct advice *advice)
{
	double enough;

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
}

static int run_in_default_mode(const struct study *study, struct advice *advice)
{
	struct sim_config config = config_of(study, advice->policy, advice->size);

	/* The modes differ only in what a write does. */
	if (config.mode == study_default_mode() ||
	    !trace_info(study->trace)->ops[MLCACHE_OP_WRITE]) {
		advice->by_default = *study_result(study, advice->policy, advice->size);
		return 0;
	}
	config.mode = study_default_mode();
	return sim_run(study->trace, &config, &advice->by_default);
}

static void put_into_words(const struct study *study, struct advice *advice)
{
	const char *name = study->policies[advice->policy].policy->name;
	const char *mode = mlc_mode_names[study->common.mode];
	int lru = study_find_policy(study, &mlc_policy_lru);
	double saved = 100 * best_saving(study, advice->size);
	char size[UNITS_TEXT], against_lru[64] = "", by_default[96] = "";

	format_bytes(study_bytes(study, advice->size), size);
	if (!advice->pays) {
		snprintf(
			advice->text, STUDY_TEXT,
			"no cache of these sizes pays off in %s mode; the best, %s with %s, %s %.1f%% of the time",
			mode, name, size, saved < 0 ? "adds" : "saves", fabs(saved));
		return;
	}
	if (lru >= 0 && (u32)lru != advice->policy)
		snprintf(against_lru, sizeof(against_lru), " and %.1f%% less than lru",
			 100 * saving(study_seconds(study, advice->policy, advice->size),
				      study_seconds(study, (u32)lru, advice->size)));
	if (study->common.mode != study_default_mode()) {
		double less = 100 * (1 - study_time_ratio(study, &advice->by_default));

		snprintf(by_default, sizeof(by_default),
			 "; in %s mode, a device's default, it takes %.1f%% %s than no cache",
			 mlc_mode_names[study_default_mode()], fabs(less),
			 less < 0 ? "more" : "less");
	}
	snprintf(advice->text, STUDY_TEXT,
		 "%s with %s in %s mode, which takes %.1f%% less time than no cache%s%s", name,
		 size, mode, saved, against_lru, by_default);
}

int study_advise(struct study *study)
{
	struct advice *advice = &study->advice;

	sim_run_uncached(study->trace, &study->common, &study->uncached);
	*advice = (struct advice){ .given = fastest_policy(study, 0) >= 0 };
	if (!advice->given) {
		snprintf(advice->text, STUDY_TEXT, "none, as belady is only a bound");
		return 0;
	}
	choose(study, advice);
	if (advice->pays && run_in_default_mode(study, advice))
		return -1;
	put_into_words(study, advice);
	return 0;
}
