// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "learn/contest.h"
#include "learn/trainer.h"
#include "util/report.h"

/* A switch of policy forgets what the old one knew, so a small gain is not worth it. */
#define WORTHWHILE 0.99

static int train(struct entrant *entrant, const struct trace *trace,
		 const struct sim_config *config, const struct sim_costs *costs)
{
	const struct trainer *trainer = trainer_find(entrant->policy);
	s32 params[MLC_MAX_PARAMS];
	struct train_job job = { .trace = trace,
				 .accesses = config->warmup,
				 .blocks = config->blocks,
				 .shards = max(config->shards, 1U),
				 .mode = config->mode,
				 .limits = config->limits,
				 .sectors = config->sectors,
				 .costs = costs,
				 .params = params };

	if (!trainer)
		return 0;
	mlc_policy_defaults(entrant->policy, params);
	entrant->model = trainer_run(trainer, &job);
	return entrant->model ? 0 : -1;
}

/* Of equals, the one listed first stays first: it is the simpler. */
static void rank(struct contest *contest)
{
	for (size_t i = 1; i < contest->count; i++) {
		struct entrant entrant = contest->entrants[i];
		size_t place = i;

		for (; place && entrant.seconds < contest->entrants[place - 1].seconds; place--)
			contest->entrants[place] = contest->entrants[place - 1];
		contest->entrants[place] = entrant;
	}
}

static int simulate(struct contest *contest, const struct trace *trace,
		    const struct sim_config *current, const struct sim_costs *costs)
{
	struct sim_config *configs = xcalloc(contest->count + 1, sizeof(*configs));
	struct sim_result *results = xcalloc(contest->count + 1, sizeof(*results));
	int error;

	for (size_t i = 0; i < contest->count; i++) {
		configs[i] = *current;
		configs[i].policy = contest->entrants[i].policy;
		configs[i].model = contest->entrants[i].model;
		configs[i].params = NULL;
	}
	configs[contest->count] = *current;
	error = sim_run_all(trace, configs, results, contest->count + 1);
	contest->current.policy = current->policy;
	for (size_t i = 0; i <= contest->count; i++) {
		struct entrant *entrant =
			i < contest->count ? &contest->entrants[i] : &contest->current;

		entrant->result = results[i];
		entrant->seconds = sim_seconds(&results[i], costs);
	}
	free(results);
	free(configs);
	return error;
}

int contest_run(struct contest *contest, const struct trace *trace,
		const struct sim_config *current, const struct sim_costs *costs)
{
	u64 accesses = trace_info(trace)->accesses;
	struct sim_config config = *current;

	*contest = (struct contest){ .verdict = VERDICT_TOO_SHORT };
	if (accesses / 3 <= config.blocks)
		return 0;
	config.warmup = accesses - accesses / 3;
	while (mlc_policies[contest->count])
		contest->count++;
	contest->entrants = xcalloc(contest->count + 1, sizeof(*contest->entrants));
	for (size_t i = 0; i < contest->count; i++) {
		contest->entrants[i].policy = mlc_policies[i];
		if (train(&contest->entrants[i], trace, &config, costs))
			return -1;
	}
	if (simulate(contest, trace, &config, costs))
		return -1;
	rank(contest);
	if (contest->current.result.misses <= config.blocks)
		return 0;
	if (contest->entrants->seconds < WORTHWHILE * contest->current.seconds)
		contest->verdict = VERDICT_CHANGE;
	else
		contest->verdict = VERDICT_KEEP;
	return 0;
}

void contest_free(struct contest *contest)
{
	for (size_t i = 0; i < contest->count; i++)
		mlc_model_destroy(contest->entrants[i].model);
	free(contest->entrants);
}
