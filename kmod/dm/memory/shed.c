// SPDX-License-Identifier: GPL-2.0
#include <linux/sched.h>

#include "dm/memory/shed.h"

/* The pages that are to go are marked in their private field, for the length of mlc_shed(). */
static bool is_marked(const struct mlc_buffer *buffer)
{
	return page_private(mlc_buffer_page(buffer));
}

static void set_mark(const struct mlc_buffer *buffer, bool marked)
{
	set_page_private(mlc_buffer_page(buffer), marked);
}

static void mark_pages(const struct mlc_pool *pool, u32 pages)
{
	for (const struct mlc_buffer *buffer = pool->top; pages; buffer = buffer->next) {
		pages -= !is_marked(buffer);
		set_mark(buffer, true);
		cond_resched();
	}
}

/* Empties @from into the other two. */
static void sort_buffers(struct mlc_pool from, struct mlc_pool *marked, struct mlc_pool *others)
{
	while (from.count) {
		struct mlc_buffer *buffer = mlc_pool_take(&from);

		mlc_pool_put(is_marked(buffer) ? marked : others, buffer);
		cond_resched();
	}
}

/* The unmarked buffers suffice, as the marked pages have no more buffers than were unused. */
static void move_out(struct mlc_store *store, u32 slot, struct mlc_pool *leaving)
{
	struct mlc_page *page = &store->pages[slot];
	struct mlc_buffer *old = page->buffer;

	if (!old || !is_marked(old))
		return;
	if (mlc_slot_busy(store->engine.cache, slot) ||
	    (page->dirty && page->place == MLC_WRITING)) {
		/* An I/O is using it, so its page has to stay. */
		set_mark(old, false);
		return;
	}
	page->buffer = mlc_pool_take(&store->unused);
	*page->buffer = *old;
	mlc_pool_put(leaving, old);
}

void mlc_shed(struct mlc_store *store, u32 buffers, struct mlc_pool *surplus)
{
	struct mlc_pool unused = store->unused, leaving = {};
	u32 before = surplus->count;

	if (store->buffers <= buffers)
		return;
	mark_pages(&unused, min(store->buffers - buffers, unused.count) / MLC_BUFFERS_PER_PAGE);
	store->unused = (struct mlc_pool){};
	sort_buffers(unused, &leaving, &store->unused);
	for (u32 slot = 1; MLC_BUFFERS_PER_PAGE > 1 && slot <= store->engine.cache->index.high;
	     slot++) {
		move_out(store, slot, &leaving);
		cond_resched();
	}
	sort_buffers(leaving, surplus, &store->unused);
	store->buffers -= surplus->count - before;
	for (const struct mlc_buffer *buffer = surplus->top; buffer; buffer = buffer->next) {
		set_mark(buffer, false);
		cond_resched();
	}
}
