/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache of kernel rows, which all the solvers of a run share.
 *
 * The distinct samples, called items, are numbered by group: by class for
 * one-against-one, else all in one. What is cached is one item's kernel values
 * against one group, so that solvers with a class in common share that part.
 *
 * A row never changes once it is ready. It has the first so many of its group's
 * columns in some order: either the group's own, which any solver can use, or
 * one that a solver made when it shrank its problem.
 */
#ifndef MLC_SVM_CACHE_H
#define MLC_SVM_CACHE_H

#include <stdatomic.h>

#include "lib/mlcache.h"
#include "svm/kernels/kernel.h"

#define SVM_GROUP_ORDER 0

struct svm_row {
	u64 order;
	u32 length;
	bool single; /* its dot products were taken in single precision */
	atomic_bool ready;
	u8 cells[] __attribute__((aligned(16))); /* padded, so that whole vectors can be read */
};

struct svm_store {
	const struct svm_space *space; /* whose points are the items */
	u32 nr_items, nr_groups;
	const u32 *group_start; /* group g is items group_start[g] to group_start[g + 1] */
	bool revisits; /* several solvers will have the same groups */

	const char *policy;
	struct mlcache *cache; /* NULL if nothing is cached */
	u32 partitions;
	u64 interval; /* accesses between checkpoints */
	atomic_ullong since_checkpoint;
	atomic_ullong last_order;
};

/* Makes the cache. The members up to revisits must be set. Returns 0, or reports and returns -1. */
int svm_store_open(struct svm_store *store, const struct svm_params *params);

/* Adds the cache's switches to @stats, unless that is NULL. */
void svm_store_close(struct svm_store *store, struct svm_stats *stats);

/* A pinned row for the caller to fill, in place of any other, or NULL if it is not admitted. */
const struct mlcache_object *svm_store_add(struct svm_store *store, u64 key, u64 order, u32 length,
					   bool single);

/* Counts accesses toward the next checkpoint. */
void svm_store_tick(struct svm_store *store, u32 accesses);

/* Adds @part to @total, under a lock. */
void svm_stats_add(struct svm_stats *total, const struct svm_stats *part);

static inline u64 svm_store_key(const struct svm_store *store, u32 item, u32 group)
{
	return (u64)group * store->nr_items + item;
}

#endif
