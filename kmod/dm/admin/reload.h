/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What passes from one table of a mapped device to the next: the models, and any dirty pages that
 * the old origin refused.
 *
 * Those pages must reach no other disk, and must not be lost. By the time that they are known,
 * device-mapper has given up the old table. So if the new table names another disk, the old cache
 * is *held*: it outlives its table, and the device refuses to resume. That ends when a table names
 * the right disk, when the administrator declares that this is the same disk, or drops the pages.
 */
#ifndef MLC_DM_ADMIN_RELOAD_H
#define MLC_DM_ADMIN_RELOAD_H

#include "dm/device.h"

/*
 * Takes over from @old, whose table @dev replaces, and from a held cache. @old may be NULL.
 * Returns -EBUSY, and logs why, if @dev must not resume. Needs the registry's lock.
 */
int mlc_reload_inherit(struct mlc_device *dev, struct mlc_device *old);

/* Gives up any cache that is held for @dev, which has no successor. Needs the registry's lock. */
void mlc_reload_abandon(struct mlc_device *dev);

/* Destroys @dev, whose table is going, unless it is held. */
void mlc_reload_retire(struct mlc_device *dev);

/* Declares that the held pages belong on the origin of @dev. Returns -EINVAL if there are none. */
int mlc_reload_same_disk(struct mlc_device *dev);

void mlc_reload_drop_held(struct mlc_device *dev);

/* Returns how many dirty pages are held for @dev. It never sleeps. */
u32 mlc_reload_held_pages(const struct mlc_device *dev);

/* Returns how many pages would be lost if @dev went now. */
static inline u32 mlc_unwritten_pages(const struct mlc_device *dev)
{
	return mlc_dirty_pages(dev) + mlc_reload_held_pages(dev);
}

#endif
