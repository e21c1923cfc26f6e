/* SPDX-License-Identifier: GPL-2.0 */
/* The policy's state for one shard, guarded by the caller's lock. */
#ifndef MLC_FORECAST_STATE_H
#define MLC_FORECAST_STATE_H

#include "policy/forecast/ghosts.h"
#include "policy/forecast/rival.h"
#include "policy/forecast/samples.h"

enum fc_param { FC_PARAM_LOOKS, FC_PARAM_SAMPLE_INTERVAL, FC_PARAM_DIRTY_BONUS, FC_PARAM_FEATURES };

struct fc_page {
	u32 time; /* of the last access */
	struct fc_past past;
	struct fc_request request;
	u8 fresh_until; /* the first bin in which @curve is stale; 0 if there is none */
	u8 sampled : 1; /* a sample may be waiting for this block */
	u8 dirty : 1;
	u32 seat;
	struct fc_curve curve;
};

/* A recent forecast. Neighbouring blocks often select the same rows, and can then share it. */
struct fc_memo {
	struct fc_rows rows;
	u32 first; /* bin */
	u32 time;
	struct fc_curve curve;
};

#define FC_MEMOS 64U

/*
 * The hand goes round *seats*: places in a ring, each with one resident slot. Slot numbers would
 * not do, as they depend on how long dirty victims linger. Seats run from 1 to @nr_seats, and all
 * but @vacancy are taken.
 */
struct fc_hand {
	u32 *seats;
	u32 nr_seats;
	u32 vacancy;
	u32 at; /* the seat under the hand */
	s32 threshold; /* a block that is worth no more is evicted */
	u64 next_write; /* the block after the last victim if that was dirty, else 0 */
	struct fc_memo memos[FC_MEMOS];
};

struct fc_shard {
	struct fc_page *pages; /* by slot */
	u64 clock; /* the time in the upper 32 bits, and its fraction in the lower */
	u64 tick; /* what one tick adds to @clock */
	u32 hits_to_note; /* how many more hits are noted in full, unless a miss comes */
	struct fc_page newcomer; /* the block that missed, from miss() until insert() */
	struct fc_ghosts ghosts;
	struct fc_samples samples;
	struct fc_rival rival;
	struct fc_hand hand;
};

static inline u32 fc_now(const struct fc_shard *shard)
{
	return (u32)(shard->clock >> 32);
}

static inline void fc_rows_of(const struct mlc_cache *cache, const struct fc_page *page, u64 block,
			      struct fc_rows *rows)
{
	fc_select_rows(rows, block, page->past, page->request,
		       (u32)mlc_cache_param(cache, FC_PARAM_FEATURES));
}

/* Returns 0 or -ENOMEM. */
int fc_hand_init(struct mlc_cache *cache);

void fc_hand_add(struct mlc_cache *cache, u32 slot);
void fc_hand_remove(struct mlc_cache *cache, u32 slot, bool evicted);

/* Chooses as victim() in struct mlc_policy does. @access is that of the newcomer, or NULL. */
u32 fc_hand_choose(struct mlc_cache *cache, const struct mlc_access *access);

#endif
