// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "core/model.h"
#include "engine/stream.h"
#include "sim/belady.h"
#include "sim/machine.h"
#include "sim/timeline.h"
#include "util/compare.h"
#include "util/report.h"

#define AHEAD 4U /* spans */

static bool init_shard(struct machine *machine, const struct sim_config *config, u32 number)
{
	struct machine_shard *shard = &machine->shards[number];
	u32 shards = machine->nr_shards;
	const struct mlc_config core = {
		.policy = config->policy,
		.capacity = (u32)(config->blocks / shards) + (number < config->blocks % shards),
		.shards = shards,
		.params = machine->params,
		.model = machine->model,
	};

	shard->listed = calloc(core.capacity, sizeof(*shard->listed));
	shard->is_listed = calloc((size_t)core.capacity + 1, sizeof(*shard->is_listed));
	shard->cache = shard->listed && shard->is_listed ? mlc_cache_create(&core) : NULL;
	return shard->cache;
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

int machine_init(struct machine *machine, const struct sim_config *config)
{
	const char *name = config->policy->name;
	u32 shards = max(config->shards, 1U);
	bool ready;

	*machine = (struct machine){ .next_read = U64_MAX, .next_write = U64_MAX };
	if (shards > MLC_MAX_SHARDS || config->blocks < shards ||
	    config->blocks > (u64)MLC_MAX_CAPACITY * shards)
		return report_error("cannot share %llu blocks among %u shards", config->blocks,
				    shards);
	if (config->model && config->model->policy != config->policy)
		return report_error("the model is for %s, not %s", config->model->policy->name,
				    name);
	machine->nr_shards = shards;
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
		mlc_cache_destroy(machine->shards[i].cache);
		free(machine->shards[i].listed);
		free(machine->shards[i].is_listed);
	}
	mlc_model_destroy(machine->model);
	free(machine->sorted);
}

static inline struct machine_shard *shard_of(struct machine *machine, u64 block)
{
	return &machine->shards[mlc_shard_of(block, machine->nr_shards)];
}

/* Returns whether it followed on from the last. */
static inline bool write_origin(struct machine *machine, u64 block)
{
	bool sequential = block == machine->next_write;

	machine->counts.seeks += !sequential;
	machine->next_write = block + 1;
	return sequential;
}

static inline void write_back(struct machine *machine, u64 block)
{
	machine->counts.writebacks++;
	machine->counts.sequential_writebacks += write_origin(machine, block);
	if (unlikely(machine->timeline))
		timeline_note_write(machine->timeline, machine->time, block);
}

static inline void count_read(struct machine *machine, u64 block, bool hit)
{
	if (hit) {
		machine->counts.read_hits++;
		return;
	}
	machine->counts.read_misses++;
	machine->counts.sequential_reads += block == machine->next_read;
	machine->next_read = block + 1;
}

static inline void count_write(struct machine *machine, struct machine_shard *shard,
			       const struct mlc_access *access, const struct mlc_outcome *outcome)
{
	u32 slot = outcome->slot;

	machine->counts.write_hits += outcome->hit;
	machine->counts.write_misses += !outcome->hit;
	if (!(access->flags & MLC_DIRTIES) || slot == MLC_NONE) {
		machine->counts.direct_writes++;
		write_origin(machine, access->block);
		return;
	}
	mlc_cache_set_dirty(shard->cache, slot, true);
	if (!shard->is_listed[slot]) {
		shard->is_listed[slot] = true;
		shard->listed[shard->nr_listed++] = slot;
	}
}

static __always_inline void access_span(struct machine *machine, const struct mlc_span *span,
					u32 offset, u32 end)
{
	struct machine_shard *shard = shard_of(machine, span->first);
	struct mlc_cache *cache = shard->cache;

	for (; offset < end; offset++, machine->time++) {
		const struct mlc_access access = mlc_access_of(span, offset);
		struct mlc_outcome outcome;

		if (unlikely(machine->future))
			belady_expect(cache, machine->future[machine->time]);
		mlc_cache_access(cache, &access, &outcome);
		if (!outcome.hit) {
			machine->counts.evictions += outcome.victim != MLC_NONE;
			if (outcome.victim_dirty)
				write_back(machine, outcome.victim_block);
		}
		if (span->flags & MLC_WRITE)
			count_write(machine, shard, &access, &outcome);
		else
			count_read(machine, access.block, outcome.hit);
	}
}

void machine_access(struct machine *machine, const struct mlc_span *span, u32 offset, u32 end)
{
	access_span(machine, span, offset, end);
}

