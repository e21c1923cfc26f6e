/* SPDX-License-Identifier: GPL-2.0 */
/* Bounded searches for a slot that is not busy, which leave a policy's order as it is. */
#ifndef MLC_CORE_IDLE_H
#define MLC_CORE_IDLE_H

#include "core/cache.h"

/*
 * Returns any resident slot that is not busy, or MLC_NONE. It is the last resort when a policy's
 * own choices are all busy. @cursor starts at 0 and moves on, so repeated calls cover the whole
 * cache.
 */
u32 mlc_any_idle(const struct mlc_cache *cache, u32 *cursor);

/* Returns the first slot near the head of @list that is not busy, or else mlc_any_idle(). */
static inline u32 mlc_peek_idle(const struct mlc_cache *cache, const struct mlc_list *list,
				const struct mlc_link *links, u32 *cursor)
{
	u32 slot = list->head;

	for (u32 looks = MLC_SCAN_LIMIT; slot && looks; looks--, slot = links[slot].next)
		if (!mlc_slot_busy(cache, slot))
			return slot;
	return mlc_any_idle(cache, cursor);
}

#endif
