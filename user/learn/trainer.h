/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The trainers, one for each policy that takes a model. `mlcache train` and
 * `mlcache tune` find them here, so a new one is one file and one line.
 */
#ifndef MLC_LEARN_TRAINER_H
#define MLC_LEARN_TRAINER_H

#include <stdio.h>

#include "core/model.h"
#include "sim/sim.h"

struct train_job {
	const struct trace *trace;
	u64 accesses; /* to learn from, at least 1; nothing after them may be looked at */
	u64 blocks; /* of the whole cache */
	u32 shards; /* at least 1 */
	enum mlc_mode mode;
	const s32 *limits; /* as in struct sim_config, and likewise the next */
	u64 sectors;
	const struct sim_costs *costs; /* NULL for an SSD's */
	const s32 *params; /* the policy's tunables, MLC_MAX_PARAMS of them */
	const char *kernel; /* the user's --kernel, or NULL */
	FILE *report; /* for tables of results; NULL for silence */
};

/* A run of @policy, with its default tunables, on the job's cache and over the job's accesses. */
struct sim_config train_job_config(const struct train_job *job, const struct mlc_policy *policy);

struct trainer {
	const struct mlc_policy *policy;

	/* Fills the blank @model's data. Returns 0, or reports and returns -1. */
	int (*train)(const struct train_job *job, struct mlc_model *model);

	/* Optional: without it there is no --kernel. True if @name is one. */
	bool (*has_kernel)(const char *name);

	/* Optional. Prints "key: value" lines about a model's data. */
	void (*describe)(const struct mlc_model *model, FILE *out);
};

/* Every trainer, then NULL. The first is the default. */
extern const struct trainer *const trainers[];

/* NULL if @policy has none. */
const struct trainer *trainer_find(const struct mlc_policy *policy);

/* Returns a new model, or reports and returns NULL. */
struct mlc_model *trainer_run(const struct trainer *trainer, const struct train_job *job);

#define FOR_EACH_TRAINER(X) X(svm_lru) X(forecast)

#define DECLARE_TRAINER(name) extern const struct trainer trainer_##name;
FOR_EACH_TRAINER(DECLARE_TRAINER)

#endif
