// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"
#include "engine/plan.h"

/* Returns true if the hint has just become true. */
static bool set_hint(const struct mlc_shard *shard, bool *hint, bool value)
{
	bool old = *hint;

	value = value && !shard->frozen;
	WRITE_ONCE(*hint, value);
	return value && !old;
}

void mlc_dirty_update(struct mlc_shard *shard)
{
	const struct mlc_store *store = &shard->store;
	struct mlc_dirty *dirty = &shard->dirty;
	/* Failed pages use up the limit, so no others may rest beside them. */
	u32 watermark = dirty->failed ? 0 : dirty->watermark;
	u32 evicted = store->trees[MLC_EVICTED].count;
	bool news;

	lockdep_assert_held(&shard->lock);
	dirty->cleaning = dirty->queued > (dirty->cleaning ? watermark / 2 : watermark);
	/* Beyond this, lingering pages take the buffers of resident ones. */
	news = set_hint(shard, &dirty->pressing,
			store->trees[MLC_AWAITED].count ||
				evicted > store->room - mlc_cache_of(shard)->capacity);
	news |= set_hint(shard, &dirty->urgent,
			 dirty->pressing || evicted || dirty->retry_from != U64_MAX);
	news |= set_hint(shard, &dirty->wanted, dirty->cleaning || dirty->due);
	if (set_hint(shard, &dirty->available, dirty->queued))
		news |= READ_ONCE(shard->dev->writeback.cleaning);
	if (news)
		mlc_writeback_wake(shard->dev);
}

static u32 percent_of(const struct mlc_shard *shard, enum mlc_limit limit)
{
	u32 percent = mlc_limit(shard->dev, limit);

	/* Lingering pages come on top of the capacity, and 100 allows those too. */
	if (percent == 100)
		return shard->store.room;
	return div_u64((u64)mlc_cache_of(shard)->capacity * percent, 100);
}

void mlc_dirty_review(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->limit = max(percent_of(shard, MLC_DIRTY_RATIO), 1U);
	dirty->watermark = min(percent_of(shard, MLC_DIRTY_BACKGROUND_RATIO), dirty->limit - 1);
	mlc_dirty_update(shard);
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
		dirty->due -= mlc_dirty_is_due(dirty, page);
	}
}

static void enter_place(struct mlc_shard *shard, u32 slot, enum mlc_place place)
{
	mlc_page_of(shard, slot)->place = place;
	if (place < MLC_NR_TREES)
		mlc_tree_add(&shard->store.trees[place], slot);
}

void mlc_dirty_move(struct mlc_shard *shard, u32 slot, enum mlc_place place)
{
	leave_place(shard, slot);
	enter_place(shard, slot, place);
}

/* If a discard waits for this page, it now has its answer. */
static void answer_discard(struct mlc_shard *shard, struct mlc_page *page)
{
	if (!page->awaited)
		return;
	page->awaited = false;
	WRITE_ONCE(shard->dirty.awaited, shard->dirty.awaited - 1);
	if (!shard->dirty.awaited)
		wake_up(&shard->wait);
}

void mlc_dirty_reserve(struct mlc_shard *shard, u32 pages)
{
	WRITE_ONCE(shard->dirty.reserved, shard->dirty.reserved + pages);
}

void mlc_dirty_unreserve(struct mlc_shard *shard, u32 pages)
{
	WRITE_ONCE(shard->dirty.reserved, shard->dirty.reserved - pages);
	if (!shard->dirty.reserved && atomic_read(&shard->dev->write_through))
		wake_up(&shard->wait);
}

/* Whether the block has this @sector dirty for this @owner, so that a run goes on into it. */
static bool run_reaches(const struct mlc_shard *shard, u64 block, u8 sector, u8 owner)
{
	const struct mlc_page *page =
		mlc_page_of(shard, mlc_cache_find(mlc_cache_of(shard), block));

	return page->dirty & sector && page->owner == owner;
}

/* Keeps count of the runs of dirty sectors, each of which will be a request to the origin. */
static void set_sectors(struct mlc_shard *shard, u32 slot, u8 sectors)
{
	const u8 first = BIT(0), last = BIT(MLC_BLOCK_SECTORS - 1);
	u64 block = mlc_slot_block(mlc_cache_of(shard), slot);
	struct mlc_page *page = mlc_page_of(shard, slot);
	int runs = (int)mlc_runs_in(sectors) - (int)mlc_runs_in(page->dirty);
	u8 changed = page->dirty ^ sectors;

	if (changed & first && block % MLC_EXTENT_BLOCKS &&
	    run_reaches(shard, block - 1, last, page->owner))
		runs += sectors & first ? -1 : 1;
	if (changed & last && (block + 1) % MLC_EXTENT_BLOCKS &&
	    run_reaches(shard, block + 1, first, page->owner))
		runs += sectors & last ? -1 : 1;
	page->dirty = sectors;
	if (!runs)
		return;
	atomic_add(runs, &shard->dev->writeback.runs);
	mlc_owner_add_runs(&shard->dev->owners, page->owner, runs);
}

