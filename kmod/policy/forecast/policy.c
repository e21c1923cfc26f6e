// SPDX-License-Identifier: GPL-2.0
/*
 * forecast: evict the block that promises the fewest hits for the time it would be held.
 *
 * A model, trained as the cache runs, forecasts when each block will return.
 * That gives the block a worth at every age. A hand goes round the blocks and
 * evicts one whose worth is below a threshold, which adapts to keep the search
 * short. A new block that is worth less than the victim is not admitted.
 *
 * The hand, the online learning and the care for dirty blocks follow Cho and
 * Kang's ML-CLOCK. Ranking by hits for the time held follows Beckmann, Chen and
 * Cidon's LHD, with a model in place of its classes.
 */
#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "policy/forecast/ghosts.h"
#include "policy/forecast/samples.h"

#define GHOSTS_PER_BLOCK 7

/* How far each kind of access moves the clock, in sixteenths of a miss. */
#define MISS_TICKS 16U
#define HIT_TICKS 6
#define REPEAT_TICKS 1

/* Worths are compared with this many more bits than a curve has, for a threshold that creeps. */
#define FINE_SHIFT 16
#define DOUBLING (FC_WORTH_DOUBLING << FINE_SHIFT)
#define MAX_WORTH ((s32)U8_MAX << FINE_SHIFT)

#define SEARCH_LIMIT 8 /* times the usual number of looks */

#define MEMOS 64U
#define MEMO_LIFE (FC_TURN / 32)

enum { LOOKS, SAMPLE_INTERVAL, DIRTY_BONUS, FEATURES };

static const struct mlc_param params[] = {
	[LOOKS] = { "looks", "blocks that the hand looks at for each eviction", 1, 128, 16 },
	[SAMPLE_INTERVAL] = { "sample_interval", "accesses for each one that is learned from", 1,
			      4096, 32 },
	[DIRTY_BONUS] = { "dirty_bonus", "doublings of worth that a block gains by being dirty", 0,
			  160, 5, 1 },
	[FEATURES] = { "features", "mask of the features that the model may use", 0,
		       FC_ALL_FEATURES, FC_ALL_FEATURES },
};

struct page_notes {
	u32 time; /* of the last access */
	struct fc_past past;
	struct fc_request request;
	u8 fresh_until : 6; /* the first bin in which @curve is stale; 0 if there is none */
	u8 sampled : 1;
	u8 dirty : 1;
	u32 seat;
	struct fc_curve curve;
};

/* A recent forecast, which serves the other blocks of a run. */
struct memo {
	struct fc_rows rows;
	u32 time;
	struct fc_curve curve;
};

struct forecast {
	struct page_notes *pages;
	u64 clock; /* the time, above 32 bits of fraction */
	u64 tick;
	struct fc_samples samples;
	struct fc_ghosts ghosts;

	/*
	 * The hand goes round seats, not slots, whose numbers depend on how long
	 * dirty victims linger. The first @nr_seats are all taken but @vacancy.
	 */
	u32 *seats; /* from 1 */
	u32 nr_seats;
	u32 vacancy;
	u32 hand;
	s32 threshold;
	u64 next_write; /* the block after the last dirty victim, or 0 */

	struct page_notes newcomer; /* from miss() to insert() */
	struct memo memos[MEMOS];
};

static const struct fc_model *model_of(const struct mlc_cache *cache)
{
	return (const struct fc_model *)cache->model->data;
}

static u32 now_of(const struct forecast *fc)
{
	return (u32)(fc->clock >> 32);
}

static int forecast_init(struct mlc_cache *cache)
{
	struct forecast *fc = cache->state;

	fc->tick = div_u64(((u64)FC_TURN << 32) / MISS_TICKS, cache->capacity);
	fc->threshold = MAX_WORTH / 2;
	fc->pages = mlc_alloc_per_slot(cache, sizeof(*fc->pages));
	fc->seats = mlc_arena_alloc(&cache->arena, cache->capacity + 1, sizeof(*fc->seats));
	if (!fc->pages || !fc->seats || fc_samples_init(&fc->samples, cache))
		return -ENOMEM;
	return fc_ghosts_init(&fc->ghosts, &cache->arena, cache->capacity * GHOSTS_PER_BLOCK);
}

static void select_rows(const struct mlc_cache *cache, const struct page_notes *page, u64 block,
			struct fc_rows *rows)
{
	fc_select_rows(rows, block, page->past, page->request,
		       (u32)mlc_cache_param(cache, FEATURES));
}

