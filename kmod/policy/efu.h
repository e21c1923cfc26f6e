/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parts of efu that hcst uses. hcst's state starts with a struct mlc_efu, so that it can call
 * efu's operations.
 *
 * Beside its count, an absent block has a 32-bit stamp, which efu only stores. hcst keeps the time
 * of the block's last access in it.
 */
#ifndef MLC_POLICY_EFU_H
#define MLC_POLICY_EFU_H

#include "core/cache.h"
#include "lib/ledger.h"
#include "lib/tally.h"

struct mlc_efu {
	struct mlc_ledger absent; /* a note has the stamp in its upper half, the count below */
	u32 missed_count; /* of the block that missed last, that access included */
	u32 cursor; /* for mlc_any_idle() */
	struct mlc_tally resident;
};

/*
 * Counts a miss and gives the block a new stamp. Returns its previous stamp, which means something
 * only if the block was known, that is if missed_count is now above 1.
 */
u32 mlc_efu_miss(struct mlc_efu *efu, u64 block, u32 stamp);
void mlc_efu_remove(struct mlc_cache *cache, u32 slot, bool evicted, u32 stamp);

#endif
