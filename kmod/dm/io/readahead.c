// SPDX-License-Identifier: GPL-2.0
#include <linux/log2.h>

#include "dm/io/origin.h"
#include "dm/io/readahead.h"

#define MIN_WINDOW 4U

/*
 * A block that is never asked for adds to the device's waste, and one that is
 * takes from it. The window halves with each WASTE_STEP, but still grows with
 * the stream, so a long one is read ahead again and pays the waste off.
 */
#define WASTE_PER_BLOCK 3
#define WASTE_STEP 256
#define MAX_WASTE (10 * WASTE_STEP)

/* Shards race to do this, and a lost update does no harm. */
static void add_waste(struct mlc_device *dev, int blocks)
{
	int waste = READ_ONCE(dev->readahead_waste);
	int sum = clamp(waste + blocks, 0, MAX_WASTE);

	if (sum != waste)
		WRITE_ONCE(dev->readahead_waste, sum);
}

void mlc_readahead_drop(struct mlc_shard *shard, u32 slot)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	lockdep_assert_held(&shard->lock);
	if (!page->staged)
		return;
	page->staged = false;
	shard->store.stage[page->stage_index] = MLC_NONE;
	shard->store.staged--;
	mlc_cache_unpin(shard->store.cache, slot);
}

void mlc_readahead_use(struct mlc_io *io, u32 offset)
{
	u32 slot = io->slots[offset];

	if (!(io->span.flags & MLC_WRITE)) {
		io->used_staged = true;
		/* The stream's next read needs the rest of a block that was not admitted. */
		if (mlc_access_of(&io->span, offset).flags & MLC_PARTIAL_TAIL &&
		    !mlc_slot_resident(io->shard->store.cache, slot))
			return;
		mlc_count(io->dev, MLC_STAT_READAHEAD_HITS, 1);
		add_waste(io->dev, -1);
	}
	mlc_readahead_drop(io->shard, slot);
}

/* Gives an absent block the ring's oldest place. Returns its slot, or MLC_NONE. */
static u32 stage(struct mlc_shard *shard, u64 block)
{
	struct mlc_store *store = &shard->store;
	struct mlc_cache *cache = store->cache;
	struct mlc_page *page;
	u32 slot;

	/* Pairs with mlc_store_back(). */
	if (smp_load_acquire(&store->backed) <= store->room)
		return MLC_NONE;
	slot = store->stage[store->stage_next];
	if (slot) {
		if (cache->index.entries[slot].pins > 1)
			return MLC_NONE;
		mlc_readahead_drop(shard, slot);
		add_waste(shard->dev, WASTE_PER_BLOCK);
	}
	if (mlc_index_full(&cache->index))
		return MLC_NONE;

	slot = mlc_index_add(&cache->index, block);
	mlc_cache_pin(cache, slot);
	page = mlc_page_of(shard, slot);
	mlc_page_reset(page);
	page->staged = true;
	page->stage_index = store->stage_next;
	store->stage[store->stage_next] = slot;
	store->stage_next = (store->stage_next + 1) % store->stage_size;
	store->staged++;
	return slot;
}

static u8 sectors_of(const struct mlc_io *io, u32 offset)
{
	return mlc_part_of(io->span.first + offset, 0, io->dev->sectors).mask;
}

static void ahead_plan(struct mlc_io *io)
{
	struct mlc_cache *cache = io->shard->store.cache;

	for (io->to = 0; io->to < io->span.blocks; io->to++) {
		u64 block = io->span.first + io->to;
		u32 slot = mlc_cache_find(cache, block) ? MLC_NONE : stage(io->shard, block);

		io->slots[io->to] = slot;
		if (slot) {
			mlc_cache_pin(cache, slot);
			mlc_count(io->dev, MLC_STAT_READAHEAD_PAGES, 1);
		}
	}
}

static bool ahead_issue(struct mlc_io *io)
{
	struct mlc_batch batch;

	mlc_batch_begin(&batch, io, REQ_OP_READ);
	for (u32 i = 0; i < io->to; i++)
		if (io->slots[i])
			mlc_batch_add_cached(&batch, i, sectors_of(io, i));
	return mlc_batch_end(&batch);
}

static void ahead_settle(struct mlc_io *io)
{
	for (u32 i = 0; i < io->to; i++) {
		if (!io->slots[i])
			continue;
		if (io->status) {
			mlc_readahead_drop(io->shard, io->slots[i]);
			add_waste(io->dev, WASTE_PER_BLOCK);
		} else {
			mlc_io_page(io, i)->valid = sectors_of(io, i);
		}
		mlc_cache_unpin(io->shard->store.cache, io->slots[i]);
	}
}

static void ahead_end(struct mlc_io *io)
{
	mlc_io_free(io->dev, io);
}

static const struct mlc_io_ops ahead_ops = {
	.exclusive = true,
	.plan = ahead_plan,
	.issue = ahead_issue,
	.settle = ahead_settle,
	.end = ahead_end,
};

/* Blocks @first to @end lie in one extent. */
static void read_extent(struct mlc_device *dev, u64 first, u64 end)
{
	struct mlc_shard *shard = mlc_shard_for(dev, first);
	struct mlc_io *io;

	/* The reader is about to need what is here already, so keep it out of our range. */
	spin_lock(&shard->lock);
	while (first < end && mlc_cache_find(shard->store.cache, first))
		first++;
	spin_unlock(&shard->lock);
	if (first == end)
		return;

	io = mlc_io_alloc(dev, false);
	if (!io)
		return;
	io->span = (struct mlc_span){ .first = first, .blocks = end - first };
	mlc_io_init(io, dev, &ahead_ops, NULL);
	mlc_io_run(io);
}

/* A power of two, or 0. The ring holds two windows for each of two streams. */
static u32 window_for(const struct mlc_io *io)
{
	u32 most = mlc_limit(io->dev, MLC_READAHEAD_KB) / (MLC_BLOCK_BYTES / 1024);
	u32 earned = 2 * (io->span.run + io->span.blocks);

	earned >>= READ_ONCE(io->dev->readahead_waste) / WASTE_STEP;
	most = min(most, io->shard->store.stage_size / 4);
	if (!most || !io->span.run || earned <= MIN_WINDOW)
		return 0;
	return rounddown_pow_of_two(min(earned, most));
}

void mlc_readahead(struct mlc_io *io)
{
	u64 next = io->span.first + io->span.blocks;
	u32 window = window_for(io);
	u64 end;

	/* The kernel reads ahead for those who go through its page cache. */
	if (!window || io->span.flags & MLC_READAHEAD || io->to < io->span.blocks)
		return;
	/* While the stream is being served, top up once in each window. */
	if (!io->needs_origin && round_down(next, window) <= io->span.first)
		return;

	end = min_t(u64, round_down(next, window) + 2 * window,
		    DIV_ROUND_UP_ULL(io->dev->sectors, MLC_BLOCK_SECTORS));
	while (next < end) {
		u64 stop = min(end, round_up(next + 1, MLC_EXTENT_BLOCKS));

		read_extent(io->dev, next, stop);
		next = stop;
	}
}
