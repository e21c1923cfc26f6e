/* SPDX-License-Identifier: GPL-2.0 */
/* Chooses the dirty pages of a shard that are to be written next. These need the shard's lock. */
#ifndef MLC_DM_IO_CLAIM_H
#define MLC_DM_IO_CLAIM_H

#include "dm/io/shard.h"

/* Neighbouring blocks of one extent and one owner, whose pages are now MLC_CLAIMED. */
struct mlc_claim {
	u64 first;
	u32 blocks;
	u8 owner; /* of which the claimant has become a user */
};

/* Claims pages that are awaited or evicted, or parked ones whose time has come. */
bool mlc_claim_urgent(struct mlc_shard *shard, struct mlc_claim *claim);

/*
 * One step of a sweep. If the block at @position is to be written, or if @any will do, this claims
 * it and its neighbours. It moves @position to the next queued block, or to U64_MAX.
 */
bool mlc_claim_at(struct mlc_shard *shard, u64 *position, bool any, struct mlc_claim *claim);

#endif
