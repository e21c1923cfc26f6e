/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A ledger keeps a 64-bit note for each block that is not resident. An unknown block has the note
 * 0.
 *
 * If the caller can bound the block numbers, the ledger is an array and forgets nothing. Otherwise
 * it keeps the notes that were used last: MLC_LEDGER_MULTIPLE times the capacity, at 36 bytes each.
 * The caller locks.
 */
#ifndef MLC_LIB_LEDGER_H
#define MLC_LIB_LEDGER_H

#include "lib/history.h"

#define MLC_LEDGER_MULTIPLE 4U

struct mlc_ledger {
	struct mlc_history history; /* unused if exact */
	u64 *notes; /* by block if exact, else by id in the history */
	bool exact;
};

/* If @key_range is not 0, every block must be below it. Returns 0 or -ENOMEM. */
int mlc_ledger_init(struct mlc_ledger *ledger, struct mlc_arena *arena, u32 capacity,
		    u32 key_range);

/* Returns the note of @block, which may be read and written until the next call. */
u64 *mlc_ledger_note(struct mlc_ledger *ledger, u64 block);

/* Drops the note of a block, as when it has become resident. */
void mlc_ledger_forget(struct mlc_ledger *ledger, u64 block);

#endif