static void take_sample(struct mlc_cache *cache, struct page_notes *page, u64 block)
{
	struct forecast *fc = cache->state;
	struct fc_rows rows;

	select_rows(cache, page, block, &rows);
	fc_samples_add(&fc->samples, cache, block, &rows, page->time,
		       (u32)mlc_cache_param(cache, SAMPLE_INTERVAL));
	page->sampled = true;
}

/* Notes an access that came @age after the last. Returns false for a repeat. */
static inline bool note(struct mlc_cache *cache, struct page_notes *page, u32 age,
			const struct mlc_access *access)
{
	const struct fc_ages *ages = &model_of(cache)->ages;
	struct forecast *fc = cache->state;
	u32 now = now_of(fc);
	bool used = fc_note_past(&page->past, ages, fc_bin(ages, age), access);

	if (page->sampled)
		fc_samples_return(&fc->samples, cache, access->block, now);
	fc_note_request(&page->request, access);
	page->time = now;
	page->fresh_until = 0;
	page->sampled = false;
	if (unlikely(fc_samples_want(&fc->samples)))
		take_sample(cache, page, access->block);
	if (unlikely(fc_samples_due(&fc->samples, now)))
		fc_samples_learn(&fc->samples, cache, now);
	return used;
}

static void forecast_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct forecast *fc = cache->state;
	struct page_notes *page = &fc->pages[slot];
	bool used = note(cache, page, now_of(fc) - page->time, access);

	fc->clock += fc->tick * (used ? HIT_TICKS : REPEAT_TICKS);
}

static void forecast_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct forecast *fc = cache->state;
	u32 age;

	fc->newcomer.past = fc_ghosts_take(&fc->ghosts, access->block, now_of(fc), &age);
	fc->newcomer.sampled = true; /* for all that is known */
	note(cache, &fc->newcomer, age, access);
	fc->clock += fc->tick * MISS_TICKS;
}

/* Gives @page, which is now in @bin, a curve from the model as it stands. */
static void appraise(struct mlc_cache *cache, struct page_notes *page, u64 block, u32 bin)
{
	struct forecast *fc = cache->state;
	struct fc_rows rows;
	struct memo *memo;
	u32 sum = 0;

	select_rows(cache, page, block, &rows);
	for (u32 i = 0; i < FC_FEATURES; i++)
		sum += rows.of[i];
	memo = &fc->memos[mlc_hash(sum) % MEMOS];
	if (now_of(fc) - memo->time >= MEMO_LIFE || memcmp(&memo->rows, &rows, sizeof(rows)) != 0) {
		fc_forecast(model_of(cache), &rows, &memo->curve);
		memo->rows = rows;
		memo->time = now_of(fc);
	}
	page->curve = memo->curve;
	page->fresh_until = bin + 4;
}

static s32 dirty_bonus(const struct mlc_cache *cache)
{
	return mlc_cache_param(cache, DIRTY_BONUS) * (s32)(DOUBLING / 10);
}

/* In the last bin it falls to nothing, so that no block stays for ever. */
static s32 worth_at(const struct page_notes *page, u32 position)
{
	u32 bin = position >> FC_POSITION_SHIFT, part = position % FC_POSITION_STEPS;
	u32 next = bin + 1 < FC_BINS ? page->curve.worth[bin + 1] : 0;

	return (s32)((page->curve.worth[bin] * (FC_POSITION_STEPS - part) + next * part)
		     << (FINE_SHIFT - FC_POSITION_SHIFT));
}

static inline s32 worth_of(struct mlc_cache *cache, u32 slot, s32 bonus)
{
	struct forecast *fc = cache->state;
	struct page_notes *page = &fc->pages[slot];
	u32 position = fc_position(&model_of(cache)->ages, now_of(fc) - page->time);
	u32 bin = position >> FC_POSITION_SHIFT;

	if (bin >= page->fresh_until)
		appraise(cache, page, mlc_slot_block(cache, slot), bin);
	return worth_at(page, position) + page->dirty * bonus;
}

/* The dirty block that would go out in sequence with the last, if it is nearly due anyway. */
static u32 next_in_sequence(struct mlc_cache *cache, s32 *worth)
{
	struct forecast *fc = cache->state;
	u32 slot = fc->next_write ? mlc_cache_find(cache, fc->next_write) : MLC_NONE;

	if (mlc_slot_resident(cache, slot) && mlc_slot_dirty(cache, slot) &&
	    !mlc_slot_busy(cache, slot)) {
		*worth = worth_of(cache, slot, 0);
		if (*worth <= fc->threshold)
			return slot;
	}
	fc->next_write = 0;
	return MLC_NONE;
}

