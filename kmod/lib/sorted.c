// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/sorted.h"

int mlc_sorted_init(struct mlc_sorted *sorted, struct mlc_arena *arena,
		    const struct mlc_index *index)
{
	*sorted = (struct mlc_sorted){ .links = mlc_alloc_per_id(index, arena,
								 sizeof(*sorted->links)) };
	if (!sorted->links)
		return -ENOMEM;
	return mlc_tree_init(&sorted->tree, arena, index);
}

void mlc_sorted_add(struct mlc_sorted *sorted, u32 id)
{
	u32 lower = mlc_tree_add(&sorted->tree, id);

	mlc_list_add_after(&sorted->order, sorted->links, lower, id);
}

void mlc_sorted_del(struct mlc_sorted *sorted, u32 id)
{
	if (sorted->hand == id)
		sorted->hand = sorted->links[id].next;
	mlc_list_del(&sorted->order, sorted->links, id);
	mlc_tree_del(&sorted->tree, id);
}

u32 mlc_sorted_sweep(struct mlc_sorted *sorted, const struct mlc_index *index, bool *referenced)
{
	u32 fallback = MLC_NONE;

	for (u32 looks = min(2 * sorted->order.count, MLC_SCAN_LIMIT); looks; looks--) {
		u32 id = sorted->hand ? sorted->hand : sorted->order.head;

		if (!mlc_index_pinned(index, id)) {
			if (!referenced[id]) {
				sorted->hand = id;
				return id;
			}
			referenced[id] = false;
			if (!fallback)
				fallback = id;
		}
		sorted->hand = sorted->links[id].next;
	}
	return fallback;
}
