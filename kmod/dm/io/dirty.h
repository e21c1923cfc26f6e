/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard's dirty pages: how many may exist, and which are to be written next.
 *
 * Time is a count of epochs. A flush or a tick of the expiry timer begins a new
 * one, and a page carries the epoch in which it became dirty. So a flush knows
 * the pages that it is owed from those written after it, without visiting any.
 *
 * All these functions need the shard's lock. They wake the writeback worker
 * when they give it something to do.
 */
#ifndef MLC_DM_IO_DIRTY_H
#define MLC_DM_IO_DIRTY_H

#include "dm/io/store.h"

struct mlc_shard;

struct mlc_dirty {
	u32 pages; /* with dirty sectors */
	u32 reserved; /* about to have them */
	u32 failed; /* of the pages */
	u32 limit; /* on pages + reserved */
	u32 watermark; /* cleaning starts above this many queued pages, and ends at half */

	u32 epoch;
	u32 due_epoch; /* queued pages from before it are to be written */
	u32 flush_epoch; /* pages from before it are owed to the last flush */
	u32 queued; /* pages in MLC_QUEUED */
	u32 young; /* those of them from this epoch */
	u32 due; /* those of them that are to be written */
	u32 owed;
	bool flush_failed; /* an owed page could not be written */

	bool cleaning;
	u64 evicted_from; /* the block at which the next search of each tree starts */
	u64 retry_from; /* U64_MAX while parked pages stay parked */

	/* The writeback worker reads these without the lock, as hints. */
	bool urgent; /* mlc_dirty_claim_urgent() may find something */
	bool wanted; /* mlc_dirty_claim_at() would, somewhere */
};

/* Neighbouring blocks of one extent, whose pages are now MLC_CLAIMED. */
struct mlc_run {
	u64 first;
	u32 blocks;
};

/* Follows a change of the device's limits, the shard's size, or its being frozen. */
void mlc_dirty_review(struct mlc_shard *shard);

/* A write reserves a slot before it copies its data in, and then adds the sectors. */
void mlc_dirty_reserve(struct mlc_shard *shard, u32 slot);
void mlc_dirty_add(struct mlc_shard *shard, u32 slot, u8 sectors);

/* These sectors need no writing any more. That may free the slot, unless it is pinned. */
void mlc_dirty_clear(struct mlc_shard *shard, u32 slot, u8 sectors);
void mlc_dirty_evicted(struct mlc_shard *shard, u32 slot);
void mlc_dirty_failed(struct mlc_shard *shard, u32 slot);

void mlc_dirty_begin_flush(struct mlc_shard *shard);

/* Pages that have now seen two ticks are due. */
void mlc_dirty_tick(struct mlc_shard *shard);
void mlc_dirty_retry(struct mlc_shard *shard);

/* Claims evicted pages, or parked ones whose time has come. */
bool mlc_dirty_claim_urgent(struct mlc_shard *shard, struct mlc_run *run);

/*
 * One step of a sweep. If the block at @position is to be written, claims it
 * and its neighbours. Moves @position to the next queued block, or U64_MAX.
 */
bool mlc_dirty_claim_at(struct mlc_shard *shard, u64 *position, struct mlc_run *run);

static inline bool mlc_dirty_at_limit(const struct mlc_dirty *dirty)
{
	return dirty->pages + dirty->reserved >= dirty->limit;
}

/* At the limit with nothing that can be cleaned, so that waiting would not help. */
static inline bool mlc_dirty_stuck(const struct mlc_dirty *dirty)
{
	return mlc_dirty_at_limit(dirty) && dirty->pages + dirty->reserved == dirty->failed;
}

#endif
