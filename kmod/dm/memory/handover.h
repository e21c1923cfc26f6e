/* SPDX-License-Identifier: GPL-2.0 */
/* At a reload, passes the dirty pages that the old table could not write on to the new one. */
#ifndef MLC_DM_MEMORY_HANDOVER_H
#define MLC_DM_MEMORY_HANDOVER_H

#include "dm/device.h"

/* Counts into @need, for each of @dev's shards, the dirty pages of @old that it would take. */
void mlc_handover_count(struct mlc_device *dev, struct mlc_device *old, u32 *need);

/* Gives @dev, which has had no I/O, the dirty pages of @old, which has none, as far as they fit. */
void mlc_handover(struct mlc_device *dev, struct mlc_device *old);

#endif
