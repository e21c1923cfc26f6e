// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "core/model.h"
#include "sim/machine.h"
#include "util/report.h"

/* Staged blocks that a request has used up keep their slots while it reads further ahead. */
#define PINNED_STAGE MLC_EXTENT_BLOCKS

static bool init_shard(struct machine *machine, const struct sim_config *config, u32 number)
{
	struct machine_shard *shard = &machine->shards[number];
	u32 shards = machine->nr_shards;
	const struct mlc_config core = {
		.policy = config->policy,
		.capacity = (u32)(config->blocks / shards) + (number < config->blocks % shards),
		.spare = machine->readahead ? PINNED_STAGE : 0,
		.shards = shards,
		.params = machine->params,
		.model = machine->model,
	};
	size_t slots;

	if (mlc_engine_init(&shard->engine, &core, machine->readahead ? &machine->waste : NULL))
		return false;
	slots = mlc_cache_slots(shard->engine.cache);
	shard->pages = calloc(slots + 1, sizeof(*shard->pages));
	shard->listed = calloc(slots, sizeof(*shard->listed));
	return shard->pages && shard->listed;
}

static bool init_model(struct machine *machine, const struct sim_config *config)
{
	const struct mlc_policy *policy = config->policy;

	if (!policy->model)
		return true;
	machine->model = mlc_model_create(policy);
	if (machine->model && config->model)
		memcpy(machine->model, config->model,
		       sizeof(*machine->model) + policy->model->data_size);
	return machine->model;
}

static void apply_settings(struct machine *machine, const struct sim_config *config, u32 shift)
{
	const s32 *limits = config->limits;
	struct mlc_settings defaults;

	mlc_settings_init(&defaults);
	if (!limits)
		limits = defaults.limits;
	machine->mode = config->mode;
	machine->shift = shift;
	machine->bypass = mlc_kb_to_blocks((u32)limits[MLC_BYPASS_KB], shift, true);
	machine->readahead = mlc_kb_to_blocks((u32)limits[MLC_READAHEAD_KB], shift, false);
	machine->bridges = mlc_bridges((enum mlc_fetch)limits[MLC_FETCH], config->policy);
	/* Of the policies, only those that can be trained ask how sequential a request is. */
	machine->follows_streams =
		machine->bypass || machine->readahead || machine->bridges || config->policy->model;
	machine->volume_sectors = config->sectors ? config->sectors : BIT_ULL(TRACE_VOLUME_SHIFT);
}

int machine_init(struct machine *machine, const struct sim_config *config, u32 shift)
{
	const char *name = config->policy->name;
	u32 shards = max(config->shards, 1U);
	bool ready;

	*machine = (struct machine){ .next_miss = U64_MAX,
				     .next_written = U64_MAX,
				     .read_end = U64_MAX,
				     .write_end = U64_MAX,
				     .joining = U64_MAX,
				     .due = U64_MAX,
				     .end = U64_MAX };
	if (shards > MLC_MAX_SHARDS || config->blocks < shards ||
	    config->blocks > (u64)MLC_MAX_CAPACITY * shards)
		return report_error("cannot share %llu blocks among %u shards", config->blocks,
				    shards);
	if (config->model && config->model->policy != config->policy)
		return report_error("the model is for %s, not %s", config->model->policy->name,
				    name);
	machine->nr_shards = shards;
	apply_settings(machine, config, shift);
	mlc_policy_defaults(config->policy, machine->params);
	if (config->params)
		memcpy(machine->params, config->params, sizeof(machine->params));

	machine->sorted = calloc(config->blocks, sizeof(*machine->sorted));
	ready = machine->sorted && init_model(machine, config);
	for (u32 i = 0; ready && i < shards; i++)
		ready = init_shard(machine, config, i);
	return ready ? 0 :
		       report_error("not enough memory to simulate %s with %llu blocks", name,
				    config->blocks);
}

void machine_free(struct machine *machine)
{
	for (u32 i = 0; i < machine->nr_shards; i++) {
		mlc_engine_free(&machine->shards[i].engine);
		free(machine->shards[i].listed);
		free(machine->shards[i].pages);
	}
	mlc_model_destroy(machine->model);
	free(machine->sorted);
}

static u64 sum_counter(const struct machine *machine, enum mlc_counter counter)
{
	u64 sum = 0;

	for (u32 i = 0; i < machine->nr_shards; i++)
		sum += machine->shards[i].engine.cache->counters[counter];
	return sum;
}

void machine_reset_counts(struct machine *machine)
{
	machine->counts = (struct sim_result){ 0 };
	machine->counted_from = machine->time;
	for (enum mlc_counter counter = 0; counter < MLC_NR_COUNTERS; counter++)
		machine->counters_before[counter] = sum_counter(machine, counter);
}

static void sectors_to_bytes(struct sim_traffic *traffic, u32 shift)
{
	traffic->bytes <<= TRACE_SECTOR_SHIFT + shift - MLC_MASK_SHIFT;
}

void machine_get_counts(const struct machine *machine, struct sim_result *result)
{
	*result = machine->counts;
	result->misses = result->read_misses + result->write_misses;
	result->accesses = result->misses + result->read_hits + result->write_hits;
	sectors_to_bytes(&result->reads, machine->shift);
	sectors_to_bytes(&result->writes, machine->shift);
	sectors_to_bytes(&result->last_writes, machine->shift);
	for (enum mlc_counter counter = 0; counter < MLC_NR_COUNTERS; counter++)
		result->counters[counter] =
			sum_counter(machine, counter) - machine->counters_before[counter];
}
