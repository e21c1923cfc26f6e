// SPDX-License-Identifier: GPL-2.0
/* The choice of a victim. Forecasts are made here, when the hand needs them, and not on a hit. */
#include <linux/errno.h>
#include <linux/string.h>

#include "policy/forecast/state.h"

/*
 * A worth has this many more fraction bits here than in a curve, so that the threshold can move in
 * very small steps.
 */
#define FINE_SHIFT 16
#define DOUBLING ((s32)FC_WORTH_DOUBLING << FINE_SHIFT)
#define MAX_WORTH ((s32)U8_MAX << FINE_SHIFT)

/*
 * Each eviction lowers the threshold by this much, and each block that the hand passes raises it by
 * a part of that. So it settles where an eviction takes as many looks as the tunable says.
 */
#define CREEP (DOUBLING / 100)

#define SEARCH_LIMIT 8U /* a search gives up after this many times the usual looks */
#define FULL_FAVOUR (4 * DOUBLING)

/*
 * The model keeps learning, so a curve goes stale. It is made again once the block has aged by
 * FRESH_BINS, but not before the block has left the first YOUNG_BINS.
 */
#define FRESH_BINS 3U
#define YOUNG_BINS 7U

#define MEMO_LIFE (FC_TURN / 32)

int fc_hand_init(struct mlc_cache *cache)
{
	struct fc_shard *shard = cache->state;
	struct fc_hand *hand = &shard->hand;

	hand->at = 1;
	hand->threshold = MAX_WORTH / 2;
	hand->seats = mlc_arena_alloc(&cache->arena, cache->capacity + 1, sizeof(*hand->seats));
	return hand->seats ? 0 : -ENOMEM;
}

static void sit(struct fc_shard *shard, u32 seat, u32 slot)
{
	shard->hand.seats[seat] = slot;
	shard->pages[slot].seat = seat;
}

void fc_hand_add(struct mlc_cache *cache, u32 slot)
{
	struct fc_shard *shard = cache->state;
	struct fc_hand *hand = &shard->hand;

	sit(shard, hand->vacancy ? hand->vacancy : ++hand->nr_seats, slot);
	hand->vacancy = 0;
}

void fc_hand_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct fc_shard *shard = cache->state;
	const struct fc_page *page = &shard->pages[slot];
	struct fc_hand *hand = &shard->hand;

	if (hand->vacancy)
		sit(shard, hand->vacancy, hand->seats[hand->nr_seats--]);
	hand->vacancy = page->seat;
	hand->seats[page->seat] = MLC_NONE;
	if (!evicted)
		return;

	hand->next_write = page->dirty ? mlc_slot_block(cache, slot) + 1 : 0;
	hand->threshold = max_t(s32, hand->threshold - CREEP, 0);
	hand->at += page->seat == hand->at;
}

/* Gives @page, which is now in @bin, a curve from the model as it stands. */
static void appraise(struct mlc_cache *cache, struct fc_page *page, u64 block, u32 bin)
{
	struct fc_shard *shard = cache->state;
	u32 until = max(bin + FRESH_BINS, YOUNG_BINS);
	u32 first = until == YOUNG_BINS ? 0 : bin, sum = first;
	struct fc_memo *memo;
	struct fc_rows rows;

	fc_rows_of(cache, page, block, &rows);
	for (u32 i = 0; i < FC_FEATURES; i++)
		sum += rows.of[i];
	memo = &shard->hand.memos[mlc_hash(sum) % FC_MEMOS];
	if (fc_now(shard) - memo->time >= MEMO_LIFE || memo->first != first ||
	    memcmp(&memo->rows, &rows, sizeof(rows)) != 0) {
		fc_forecast(fc_model_of(cache->model), &rows, first, until, &memo->curve);
		memo->rows = rows;
		memo->first = first;
		memo->time = fc_now(shard);
	}
	page->curve = memo->curve;
	page->fresh_until = (u8)until;
}

static s32 dirty_bonus(const struct mlc_cache *cache)
{
	return mlc_cache_param(cache, FC_PARAM_DIRTY_BONUS) * (DOUBLING / 10);
}

