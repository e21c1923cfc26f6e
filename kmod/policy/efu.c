// SPDX-License-Identifier: GPL-2.0
/*
 * efu: count the accesses to every block, resident or not. A missed block
 * replaces the least frequently used one only if that has a strictly lower
 * count, and is otherwise not cached.
 *
 * Source: Li, Wen and He, "Adaptive Kernel Value Caching for SVM Training",
 * section IV-B. We depart from it in that the victim is the block with the
 * lowest count rather than any with a lower one, counts saturate, and without
 * a key range only the most recent absent blocks keep theirs.
 */
#include <linux/errno.h>

#include "core/idle.h"
#include "policy/efu.h"

static int efu_init(struct mlc_cache *cache)
{
	struct mlc_efu *efu = cache->state;

	if (mlc_tally_init(&efu->resident, &cache->arena, &cache->index))
		return -ENOMEM;
	return mlc_ledger_init(&efu->absent, &cache->arena, cache->capacity, cache->key_range);
}

static void efu_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct mlc_efu *efu = cache->state;

	mlc_tally_raise(&efu->resident, slot);
}

u32 mlc_efu_miss(struct mlc_efu *efu, u64 block, u32 stamp)
{
	u64 *note = mlc_ledger_note(&efu->absent, block);
	u64 old = *note;

	efu->missed_count = min((u32)old + 1, MLC_TALLY_MAX);
	*note = (u64)stamp << 32 | efu->missed_count;
	return (u32)(old >> 32);
}

static void efu_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	mlc_efu_miss(cache->state, access->block, 0);
}

static u32 efu_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct mlc_efu *efu = cache->state;
	u32 slot = mlc_tally_lowest(&efu->resident, &cache->index);

	if (!slot)
		slot = mlc_any_idle(cache, &efu->cursor);
	if (slot && access && efu->resident.counts[slot] >= efu->missed_count)
		return MLC_DECLINE;
	return slot;
}

static void efu_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct mlc_efu *efu = cache->state;

	mlc_ledger_forget(&efu->absent, access->block);
	mlc_tally_add(&efu->resident, slot, access->flags & MLC_ADOPTED ? 1 : efu->missed_count);
}

void mlc_efu_remove(struct mlc_cache *cache, u32 slot, bool evicted, u32 stamp)
{
	struct mlc_efu *efu = cache->state;

	mlc_tally_del(&efu->resident, slot);
	if (evicted)
		*mlc_ledger_note(&efu->absent, mlc_slot_block(cache, slot)) =
			(u64)stamp << 32 | efu->resident.counts[slot];
}

static void efu_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	mlc_efu_remove(cache, slot, evicted, 0);
}

const struct mlc_policy mlc_policy_efu = {
	.name = "efu",
	.summary = "admits a block only over a less frequently used one",
	.state_size = sizeof(struct mlc_efu),
	.init = efu_init,
	.hit = efu_hit,
	.miss = efu_miss,
	.victim = efu_victim,
	.insert = efu_insert,
	.remove = efu_remove,
};
