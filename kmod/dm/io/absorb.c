// SPDX-License-Identifier: GPL-2.0
#include "dm/io/absorb.h"

/* A write of at most this many blocks that continues no stream is light. */
#define LIGHT_BLOCKS 4U

static bool is_light(const struct mlc_span *span)
{
	return !span->run && span->blocks <= LIGHT_BLOCKS;
}

static sector_t *through_note(struct mlc_device *dev, sector_t end)
{
	return &dev->through_ends[hash_64(end, MLC_THROUGH_NOTE_BITS)];
}

/* These notes take no lock. A race or a collision only changes the way that one write takes. */
void mlc_absorb_note_through(struct mlc_io *io)
{
	if (READ_ONCE(io->dev->mode) == MLC_WRITEBACK)
		WRITE_ONCE(*through_note(io->dev, io->end), io->end);
}

void mlc_absorb_note_done(struct mlc_io *io, bool failed)
{
	const struct mlc_amount written = { 1, io->plan.span.blocks };
	sector_t *note = through_note(io->dev, io->end);

	if (READ_ONCE(*note) == io->end)
		WRITE_ONCE(*note, 0);
	if (!failed)
		mlc_owner_earn(&io->dev->owners, io->owner, written,
			       mlc_limit(io->dev, MLC_FLUSH_TARGET_MS) / 2);
}

/* The origin merges such writes. Absorbing some of them would cut its requests into pieces. */
static bool continues_a_write_in_flight(const struct mlc_io *io)
{
	return io->start && READ_ONCE(*through_note(io->dev, io->start)) == io->start;
}

/* Returns true if the write would make any sector dirty, and counts the pages that it would. */
static bool adds_dirt(const struct mlc_io *io, u32 *pages)
{
	u8 sectors = 0;

	for (u32 i = 0; i < io->plan.span.blocks; i++) {
		u8 dirty = mlc_page_of(io->shard, io->plan.slots[i])->dirty;

		sectors |= mlc_plan_asked(&io->plan, i) & ~dirty;
		*pages += !dirty;
	}
	return sectors;
}

static bool throttle(struct mlc_io *io)
{
	io->throttled = true;
	WRITE_ONCE(io->dev->meter.pace.throttled, true);
	mlc_count(io->dev, MLC_STAT_THROTTLED_WRITES, 1);
	return false;
}

bool mlc_may_absorb(struct mlc_io *io)
{
	struct mlc_device *dev = io->dev;
	u32 pages = 0;
	int owner;

	lockdep_assert_held(&io->shard->lock);
	if (!adds_dirt(io, &pages))
		return true;
	if (!mlc_dirty_has_room(&io->shard->dirty, pages))
		return throttle(io);
	/* The write's own cost is left out, or small writes would crowd out large ones. */
	if (!mlc_meter_affords(&dev->meter, mlc_writeback_backlog_ns(dev),
			       is_light(&io->plan.span))) {
		mlc_writeback_review(dev);
		return throttle(io);
	}
	if (continues_a_write_in_flight(io))
		return false;

	owner = mlc_owner_get(&dev->owners, io->bio);
	if (owner < 0)
		return throttle(io);
	io->owner = owner;
	if (mlc_limit(dev, MLC_FLUSH_TARGET_MS) && mlc_owner_at_limit(&dev->owners, owner, pages)) {
		/* The owner earns more only when its pages are written. */
		mlc_writeback_clean(dev, mlc_writeback_backlog_ns(dev) / 2);
		return throttle(io);
	}
	return true;
}

void mlc_absorb_declined(struct mlc_io *io)
{
	const struct mlc_store *store = &io->shard->store;
	struct mlc_cache *cache = mlc_cache_of(io->shard);
	struct mlc_plan *plan = &io->plan;

	if (!is_light(&plan->span))
		return;
	for (u32 i = 0; i < plan->span.blocks; i++) {
		/* The buffers that are left after the resident blocks have theirs are for this. */
		if (plan->slots[i] || !store->unused.count ||
		    cache->index.count - cache->resident >= store->buffers - cache->capacity)
			continue;
		plan->slots[i] = mlc_cache_stage(cache, plan->span.first + i);
		if (!plan->slots[i])
			return;
		mlc_cache_set_dirty(cache, plan->slots[i], true);
		mlc_cache_unstage(cache, plan->slots[i]);
	}
}