static s32 favour_of(const struct fc_shard *shard)
{
	return (s32)(shard->rival.favour * (FULL_FAVOUR / FC_FULL_FAVOUR));
}

/*
 * Returns the block's worth at @position, between two points of its curve. In the last bin the
 * worth falls to nothing, so that no block stays for ever.
 */
static s32 worth_at(const struct fc_page *page, u32 position)
{
	u32 bin = position >> FC_POSITION_SHIFT, part = position % FC_POSITION_STEPS;
	u32 next = bin + 1 < FC_BINS ? page->curve.worth[bin + 1] : 0;
	u32 worth = page->curve.worth[bin] * (FC_POSITION_STEPS - part) + next * part;

	return (s32)(worth << (FINE_SHIFT - FC_POSITION_SHIFT));
}

/* Returns a resident block's present worth, without the bonus for being dirty. */
static inline s32 worth_of(struct mlc_cache *cache, u32 slot)
{
	struct fc_shard *shard = cache->state;
	struct fc_page *page = &shard->pages[slot];
	u32 age = fc_now(shard) - page->time;
	u32 position = fc_position(&fc_model_of(cache->model)->ages, age);

	if (position >> FC_POSITION_SHIFT >= page->fresh_until)
		appraise(cache, page, mlc_slot_block(cache, slot), position >> FC_POSITION_SHIFT);
	if (unlikely(shard->rival.favour) && !fc_rival_holds(&shard->rival, fc_now(shard), age))
		return worth_at(page, position) - favour_of(shard);
	return worth_at(page, position);
}

/*
 * Returns the block after the last victim, if both are dirty and it is worth little. The two can be
 * written in one request, so this one gets no bonus for being dirty.
 */
static u32 next_in_sequence(struct mlc_cache *cache, s32 *worth)
{
	struct fc_shard *shard = cache->state;
	struct fc_hand *hand = &shard->hand;
	u32 slot = hand->next_write ? mlc_cache_find(cache, hand->next_write) : MLC_NONE;

	if (mlc_slot_resident(cache, slot) && mlc_slot_dirty(cache, slot) &&
	    !mlc_slot_busy(cache, slot)) {
		*worth = worth_of(cache, slot);
		if (*worth <= hand->threshold)
			return slot;
	}
	hand->next_write = 0;
	return MLC_NONE;
}

/*
 * Moves the hand to the first block that is not busy and is worth no more than the threshold. If it
 * finds none in time, it returns the least valuable that it passed. @least receives the worth.
 */
static u32 sweep(struct mlc_cache *cache, s32 *least)
{
	struct fc_shard *shard = cache->state;
	struct fc_hand *hand = &shard->hand;
	s32 usual = mlc_cache_param(cache, FC_PARAM_LOOKS);
	s32 bonus = dirty_bonus(cache), rise = CREEP / usual;
	u32 best = MLC_NONE;

	*least = S32_MAX;
	for (u32 looks = min((u32)usual * SEARCH_LIMIT, hand->nr_seats); looks; looks--) {
		u32 slot;
		s32 worth;

		if (hand->at > hand->nr_seats)
			hand->at = 1;
		slot = hand->seats[hand->at];
		worth = slot ? worth_of(cache, slot) + shard->pages[slot].dirty * bonus : S32_MAX;
		if (worth < *least && !mlc_slot_busy(cache, slot)) {
			*least = worth;
			best = slot;
			if (worth <= hand->threshold)
				break;
		}
		hand->threshold += rise;
		hand->at++;
	}
	hand->threshold = min(hand->threshold, MAX_WORTH + bonus);
	return best;
}

static s32 worth_of_newcomer(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct fc_shard *shard = cache->state;

	appraise(cache, &shard->newcomer, access->block, 0);
	return worth_at(&shard->newcomer, 0) + favour_of(shard) +
	       (access->flags & MLC_DIRTIES ? dirty_bonus(cache) : 0);
}

u32 fc_hand_choose(struct mlc_cache *cache, const struct mlc_access *access)
{
	s32 worth = 0;
	u32 slot = next_in_sequence(cache, &worth);

	if (!slot)
		slot = sweep(cache, &worth);
	return slot && access && worth_of_newcomer(cache, access) < worth ? MLC_DECLINE : slot;
}
