// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/kernels/simd.h"
#include "svm/parallel.h"
#include "svm/solver/view.h"
#include "util/report.h"

/* A kernel value costs an operation for each feature, and about this many more. */
#define VALUE_COST 20

/* A problem whose rows cost fewer operations than this is solved on one thread. */
#define SMALL_ROW_COST 50000

static void add_order(struct svm_part *part, u64 id)
{
	struct svm_order *order = &part->orders[part->nr_orders++];

	order->id = id;
	order->position = xcalloc(part->size, sizeof(*order->position));
	order->reach = xcalloc(DIV_ROUND_UP(part->size, SVM_TILE), sizeof(*order->reach));
	for (u32 at = 0; at < part->size; at++)
		order->position[at] = at;
}

static void drop_order(struct svm_part *part, u32 index)
{
	struct svm_order *order = &part->orders[index];

	free(order->position);
	free(order->reach);
	memmove(order, order + 1, (--part->nr_orders - index) * sizeof(*order));
}

/* Whether it would be solved before other threads had been of much help. */
static bool is_small(const struct svm_view *view)
{
	return view->size * (svm_space_row_cost(view->store->space) + VALUE_COST) < SMALL_ROW_COST;
}

void svm_view_init(struct svm_view *view, struct svm_store *store, const u32 *groups, u32 count)
{
	*view = (struct svm_view){ .store = store, .nr_parts = count };
	for (u32 i = 0; i < count; i++) {
		struct svm_part *part = &view->parts[i];
		u32 start = store->group_start[groups[i]];

		part->group = groups[i];
		part->first = view->size;
		part->size = part->ends[0] = store->group_start[groups[i] + 1] - start;
		part->items = xcalloc(part->size, sizeof(*part->items));
		for (u32 at = 0; at < part->size; at++)
			part->items[at] = start + at;
		add_order(part, SVM_GROUP_ORDER);
		view->size += part->size;
	}
	for (u32 i = 0; i < count; i++)
		view->parts[i].discard = xcalloc(view->size, sizeof(bool));
	view->f = xcalloc(view->size, sizeof(*view->f));

	view->threads = is_small(view) ? 1 : svm_free_threads();
	view->workers = xcalloc(view->threads, sizeof(*view->workers));
	for (u32 i = 0; i < view->threads; i++) {
		view->workers[i] = svm_alloc(sizeof(struct svm_worker), 1);
		view->workers[i]->tile = svm_tile_create(store->space);
	}
	svm_view_set_single(view, svm_space_has_single(store->space));
}

void svm_view_set_single(struct svm_view *view, bool single)
{
	view->single = single;
	for (u32 i = 0; i < view->threads; i++)
		view->workers[i]->tile->single = single;
}

static void free_part(struct svm_view *view, struct svm_part *part)
{
	struct svm_store *store = view->store;

	for (u32 column = 0; column < view->size; column++) {
		if (part->discard[column])
			mlcache_remove(
				store->cache,
				svm_store_key(store, svm_view_item(view, column), part->group));
	}
	while (part->nr_orders)
		drop_order(part, part->nr_orders - 1);
	free(part->discard);
	free(part->items);
}

void svm_view_free(struct svm_view *view)
{
	for (u32 i = 0; i < view->nr_parts; i++)
		free_part(view, &view->parts[i]);
	for (u32 i = 0; i < view->threads; i++) {
		view->stats.evaluations += view->workers[i]->evaluations;
		svm_tile_destroy(view->workers[i]->tile);
		free(view->workers[i]);
	}
	while (view->nr_bands)
		free(view->pending[--view->nr_bands]);
	free(view->workers);
	free(view->f);
}

u32 svm_view_active(const struct svm_view *view)
{
	return view->parts[0].ends[view->nr_bands] + view->parts[1].ends[view->nr_bands];
}

static void permute(u32 *values, const u32 *from, u32 count, u32 *scratch)
{
	for (u32 at = 0; at < count; at++)
		scratch[at] = values[from[at]];
	memcpy(values, scratch, count * sizeof(*values));
}

/*
 * Moves the kept columns to the front. They keep their order, and so do the others, so the values
 * that a cached row lacks stay together in few tiles.
 */
static void shrink_part(struct svm_view *view, struct svm_part *part, const bool *keep)
{
	const u32 *column = part->orders[0].position;
	u32 active = part->ends[view->nr_bands], kept = 0;
	u32 *from = xcalloc(active, sizeof(*from));
	u32 *scratch = xcalloc(active, sizeof(*scratch));

	for (u32 at = 0, left = 0; at < active; at++) {
		if (keep[part->first + column[at]])
			from[kept++] = at;
		else
			scratch[left++] = at;
	}
	memcpy(from + kept, scratch, (active - kept) * sizeof(*from));
	part->ends[view->nr_bands + 1] = kept;

	if (part->nr_orders == SVM_MAX_ORDERS)
		drop_order(part, 1);
	permute(part->items, from, active, scratch);
	for (u32 i = 0; i < part->nr_orders; i++)
		permute(part->orders[i].position, from, active, scratch);
	add_order(part, ++view->store->last_order);
	free(from);
	free(scratch);
}

void svm_view_shrink(struct svm_view *view, const bool *keep)
{
	for (u32 i = 0; i < view->nr_parts; i++)
		shrink_part(view, &view->parts[i], keep);
	view->pending[view->nr_bands++] = xcalloc(view->size, sizeof(double));
}
