// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/history.h"

int mlc_history_init(struct mlc_history *history, struct mlc_arena *arena, u32 size)
{
	*history = (struct mlc_history){};
	if (mlc_index_init(&history->index, arena, size))
		return -ENOMEM;
	history->links = mlc_alloc_per_ghost(history, arena, sizeof(*history->links));
	return history->links ? 0 : -ENOMEM;
}

u32 mlc_history_add(struct mlc_history *history, u64 block)
{
	u32 id;

	if (mlc_history_full(history))
		mlc_history_del(history, mlc_history_oldest(history));
	id = mlc_index_add(&history->index, block);
	mlc_list_add_tail(&history->order, history->links, id);
	return id;
}

void mlc_history_del(struct mlc_history *history, u32 id)
{
	mlc_list_del(&history->order, history->links, id);
	mlc_index_del(&history->index, id);
}
