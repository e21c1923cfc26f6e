/* SPDX-License-Identifier: GPL-2.0 */
/* Visits the cached blocks in a range of sectors, while other I/O goes on. It may sleep. */
#ifndef MLC_DM_IO_VISIT_H
#define MLC_DM_IO_VISIT_H

#include "dm/device.h"

struct mlc_visit {
	sector_t start;
	sector_t end;

	/* Whether to wait, block by block, until no I/O is using the sectors. */
	bool exclusive;

	/* Is called under the shard's lock, with the block's @sectors that lie in the range. */
	void (*visit)(struct mlc_shard *shard, u32 slot, u8 sectors, void *context);
	void *context;
};

/* It passes over no block that is cached from before the call until after it. */
void mlc_visit(struct mlc_device *dev, const struct mlc_visit *visit);

/* The sectors from @start up to @end that lie in @block, which may be none. */
static inline u8 mlc_sectors_in(u64 block, sector_t start, sector_t end)
{
	sector_t base = block << MLC_BLOCK_SHIFT;
	u32 from = clamp_t(sector_t, start, base, base + MLC_BLOCK_SECTORS) - base;
	u32 to = clamp_t(sector_t, end, base + from, base + MLC_BLOCK_SECTORS) - base;

	return (1U << to) - (1U << from);
}

#endif
