// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"
#include "dm/io/claim.h"

static bool claim_block(struct mlc_shard *shard, u64 block, u8 owner)
{
	u32 slot = mlc_cache_find(mlc_cache_of(shard), block);
	const struct mlc_page *page = mlc_page_of(shard, slot);

	if (!page->dirty || page->place >= MLC_NR_TREES || page->failed || page->owner != owner)
		return false;
	mlc_dirty_move(shard, slot, MLC_CLAIMED);
	return true;
}

/*
 * Claims @slot and its dirty neighbours on both sides. Returns the block after them. A page that
 * has failed goes alone, so that a bad sector holds up no other page.
 */
static u64 claim_run(struct mlc_shard *shard, u32 slot, struct mlc_claim *claim)
{
	const struct mlc_page *page = mlc_page_of(shard, slot);
	u64 first = mlc_slot_block(mlc_cache_of(shard), slot);
	u64 end = first + 1;

	mlc_dirty_move(shard, slot, MLC_CLAIMED);
	while (!page->failed && first % MLC_EXTENT_BLOCKS &&
	       claim_block(shard, first - 1, page->owner))
		first--;
	while (!page->failed && end % MLC_EXTENT_BLOCKS && claim_block(shard, end, page->owner))
		end++;
	mlc_owner_hold(&shard->dev->owners, page->owner);
	*claim = (struct mlc_claim){ .first = first, .blocks = end - first, .owner = page->owner };
	return end;
}

static u32 claim_parked(struct mlc_shard *shard, struct mlc_claim *claim)
{
	struct mlc_dirty *dirty = &shard->dirty;
	u32 slot = mlc_tree_ceiling(&shard->store.trees[MLC_PARKED], dirty->retry_from);

	if (slot) {
		dirty->retry_from = claim_run(shard, slot, claim);
	} else {
		dirty->retry_from = dirty->retry_again ? 0 : U64_MAX;
		dirty->retry_again = false;
	}
	return slot;
}

bool mlc_claim_urgent(struct mlc_shard *shard, struct mlc_claim *claim)
{
	const struct mlc_tree *trees = shard->store.trees;
	struct mlc_dirty *dirty = &shard->dirty;
	u32 slot;

	if (!dirty->urgent)
		return false;
	/* Retries go before evictions, since a pass over them ends and evictions need not. */
	slot = mlc_tree_ceiling(&trees[MLC_AWAITED], 0);
	if (slot)
		claim_run(shard, slot, claim);
	else
		slot = claim_parked(shard, claim);
	if (!slot && trees[MLC_EVICTED].count) {
		slot = mlc_tree_ceiling(&trees[MLC_EVICTED], dirty->evicted_from);
		if (!slot)
			slot = mlc_tree_ceiling(&trees[MLC_EVICTED], 0);
		dirty->evicted_from = claim_run(shard, slot, claim);
	}
	mlc_dirty_update(shard);
	return slot;
}

bool mlc_claim_at(struct mlc_shard *shard, u64 *position, bool any, struct mlc_claim *claim)
{
	const struct mlc_tree *queue = &shard->store.trees[MLC_QUEUED];
	const struct mlc_cache *cache = mlc_cache_of(shard);
	struct mlc_dirty *dirty = &shard->dirty;
	const struct mlc_page *page;
	bool claimed = false;
	u64 next = *position;
	u32 slot;

	if (!(any ? dirty->available : dirty->wanted))
		return false;
	slot = mlc_cache_find(cache, next++);
	page = mlc_page_of(shard, slot);
	if (page->dirty && page->place == MLC_QUEUED &&
	    (any || dirty->cleaning || mlc_dirty_is_due(dirty, page))) {
		next = claim_run(shard, slot, claim);
		claimed = true;
		mlc_dirty_update(shard);
	}
	slot = mlc_tree_ceiling(queue, next);
	*position = slot ? mlc_slot_block(cache, slot) : U64_MAX;
	return claimed;
}
