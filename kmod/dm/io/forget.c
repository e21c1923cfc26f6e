// SPDX-License-Identifier: GPL-2.0
#include "dm/io/forget.h"
#include "dm/io/visit.h"

static void forget_clean(struct mlc_shard *shard, u32 slot, u8 sectors, void *unused)
{
	mlc_engine_forget(mlc_engine_of(shard), slot, sectors & ~mlc_page_of(shard, slot)->dirty);
}

void mlc_forget_clean(struct mlc_device *dev, sector_t start, sector_t end)
{
	const struct mlc_visit visit = {
		.start = start,
		.end = end,
		.exclusive = true,
		.visit = forget_clean,
	};

	mlc_visit(dev, &visit);
}

static void forget_dirty(struct mlc_shard *shard, u32 slot, u8 sectors, void *unused)
{
	if (!mlc_page_of(shard, slot)->dirty)
		return;
	/* A flush that waits for this page must not report success. */
	mlc_dirty_failed(shard, slot);
	mlc_dirty_drop(shard, slot);
}

void mlc_forget_dirty(struct mlc_device *dev)
{
	const struct mlc_visit visit = {
		.end = dev->sectors,
		.exclusive = true,
		.visit = forget_dirty,
	};

	mlc_visit(dev, &visit);
}
