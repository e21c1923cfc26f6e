// SPDX-License-Identifier: GPL-2.0
/*
 * Fits a forecast model offline, by letting the policy itself learn from the
 * trace. A second pass starts with an empty cache and the first pass's weights,
 * so that the long bins, which are reached late, see the whole trace too.
 */
#include <string.h>

#include "core/cache.h"
#include "learn/trainer.h"
#include "policy/forecast/model.h"
#include "sim/walk.h"
#include "util/report.h"

#define PASSES 2

static void replay(struct mlc_cache *cache, const struct train_job *job, u64 *misses)
{
	struct mlc_access access;
	struct sim_walk walk;

	sim_walk_init(&walk, job->trace, job->mode);
	for (u64 done = 0; done < job->accesses && sim_walk_access(&walk, &access); done++) {
		struct mlc_outcome outcome;

		mlc_cache_access(cache, &access, &outcome);
		*misses += !outcome.hit;
	}
}

/* One shard is enough: ages are relative to a shard's size. */
static int run_pass(const struct train_job *job, struct mlc_model *model, int pass)
{
	s32 params[MLC_MAX_PARAMS];
	struct mlc_config config = {
		.policy = model->policy,
		.capacity = (u32)min_t(u64, job->blocks, MLC_MAX_CAPACITY),
		.params = params,
		.model = model,
	};
	struct mlc_cache *cache;
	u64 misses = 0;

	memcpy(params, job->params, sizeof(params));
	cache = mlc_cache_create(&config);
	if (!cache) {
		report_error("out of memory");
		return -1;
	}
	replay(cache, job, &misses);
	if (job->report)
		fprintf(job->report, "%4d  %11llu  %6llu  %10.4f\n", pass,
			cache->counters[MLC_COUNT_PREDICTIONS],
			cache->counters[MLC_COUNT_MISPREDICTIONS],
			(double)misses / (double)job->accesses);
	mlc_cache_destroy(cache);
	return 0;
}

static int train(const struct train_job *job, struct mlc_model *model)
{
	if (job->report)
		fputs("pass  predictions   wrong  miss ratio\n", job->report);
	for (int pass = 1; pass <= PASSES; pass++)
		if (run_pass(job, model, pass))
			return -1;
	return 0;
}

static void describe(const struct mlc_model *model, FILE *out)
{
	const struct fc_model *data = (const struct fc_model *)model->data;
	u32 rows = 0, bins = 0;

	for (u32 row = 0; row < FC_ROWS; row++) {
		u32 trained = FC_BINS;

		while (trained && !data->rows[row].errors[trained - 1])
			trained--;
		rows += trained > 0;
		bins = max(bins, trained);
	}
	fprintf(out, "samples: %u\n", data->samples);
	fprintf(out, "trained rows: %u of %u\n", rows, FC_ROWS);
	fprintf(out, "trained age bins: %u of %u\n", bins, FC_BINS);
}

const struct trainer trainer_forecast = {
	.policy = &mlc_policy_forecast,
	.train = train,
	.describe = describe,
};
