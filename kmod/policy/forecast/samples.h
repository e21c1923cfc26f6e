/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The accesses that a shard learns from.
 *
 * A sample waits in the queue of one bin after another. The model is told of
 * the block's return at once, and of each bin that ends without one. So every
 * bin counts once for each sample that reaches it, and what is learned depends
 * neither on what was evicted nor on what the ghosts remember.
 */
#ifndef MLC_FORECAST_SAMPLES_H
#define MLC_FORECAST_SAMPLES_H

#include "core/cache.h"
#include "policy/forecast/model.h"

/* A miss says more about what to keep, so it is this many times as likely to be sampled. */
#define FC_HITS_PER_MISS 4

struct fc_queue {
	u32 head;
	u32 tail;
	u32 count;
};

struct fc_samples {
	struct fc_sample *all; /* indexed from 1, as 0 stands for none */
	u32 *buckets; /* a hash table of the samples whose block has not returned */
	u32 size;
	u32 free;
	s32 countdown; /* hits until the next is taken */
	u32 due; /* when to look at the queues again */
	u64 random;
	struct fc_queue queues[FC_BINS];
};

/* Returns 0 or -ENOMEM. */
int fc_samples_init(struct fc_samples *samples, struct mlc_cache *cache);

/* Call this once for each access. If it returns true, call fc_samples_add(). */
static inline bool fc_samples_want(struct fc_samples *samples, bool miss)
{
	samples->countdown -= miss ? FC_HITS_PER_MISS : 1;
	return samples->countdown < 0;
}

/*
 * Takes a sample, and draws the time of the next. About one miss in @interval is sampled, and more
 * while the model is new.
 */
void fc_samples_add(struct fc_samples *samples, struct mlc_cache *cache, u64 block,
		    const struct fc_rows *rows, u32 now, u32 interval);

/* Reports an access to @block. It is needed only if the last one may have been sampled. */
void fc_samples_return(struct fc_samples *samples, struct mlc_cache *cache, u64 block, u32 now);

static inline bool fc_samples_due(const struct fc_samples *samples, u32 now)
{
	return (s32)(now - samples->due) >= 0;
}

/* Trains on a few of the samples whose bin has ended. */
void fc_samples_learn(struct fc_samples *samples, struct mlc_cache *cache, u32 now);

#endif
