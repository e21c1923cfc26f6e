// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/kernel.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/kernels/simd.h"
#include "svm/kernels/cache.h"
#include "util/report.h"

/* What a row costs beyond its own allocation: the cache's record of it, and malloc's. */
#define ROW_OVERHEAD 96

/* Rows get this share of -m. The rest is for the holes that they leave in the heap. */
#define ROWS_SHARE 0.85

/* Slots are allocated up front, so very short rows may leave some of the budget unused. */
#define MAX_ROWS (1U << 17)

/* Rows after shrinking are seldom shorter than this part of a whole one. */
#define SHORTEST_PART 8

#define MIN_PARTITION_ROWS 64
#define MAX_PARTITIONS 64

/* With more groups, most keys are used once and their history is not worth keeping. */
#define MAX_EXACT_GROUPS 4

/* Documentation/svm-cache.md has the measurements behind these two. */
#define BEST_POLICY "hcst"
#define FEW_ONES 32

static size_t row_bytes(const struct svm_store *store, u32 length)
{
	return sizeof(struct svm_row) + length * svm_cell_size(store->space) + SVM_ALIGN;
}

static void release_row(const struct mlcache_object *object, enum mlcache_reason reason,
			void *context)
{
	free(object->value);
}

static u32 largest_group(const struct svm_store *store)
{
	u32 largest = 0;

	for (u32 group = 0; group < store->nr_groups; group++)
		largest = max(largest, store->group_start[group + 1] - store->group_start[group]);
	return largest;
}

/* A row of a few binary features is computed faster than it can be fetched from memory. */
static const char *choose_policy(const struct svm_space *space, const char *name)
{
	if (strcasecmp(name, "auto") != 0)
		return name;
	return space->layout == SVM_BINARY && svm_space_row_cost(space) <= FEW_ONES ? "none" :
										      BEST_POLICY;
}

int svm_store_open(struct svm_store *store, const struct svm_params *params)
{
	double keys = (double)store->nr_items * store->nr_groups;
	double row = row_bytes(store, largest_group(store)) + ROW_OVERHEAD;
	double parts = min(store->nr_groups, 2U); /* of a solver's row */
	double rows = params->cache_rows ? params->cache_rows * parts :
					   ROWS_SHARE * params->cache_mb * (1 << 20) / row;
	struct mlcache_options options = { .release = release_row };
	int error;

	store->partitions = 1;
	store->policy = options.policy = choose_policy(store->space, params->cache_policy);
	if (!strcasecmp(store->policy, "none"))
		return 0;

	rows = fmin(fmax(rows, 2 * parts), 2 * keys);
	store->partitions =
		clamp(rows / MIN_PARTITION_ROWS, 1, min(omp_get_max_threads(), MAX_PARTITIONS));
	/* The paper's choice: a checkpoint each time that twice the cache has been accessed. */
	store->interval = 2 * rows;
	options.partitions = store->partitions;
	options.budget = fmin(ceil(rows * row), (double)(SIZE_MAX / 2));
	options.max_objects = params->cache_rows ? fmin(rows, keys + store->partitions) :
						   fmin(fmin(rows * SHORTEST_PART, MAX_ROWS),
							keys + store->partitions);
	if (store->nr_groups <= MAX_EXACT_GROUPS && keys <= U32_MAX)
		options.key_range = keys;

	error = mlcache_create(&options, &store->cache);
	if (error == -ENOENT)
		return report_error("there is no cache policy '%s'", params->cache_policy);
	return error ? report_error("cannot make the cache: %s", strerror(-error)) : 0;
}

void svm_store_close(struct svm_store *store, struct svm_stats *stats)
{
	struct mlcache_stats counts = {};

	if (store->cache)
		mlcache_get_stats(store->cache, &counts);
	if (stats)
		svm_stats_add(stats, &(struct svm_stats){ .policy = store->policy,
							  .switches = counts.switches });
	mlcache_destroy(store->cache);
}

/* The cache is a luxury, so a lack of memory only means that the row is not kept. */
const struct mlcache_object *svm_store_add(struct svm_store *store, u64 key, u64 order, u32 length,
					   bool single)
{
	size_t bytes = row_bytes(store, length);
	const struct mlcache_object *object;
	struct svm_row *row = malloc(bytes);

	if (!row)
		return NULL;
	row->order = order;
	row->length = length;
	row->single = single;
	atomic_init(&row->ready, false);
	if (mlcache_put(store->cache, key, row, bytes + ROW_OVERHEAD, &object)) {
		free(row);
		return NULL;
	}
	memset((u8 *)row + bytes - SVM_ALIGN, 0, SVM_ALIGN);
	return object;
}

void svm_store_tick(struct svm_store *store, u32 accesses)
{
	u64 since = atomic_fetch_add(&store->since_checkpoint, accesses) + accesses;

	if (store->cache && since >= store->interval) {
		store->since_checkpoint = 0;
		mlcache_checkpoint(store->cache);
	}
}

void svm_stats_add(struct svm_stats *total, const struct svm_stats *part)
{
#pragma omp critical(svm_stats)
	{
		total->policy = part->policy ?: total->policy;
		total->accesses += part->accesses;
		total->hits += part->hits;
		total->rows_computed += part->rows_computed;
		total->rows_extended += part->rows_extended;
		total->evaluations += part->evaluations;
		total->switches += part->switches;
		total->iterations += part->iterations;
		total->unconverged += part->unconverged;
		total->in_single += part->in_single;
		total->redone += part->redone;
		total->limited += part->limited;
	}
}
