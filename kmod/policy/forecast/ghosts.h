/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Remembers the past of blocks that are not resident, in 8 bytes each where
 * lib/history.h would take 36.
 *
 * A block is known by a short hash, so about one new block in 2000 inherits
 * another's past. Each set forgets the ghost that joined it first.
 */
#ifndef MLC_FORECAST_GHOSTS_H
#define MLC_FORECAST_GHOSTS_H

#include "lib/arena.h"
#include "policy/forecast/features.h"

struct fc_ghosts {
	struct fc_ghost_set *sets;
	u32 nr_sets;
};

/* Returns 0 or -ENOMEM. */
int fc_ghosts_init(struct fc_ghosts *ghosts, struct mlc_arena *arena, u32 count);

/* @time is that of the block's last access. */
void fc_ghosts_add(struct fc_ghosts *ghosts, u64 block, struct fc_past past, u32 time);

/* Takes @block out and gives its past and its age at @now, or zeroes if it is unknown. */
struct fc_past fc_ghosts_take(struct fc_ghosts *ghosts, u64 block, u32 now, u32 *age);

#endif
