// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "learn/contest.h"
#include "learn/trainer.h"
#include "util/report.h"

/* A switch of policy forgets what the old one knew, so a small gain is not worth it. */
#define WORTHWHILE 0.99

static int train(struct entrant *entrant, const struct trace *trace,
		 const struct sim_config *config)
{
	const struct trainer *trainer = trainer_find(entrant->policy);
	s32 params[MLC_MAX_PARAMS];
	struct train_job job = { .trace = trace,
				 .accesses = config->warmup,
				 .blocks = config->blocks,
				 .shards = max(config->shards, 1U),
				 .mode = config->mode,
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

		for (; place && entrant.result.misses < contest->entrants[place - 1].result.misses;
		     place--)
			contest->entrants[place] = contest->entrants[place - 1];
		contest->entrants[place] = entrant;
	}
}

static int simulate(struct contest *contest, const struct trace *trace,
		    const struct sim_config *current)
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
	for (size_t i = 0; i < contest->count; i++)
		contest->entrants[i].result = results[i];
	contest->current = results[contest->count];
	free(results);
	free(configs);
	return error;
}

int contest_run(struct contest *contest, const struct trace *trace,
		const struct sim_config *current)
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
		if (train(&contest->entrants[i], trace, &config))
			return -1;
	}
	if (simulate(contest, trace, &config))
		return -1;
	rank(contest);
	if (contest->current.misses <= config.blocks)
		return 0;
	if ((double)contest->entrants->result.misses < WORTHWHILE * (double)contest->current.misses)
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
