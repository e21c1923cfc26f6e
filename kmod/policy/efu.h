/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What hcst builds on. Its state starts with a struct mlc_efu, so that it can
 * call efu's operations. Beside its count, an absent block has a stamp that is
 * the caller's to define.
 */
#ifndef MLC_POLICY_EFU_H
#define MLC_POLICY_EFU_H

#include "core/cache.h"
#include "lib/ledger.h"
#include "lib/tally.h"

struct mlc_efu {
	struct mlc_ledger absent; /* a note is the stamp above 32 bits of count */
	u32 missed_count; /* of the block that missed last, that access included */
	u32 cursor; /* for mlc_any_idle() */
	struct mlc_tally resident;
};

/* Counts a miss and stamps the block. Returns the old stamp, if missed_count is above 1. */
u32 mlc_efu_miss(struct mlc_efu *efu, u64 block, u32 stamp);
void mlc_efu_remove(struct mlc_cache *cache, u32 slot, bool evicted, u32 stamp);

#endif
