// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"

static bool older(u32 epoch, u32 than)
{
	return (s32)(epoch - than) < 0;
}

/* Sets the hints for the writeback worker. */
static void update(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;
	/* Failed pages use up the limit, so no others may rest beside them. */
	u32 watermark = dirty->failed ? 0 : dirty->watermark;
	bool urgent, wanted, news;

	lockdep_assert_held(&shard->lock);
	dirty->cleaning = dirty->queued > (dirty->cleaning ? watermark / 2 : watermark);
	urgent = !shard->frozen &&
		 (shard->store.trees[MLC_EVICTED].count || dirty->retry_from != U64_MAX);
	wanted = !shard->frozen && (dirty->cleaning || dirty->due);
	news = (urgent && !dirty->urgent) || (wanted && !dirty->wanted);
	WRITE_ONCE(dirty->urgent, urgent);
	WRITE_ONCE(dirty->wanted, wanted);
	if (news)
		mlc_writeback_wake(shard->dev);
}

static u32 percent_of(const struct mlc_shard *shard, enum mlc_limit limit)
{
	u32 percent = mlc_limit(shard->dev, limit);

	/* Lingering pages come on top of the capacity, and 100 means no limit. */
	if (percent == 100)
		return U32_MAX;
	return div_u64((u64)shard->store.cache->capacity * percent, 100);
}

void mlc_dirty_review(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->limit = max(percent_of(shard, MLC_DIRTY_RATIO), 1U);
	dirty->watermark = min(percent_of(shard, MLC_DIRTY_BACKGROUND_RATIO), dirty->limit - 1);
	update(shard);
}

static void leave_place(struct mlc_shard *shard, u32 slot)
{
	const struct mlc_page *page = mlc_page_of(shard, slot);
	struct mlc_dirty *dirty = &shard->dirty;

	if (page->place < MLC_NR_TREES)
		mlc_tree_del(&shard->store.trees[page->place], slot);
	if (page->place == MLC_QUEUED) {
		dirty->queued--;
		dirty->young -= page->epoch == dirty->epoch;
		dirty->due -= older(page->epoch, dirty->due_epoch);
	}
}

static void enter_place(struct mlc_shard *shard, u32 slot, enum mlc_place place)
{
	mlc_page_of(shard, slot)->place = place;
	if (place < MLC_NR_TREES)
		mlc_tree_add(&shard->store.trees[place], slot);
}

static void move(struct mlc_shard *shard, u32 slot, enum mlc_place place)
{
	leave_place(shard, slot);
	enter_place(shard, slot, place);
}

/* If the last flush waits for this page, it now has its answer. */
static void answer_flush(struct mlc_shard *shard, const struct mlc_page *page, bool failed)
{
	struct mlc_dirty *dirty = &shard->dirty;

	if (!dirty->owed || !older(page->epoch, dirty->flush_epoch))
		return;
	dirty->flush_failed |= failed;
	WRITE_ONCE(dirty->owed, dirty->owed - 1);
	if (!dirty->owed)
		wake_up(&shard->wait);
}

void mlc_dirty_reserve(struct mlc_shard *shard, u32 slot)
{
	if (mlc_slot_dirty(shard->store.cache, slot))
		return;
	mlc_cache_set_dirty(shard->store.cache, slot, true);
	shard->dirty.reserved++;
}

void mlc_dirty_add(struct mlc_shard *shard, u32 slot, u8 sectors)
{
	struct mlc_page *page = mlc_page_of(shard, slot);
	struct mlc_dirty *dirty = &shard->dirty;
	bool was_dirty = page->dirty;

	page->valid |= sectors;
	page->dirty |= sectors;
	if (was_dirty)
		return;

	dirty->reserved--;
	WRITE_ONCE(dirty->pages, dirty->pages + 1);
	page->epoch = dirty->epoch;
	if (mlc_slot_resident(shard->store.cache, slot)) {
		enter_place(shard, slot, MLC_QUEUED);
		dirty->queued++;
		if (!dirty->young++)
			mlc_writeback_start_timer(shard->dev);
	} else {
		enter_place(shard, slot, MLC_EVICTED);
	}
	update(shard);
}

void mlc_dirty_clear(struct mlc_shard *shard, u32 slot, u8 sectors)
{
	struct mlc_page *page = mlc_page_of(shard, slot);
	struct mlc_dirty *dirty = &shard->dirty;

	if (!page->dirty)
		return;
	page->dirty &= ~sectors;
	if (page->dirty)
		return;

	leave_place(shard, slot);
	answer_flush(shard, page, false);
	WRITE_ONCE(dirty->pages, dirty->pages - 1);
	dirty->failed -= page->failed;
	page->failed = false;
	mlc_cache_set_dirty(shard->store.cache, slot, false);
	update(shard);
}

