// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/sorted.h"

int mlc_sorted_init(struct mlc_sorted *sorted, struct mlc_cache *cache)
{
	*sorted = (struct mlc_sorted){ .links = mlc_alloc_per_slot(cache, sizeof(*sorted->links)) };
	if (!sorted->links)
		return -ENOMEM;
	return mlc_tree_init(&sorted->tree, &cache->arena, &cache->index);
}

void mlc_sorted_add(struct mlc_sorted *sorted, u32 slot)
{
	u32 lower = mlc_tree_add(&sorted->tree, slot);

	mlc_list_add_after(&sorted->order, sorted->links, lower, slot);
}

void mlc_sorted_del(struct mlc_sorted *sorted, u32 slot)
{
	if (sorted->hand == slot)
		sorted->hand = sorted->links[slot].next;
	mlc_list_del(&sorted->order, sorted->links, slot);
	mlc_tree_del(&sorted->tree, slot);
}

u32 mlc_sorted_sweep(struct mlc_sorted *sorted, const struct mlc_cache *cache, bool *referenced)
{
	u32 fallback = MLC_NONE;

	for (u32 looks = min(2 * sorted->order.count, MLC_SCAN_LIMIT); looks; looks--) {
		u32 slot = sorted->hand ? sorted->hand : sorted->order.head;

		if (!mlc_slot_busy(cache, slot)) {
			if (!referenced[slot]) {
				sorted->hand = slot;
				return slot;
			}
			referenced[slot] = false;
			if (!fallback)
				fallback = slot;
		}
		sorted->hand = sorted->links[slot].next;
	}
	return fallback;
}