void mlc_dirty_add(struct mlc_shard *shard, u32 slot, u8 sectors, u8 owner)
{
	struct mlc_page *page = mlc_page_of(shard, slot);
	struct mlc_dirty *dirty = &shard->dirty;

	if (page->dirty) {
		set_sectors(shard, slot, page->dirty | sectors);
		return;
	}
	page->owner = owner;
	mlc_owner_hold(&shard->dev->owners, owner);
	set_sectors(shard, slot, sectors);
	mlc_cache_set_dirty(mlc_cache_of(shard), slot, true);
	dirty->pages++;
	atomic_inc(&shard->dev->writeback.pages);
	page->epoch = dirty->epoch;
	page->turn = dirty->turn;
	mlc_turn_join(shard->dev, page->turn);
	if (mlc_slot_resident(mlc_cache_of(shard), slot)) {
		enter_place(shard, slot, MLC_QUEUED);
		dirty->queued++;
		if (!dirty->young++)
			mlc_writeback_start_timer(shard->dev);
	} else {
		enter_place(shard, slot, MLC_EVICTED);
	}
	mlc_dirty_update(shard);
}

void mlc_dirty_clear(struct mlc_shard *shard, u32 slot, u8 sectors)
{
	struct mlc_page *page = mlc_page_of(shard, slot);
	struct mlc_dirty *dirty = &shard->dirty;

	if (!page->dirty)
		return;
	set_sectors(shard, slot, page->dirty & ~sectors);
	if (page->dirty)
		return;

	leave_place(shard, slot);
	dirty->pages--;
	atomic_dec(&shard->dev->writeback.pages);
	dirty->failed -= page->failed;
	page->failed = false;
	mlc_turn_leave(shard->dev, page->turn);
	answer_discard(shard, page);
	mlc_owner_put(&shard->dev->owners, page->owner);
	mlc_cache_set_dirty(mlc_cache_of(shard), slot, false);
	mlc_dirty_update(shard);
}

void mlc_dirty_drop(struct mlc_shard *shard, u32 slot)
{
	mlc_cache_pin(mlc_cache_of(shard), slot);
	mlc_dirty_clear(shard, slot, U8_MAX);
	mlc_engine_forget(mlc_engine_of(shard), slot, U8_MAX);
	mlc_cache_unpin(mlc_cache_of(shard), slot);
}

void mlc_dirty_await(struct mlc_shard *shard, u32 slot)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	WRITE_ONCE(shard->dirty.awaited, shard->dirty.awaited + !page->awaited);
	page->awaited = true;
	if (page->place < MLC_NR_TREES) {
		mlc_dirty_move(shard, slot, MLC_AWAITED);
		mlc_dirty_update(shard);
	}
}

void mlc_dirty_evicted(struct mlc_shard *shard, u32 slot)
{
	const struct mlc_page *page = mlc_page_of(shard, slot);

	/* A page that is still being copied in finds its place in mlc_dirty_add(). */
	if (page->dirty && page->place == MLC_QUEUED) {
		mlc_dirty_move(shard, slot, MLC_EVICTED);
		mlc_dirty_update(shard);
	}
}

void mlc_dirty_failed(struct mlc_shard *shard, u32 slot)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	mlc_dirty_move(shard, slot, MLC_PARKED);
	mlc_turn_fail(shard->dev, page->turn, shard->dirty.turn);
	page->turn = shard->dirty.turn;
	answer_discard(shard, page);
	shard->dirty.failed += !page->failed;
	page->failed = true;
	mlc_dirty_update(shard);
}

/* A pass is never cut short. If the origin fails slowly, its last pages would never be reached. */
bool mlc_dirty_retry(struct mlc_shard *shard)
{
	if (shard->dirty.retry_from != U64_MAX)
		return false;
	if (shard->dirty.failed)
		shard->dirty.retry_from = 0;
	mlc_dirty_update(shard);
	return true;
}

void mlc_dirty_open_turn(struct mlc_shard *shard, u8 turn)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->turn = turn;
	dirty->due_epoch = ++dirty->epoch;
	dirty->due = dirty->queued;
	dirty->young = 0;
	dirty->retry_again = !mlc_dirty_retry(shard);
	mlc_dirty_update(shard);
}

void mlc_dirty_tick(struct mlc_shard *shard)
{
	struct mlc_dirty *dirty = &shard->dirty;

	dirty->due_epoch = dirty->epoch++;
	dirty->due = dirty->queued - dirty->young;
	dirty->young = 0;
	mlc_dirty_update(shard);
}