void mlc_dirty_evicted(struct mlc_shard *shard, u32 slot)
{
	const struct mlc_page *page = mlc_page_of(shard, slot);

	/* A reserved page finds its place in mlc_dirty_add(). */
	if (page->dirty && page->place == MLC_QUEUED) {
		move(shard, slot, MLC_EVICTED);
		update(shard);
	}
}

void mlc_dirty_failed(struct mlc_shard *shard, u32 slot)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	move(shard, slot, MLC_PARKED);
	answer_flush(shard, page, true);
	page->epoch = shard->dirty.epoch;
	shard->dirty.failed += !page->failed;
	page->failed = true;
	update(shard);
}

void mlc_dirty_retry(struct mlc_shard *shard)
{
	if (shard->dirty.failed)
		shard->dirty.retry_from = 0;
	update(shard);
}

void mlc_dirty_begin_flush(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->epoch++;
	dirty->due_epoch = dirty->epoch;
	dirty->flush_epoch = dirty->epoch;
	dirty->due = dirty->queued;
	dirty->young = 0;
	WRITE_ONCE(dirty->owed, dirty->pages);
	dirty->flush_failed = false;
	mlc_dirty_retry(shard);
}

void mlc_dirty_tick(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->due_epoch = dirty->epoch++;
	dirty->due = dirty->queued - dirty->young;
	dirty->young = 0;
	update(shard);
}

static bool claim_block(struct mlc_shard *shard, u64 block)
{
	u32 slot = mlc_cache_find(shard->store.cache, block);
	const struct mlc_page *page = mlc_page_of(shard, slot);

	if (!page->dirty || (page->place != MLC_QUEUED && page->place != MLC_EVICTED))
		return false;
	move(shard, slot, MLC_CLAIMED);
	return true;
}

/*
 * Claims @slot and its dirty neighbours on both sides. Returns the block after
 * them. A parked page goes alone, so that a bad sector holds up no other page.
 */
static u64 claim_run(struct mlc_shard *shard, u32 slot, struct mlc_run *run)
{
	bool alone = mlc_page_of(shard, slot)->place == MLC_PARKED;
	u64 first = mlc_slot_block(shard->store.cache, slot);
	u64 end = first + 1;

	move(shard, slot, MLC_CLAIMED);
	while (!alone && (first & (MLC_EXTENT_BLOCKS - 1)) && claim_block(shard, first - 1))
		first--;
	while (!alone && (end & (MLC_EXTENT_BLOCKS - 1)) && claim_block(shard, end))
		end++;
	*run = (struct mlc_run){ .first = first, .blocks = end - first };
	return end;
}

bool mlc_dirty_claim_urgent(struct mlc_shard *shard, struct mlc_run *run)
{
	const struct mlc_tree *evicted = &shard->store.trees[MLC_EVICTED];
	struct mlc_dirty *dirty = &shard->dirty;
	u32 slot;

	if (!dirty->urgent)
		return false;
	/* Retries go first: a pass over them ends, and evictions need not. */
	slot = mlc_tree_ceiling(&shard->store.trees[MLC_PARKED], dirty->retry_from);
	dirty->retry_from = slot ? claim_run(shard, slot, run) : U64_MAX;
	if (!slot && evicted->count) {
		slot = mlc_tree_ceiling(evicted, dirty->evicted_from);
		if (!slot)
			slot = mlc_tree_ceiling(evicted, 0);
		dirty->evicted_from = claim_run(shard, slot, run);
	}
	update(shard);
	return slot;
}

bool mlc_dirty_claim_at(struct mlc_shard *shard, u64 *position, struct mlc_run *run)
{
	const struct mlc_tree *queue = &shard->store.trees[MLC_QUEUED];
	const struct mlc_cache *cache = shard->store.cache;
	struct mlc_dirty *dirty = &shard->dirty;
	const struct mlc_page *page;
	bool claimed = false;
	u64 next = *position;
	u32 slot;

	if (!dirty->wanted)
		return false;
	slot = mlc_cache_find(cache, next++);
	page = mlc_page_of(shard, slot);
	if (page->dirty && page->place == MLC_QUEUED &&
	    (dirty->cleaning || older(page->epoch, dirty->due_epoch))) {
		next = claim_run(shard, slot, run);
		claimed = true;
		update(shard);
	}
	slot = mlc_tree_ceiling(queue, next);
	*position = slot ? mlc_slot_block(cache, slot) : U64_MAX;
	return claimed;
}
