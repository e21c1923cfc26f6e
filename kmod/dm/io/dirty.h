/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard's dirty pages: how many may exist, where each one waits, and when it is due.
 *
 * Time is a count of epochs. A flush or a tick of the expiry timer begins a new one, and a page
 * carries the epoch in which it became dirty. So pages are made due without visiting any.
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
	u32 reserved; /* of writes that are being copied in */
	u32 failed; /* of the pages */
	u32 limit; /* on pages + reserved */
	u32 watermark; /* cleaning starts above this many queued pages, and ends at half */

	u32 epoch;
	u32 due_epoch; /* queued pages from before it are to be written */
	u32 queued; /* pages in MLC_QUEUED */
	u32 young; /* those of them from this epoch */
	u32 due; /* those of them that are to be written */
	u32 awaited; /* pages that discards wait for */
	u8 turn; /* the one that is open */

	bool cleaning;
	u64 evicted_from; /* the block at which the next search of each tree starts */
	u64 retry_from; /* U64_MAX while parked pages stay parked */
	bool retry_again; /* a flush has come since that pass over them began */

	/* The writeback worker reads these without the lock, as hints. */
	bool urgent; /* mlc_claim_urgent() may find something */
	bool pressing; /* and that holds up other requests */
	bool wanted; /* mlc_claim_at() would find something, somewhere */
	bool available; /* it would if it were asked for any page */
};

/* Follows a change of the device's limits, the shard's size, or its being frozen. */
void mlc_dirty_review(struct mlc_shard *shard);

/* A write reserves its pages before it copies its data in, and then adds the sectors. */
void mlc_dirty_reserve(struct mlc_shard *shard, u32 pages);
void mlc_dirty_add(struct mlc_shard *shard, u32 slot, u8 sectors, u8 owner);
void mlc_dirty_unreserve(struct mlc_shard *shard, u32 pages);

/* These sectors need no writing any more. That may free the slot, unless it is pinned. */
void mlc_dirty_clear(struct mlc_shard *shard, u32 slot, u8 sectors);

/* Takes a dirty page out of the cache, with all its data. */
void mlc_dirty_drop(struct mlc_shard *shard, u32 slot);

/* Has the page written soon. It counts in dirty->awaited until that has been tried. */
void mlc_dirty_await(struct mlc_shard *shard, u32 slot);
void mlc_dirty_evicted(struct mlc_shard *shard, u32 slot);
void mlc_dirty_failed(struct mlc_shard *shard, u32 slot);

/* For a flush. Every page is now due, and later ones join @turn. */
void mlc_dirty_open_turn(struct mlc_shard *shard, u8 turn);

/* Pages that have now seen two ticks are due. */
void mlc_dirty_tick(struct mlc_shard *shard);

/* Begins a pass over the parked pages. Returns false if the last one has yet to end. */
bool mlc_dirty_retry(struct mlc_shard *shard);

/* For those who claim pages: these move one, and then set the hints for the writeback worker. */
void mlc_dirty_move(struct mlc_shard *shard, u32 slot, enum mlc_place place);
void mlc_dirty_update(struct mlc_shard *shard);

static inline bool mlc_dirty_is_due(const struct mlc_dirty *dirty, const struct mlc_page *page)
{
	return (s32)(page->epoch - dirty->due_epoch) < 0;
}

static inline bool mlc_dirty_has_room(const struct mlc_dirty *dirty, u32 pages)
{
	return !pages || dirty->pages + dirty->reserved + pages <= dirty->limit;
}

#endif
