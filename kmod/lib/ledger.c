// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/ledger.h"

int mlc_ledger_init(struct mlc_ledger *ledger, struct mlc_arena *arena, u32 capacity, u32 key_range)
{
	*ledger = (struct mlc_ledger){ .exact = key_range != 0 };
	if (ledger->exact)
		ledger->notes = mlc_arena_alloc(arena, key_range, sizeof(u64));
	else if (!mlc_history_init(&ledger->history, arena, MLC_LEDGER_MULTIPLE * capacity))
		ledger->notes = mlc_alloc_per_ghost(&ledger->history, arena, sizeof(u64));
	return ledger->notes ? 0 : -ENOMEM;
}

u64 *mlc_ledger_note(struct mlc_ledger *ledger, u64 block)
{
	u32 id;

	if (ledger->exact)
		return &ledger->notes[block];
	id = mlc_history_find(&ledger->history, block);
	if (id) {
		mlc_history_touch(&ledger->history, id);
	} else {
		id = mlc_history_add(&ledger->history, block);
		ledger->notes[id] = 0;
	}
	return &ledger->notes[id];
}

void mlc_ledger_forget(struct mlc_ledger *ledger, u64 block)
{
	u32 id;

	if (ledger->exact) {
		ledger->notes[block] = 0;
		return;
	}
	id = mlc_history_find(&ledger->history, block);
	if (id)
		mlc_history_del(&ledger->history, id);
}