/* Waiting for the index is most of a run's time, so its memory is asked for in two steps ahead. */
void machine_access_all(struct machine *machine, const struct sim_step *steps, u32 count)
{
	const struct mlc_index *index = &machine->shards[0].cache->index;
	u32 fetching = machine->nr_shards == 1 && count > 2 * AHEAD ? count - 2 * AHEAD : 0;

	for (u32 i = 0; i < count; i++) {
		if (i < fetching) {
			u32 slot = *mlc_index_bucket(index, steps[i + AHEAD].span.first);

			__builtin_prefetch(
				mlc_index_bucket(index, steps[i + 2 * AHEAD].span.first));
			__builtin_prefetch(&index->entries[slot]);
		}
		access_span(machine, &steps[i].span, 0, steps[i].span.blocks);
	}
}

static void remove_block(struct machine *machine, u64 block)
{
	struct mlc_cache *cache = shard_of(machine, block)->cache;
	u32 slot = mlc_cache_find(cache, block);

	if (slot != MLC_NONE)
		mlc_cache_remove(cache, slot);
}

void machine_discard(struct machine *machine, u64 first, u64 blocks)
{
	size_t used = 0, count = 0;

	for (u32 i = 0; i < machine->nr_shards; i++)
		used += machine->shards[i].cache->index.high;
	if (blocks <= used) {
		for (u64 i = 0; i < blocks; i++)
			remove_block(machine, first + i);
		return;
	}

	/* mkfs discards a whole disk, and then the slots are fewer than the blocks. */
	for (u32 i = 0; i < machine->nr_shards; i++) {
		const struct mlc_cache *cache = machine->shards[i].cache;

		for (u32 slot = 1; slot <= cache->index.high; slot++)
			if (mlc_slot_resident(cache, slot) &&
			    mlc_slot_block(cache, slot) - first < blocks)
				machine->sorted[count++] = mlc_slot_block(cache, slot);
	}
	qsort(machine->sorted, count, sizeof(*machine->sorted), compare_u64);
	for (size_t i = 0; i < count; i++)
		remove_block(machine, machine->sorted[i]);
}

/* Empties the lists into machine->sorted, and returns how many blocks are dirty. */
static size_t take_dirty(struct machine *machine)
{
	size_t count = 0;

	for (u32 i = 0; i < machine->nr_shards; i++) {
		struct machine_shard *shard = &machine->shards[i];

		while (shard->nr_listed) {
			u32 slot = shard->listed[--shard->nr_listed];

			shard->is_listed[slot] = false;
			if (mlc_slot_dirty(shard->cache, slot))
				machine->sorted[count++] = mlc_slot_block(shard->cache, slot);
		}
	}
	qsort(machine->sorted, count, sizeof(*machine->sorted), compare_u64);
	return count;
}

void machine_flush(struct machine *machine)
{
	size_t count = take_dirty(machine);

	for (size_t i = 0; i < count; i++) {
		u64 block = machine->sorted[i];
		struct mlc_cache *cache = shard_of(machine, block)->cache;

		mlc_cache_set_dirty(cache, mlc_cache_find(cache, block), false);
		write_back(machine, block);
	}
}

static u64 sum_counter(const struct machine *machine, enum mlc_counter counter)
{
	u64 sum = 0;

	for (u32 i = 0; i < machine->nr_shards; i++)
		sum += machine->shards[i].cache->counters[counter];
	return sum;
}

void machine_reset_counts(struct machine *machine)
{
	machine->counts = (struct sim_result){ 0 };
	for (enum mlc_counter counter = 0; counter < MLC_NR_COUNTERS; counter++)
		machine->counters_before[counter] = sum_counter(machine, counter);
}

void machine_get_counts(const struct machine *machine, struct sim_result *result)
{
	*result = machine->counts;
	result->misses = result->read_misses + result->write_misses;
	result->accesses = result->misses + result->read_hits + result->write_hits;
	result->seeks += result->read_misses - result->sequential_reads;
	for (enum mlc_counter counter = 0; counter < MLC_NR_COUNTERS; counter++)
		result->counters[counter] =
			sum_counter(machine, counter) - machine->counters_before[counter];
}

void machine_finish(struct machine *machine, struct sim_result *result)
{
	machine->counts.dirty_at_end = take_dirty(machine);
	for (size_t i = 0; i < machine->counts.dirty_at_end; i++)
		write_origin(machine, machine->sorted[i]);
	machine_get_counts(machine, result);
}