/*
 * Stops on the first idle block below the threshold, or settles for the least
 * that it saw. Each look raises the threshold, and each eviction lowers it.
 */
static u32 sweep(struct mlc_cache *cache, s32 *least)
{
	struct forecast *fc = cache->state;
	u32 looks = (u32)mlc_cache_param(cache, LOOKS);
	s32 bonus = dirty_bonus(cache), rise = (s32)(DOUBLING / 50 / looks);
	u32 best = MLC_NONE;

	*least = S32_MAX;
	for (looks = min(looks * SEARCH_LIMIT, fc->nr_seats); looks; looks--) {
		u32 slot;
		s32 worth;

		if (fc->hand >= fc->nr_seats)
			fc->hand = 0;
		slot = fc->seats[fc->hand + 1];
		worth = slot ? worth_of(cache, slot, bonus) : S32_MAX;
		if (worth < *least && !mlc_slot_busy(cache, slot)) {
			*least = worth;
			best = slot;
			if (worth <= fc->threshold)
				break;
		}
		fc->threshold += rise;
		fc->hand++;
	}
	fc->threshold = min(fc->threshold, MAX_WORTH + bonus);
	return best;
}

static bool worth_admitting(struct mlc_cache *cache, const struct mlc_access *access, s32 rival)
{
	struct forecast *fc = cache->state;
	s32 bonus = access->flags & MLC_DIRTIES ? dirty_bonus(cache) : 0;

	appraise(cache, &fc->newcomer, access->block, 0);
	return worth_at(&fc->newcomer, 0) + bonus >= rival;
}

static u32 forecast_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct forecast *fc = cache->state;
	s32 worth;
	u32 slot = next_in_sequence(cache, &worth);

	if (!slot)
		slot = sweep(cache, &worth);
	if (!access || (slot && worth_admitting(cache, access, worth)))
		return slot;
	fc_ghosts_add(&fc->ghosts, access->block, fc->newcomer.past, fc->newcomer.time);
	return slot ? MLC_DECLINE : MLC_NONE;
}

static void sit(struct forecast *fc, u32 seat, u32 slot)
{
	fc->seats[seat] = slot;
	fc->pages[slot].seat = seat;
}

static void forecast_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct forecast *fc = cache->state;

	if (access->flags & MLC_ADOPTED) {
		fc->pages[slot] = (struct page_notes){
			.time = now_of(fc),
			.past = { .uses = 1, .frequency = FC_ONE_USE },
			.sampled = true,
		};
		fc->clock += fc->tick * MISS_TICKS;
	} else {
		fc->pages[slot] = fc->newcomer;
	}
	sit(fc, fc->vacancy ? fc->vacancy : ++fc->nr_seats, slot);
	fc->vacancy = 0;
}

static void forecast_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct forecast *fc = cache->state;
	const struct page_notes *page = &fc->pages[slot];
	u64 block = mlc_slot_block(cache, slot);

	/* A second vacancy: the last seat's block fills the first. */
	if (fc->vacancy) {
		sit(fc, fc->vacancy, fc->seats[fc->nr_seats]);
		fc->nr_seats--;
	}
	fc->vacancy = page->seat;
	fc->seats[page->seat] = MLC_NONE;
	if (!evicted)
		return;

	fc_ghosts_add(&fc->ghosts, block, page->past, page->time);
	fc->next_write = page->dirty ? block + 1 : 0;
	fc->threshold = max(fc->threshold - (s32)(DOUBLING / 50), 0);
	if (page->seat == fc->hand + 1)
		fc->hand++;
}

static void forecast_dirty(struct mlc_cache *cache, u32 slot)
{
	struct forecast *fc = cache->state;

	fc->pages[slot].dirty = mlc_slot_dirty(cache, slot);
}

const struct mlc_policy mlc_policy_forecast = {
	.name = "forecast",
	.summary = "learns when each block will return",
	.params = params,
	.nr_params = ARRAY_SIZE(params),
	.model = &fc_model_ops,
	.state_size = sizeof(struct forecast),
	.init = forecast_init,
	.hit = forecast_hit,
	.miss = forecast_miss,
	.victim = forecast_victim,
	.insert = forecast_insert,
	.remove = forecast_remove,
	.dirty = forecast_dirty,
};
