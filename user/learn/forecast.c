// SPDX-License-Identifier: GPL-2.0
/*
 * Fits a forecast model offline, by letting the policy itself learn from the
 * trace. A second pass starts with an empty cache and the first pass's weights,
 * so that the long bins, which are reached late, see the whole trace too.
 */
#include "learn/trainer.h"
#include "policy/forecast/model.h"

#define PASSES 2

static int train(const struct train_job *job, struct mlc_model *model)
{
	struct sim_config config = train_job_config(job, model->policy);
	struct sim_result result;

	config.params = job->params;
	config.model = model;
	config.learned = model;
	if (job->report)
		fputs("pass  predictions   wrong  miss ratio  origin reads  origin writes\n",
		      job->report);
	for (int pass = 1; pass <= PASSES; pass++) {
		if (sim_run(job->trace, &config, &result))
			return -1;
		if (job->report)
			fprintf(job->report, "%4d  %11llu  %6llu  %10.4f  %12llu  %13llu\n", pass,
				result.counters[MLC_COUNT_PREDICTIONS],
				result.counters[MLC_COUNT_MISPREDICTIONS], sim_miss_ratio(&result),
				result.reads.requests, sim_all_writes(&result).requests);
	}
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
