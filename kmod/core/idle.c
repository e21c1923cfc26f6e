// SPDX-License-Identifier: GPL-2.0
#include "core/idle.h"

u32 mlc_any_idle(const struct mlc_cache *cache, u32 *cursor)
{
	u32 high = cache->index.high;

	for (u32 looks = min(high, MLC_SCAN_LIMIT); looks; looks--) {
		*cursor = *cursor < high ? *cursor + 1 : 1;
		if (mlc_slot_resident(cache, *cursor) && !mlc_slot_busy(cache, *cursor))
			return *cursor;
	}
	return MLC_NONE;
}
