// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/errno.h>

#include "lib/tally.h"

int mlc_tally_init(struct mlc_tally *tally, struct mlc_arena *arena, const struct mlc_index *index)
{
	tally->counts = mlc_alloc_per_id(index, arena, sizeof(*tally->counts));
	tally->links = mlc_alloc_per_id(index, arena, sizeof(*tally->links));
	return arena->failed ? -ENOMEM : 0;
}

void mlc_tally_add(struct mlc_tally *tally, u32 id, u32 count)
{
	tally->counts[id] = (u16)count;
	mlc_list_add_tail(&tally->lists[count], tally->links, id);
	tally->used[count / 64] |= BIT_ULL(count % 64);
	tally->used_words |= BIT_ULL(count / 64);
}

void mlc_tally_del(struct mlc_tally *tally, u32 id)
{
	u32 count = tally->counts[id];

	mlc_list_del(&tally->lists[count], tally->links, id);
	if (tally->lists[count].count)
		return;
	tally->used[count / 64] &= ~BIT_ULL(count % 64);
	if (!tally->used[count / 64])
		tally->used_words &= ~BIT_ULL(count / 64);
}

void mlc_tally_raise(struct mlc_tally *tally, u32 id)
{
	mlc_tally_del(tally, id);
	mlc_tally_add(tally, id, min(tally->counts[id] + 1U, MLC_TALLY_MAX));
}

/* Returns the lowest count in use at or above @count, or MLC_TALLY_MAX + 1 if there is none. */
static u32 next_used(const struct mlc_tally *tally, u32 count)
{
	u32 word = count / 64;
	u64 bits;

	if (count > MLC_TALLY_MAX)
		return count;
	bits = tally->used[word] >> (count % 64);
	if (bits)
		return count + (u32)__ffs64(bits);
	bits = tally->used_words & (~1ULL << word);
	if (!bits)
		return MLC_TALLY_MAX + 1;
	word = (u32)__ffs64(bits);
	return word * 64 + (u32)__ffs64(tally->used[word]);
}

u32 mlc_tally_lowest(struct mlc_tally *tally, const struct mlc_index *index)
{
	u32 count = next_used(tally, 0);

	for (u32 passed = 0; count <= MLC_TALLY_MAX && passed < MLC_SCAN_LIMIT;) {
		u32 id = mlc_list_first_unpinned(&tally->lists[count], tally->links, index);

		if (id)
			return id;
		passed += tally->lists[count].count;
		count = next_used(tally, count + 1);
	}
	return MLC_NONE;
}
