// SPDX-License-Identifier: GPL-2.0
/* The table of trainers. */
#include "learn/trainer.h"
#include "util/report.h"

#define TRAINER_ROW(name) &trainer_##name,

const struct trainer *const trainers[] = { FOR_EACH_TRAINER(TRAINER_ROW) NULL };

struct sim_config train_job_config(const struct train_job *job, const struct mlc_policy *policy)
{
	return (struct sim_config){ .policy = policy,
				    .blocks = job->blocks,
				    .shards = job->shards,
				    .mode = job->mode,
				    .limits = job->limits,
				    .sectors = job->sectors,
				    .until = job->accesses };
}

const struct trainer *trainer_find(const struct mlc_policy *policy)
{
	const struct trainer *const *row = trainers;

	while (*row && (*row)->policy != policy)
		row++;
	return *row;
}

struct mlc_model *trainer_run(const struct trainer *trainer, const struct train_job *job)
{
	struct mlc_model *model = mlc_model_create(trainer->policy);

	if (!model) {
		report_error("out of memory");
		return NULL;
	}
	if (trainer->train(job, model)) {
		mlc_model_destroy(model);
		return NULL;
	}
	model->trained_blocks = job->blocks;
	return model;
}
