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

#include "policy/forecast/state.h"

#define GHOSTS_PER_BLOCK 7

/*
 * Each kind of access moves the clock by this many ticks. Hits must move it too, or blocks would
 * stop ageing while there are few misses.
 */
#define MISS_TICKS 16U
#define HIT_TICKS 8
#define REPEAT_TICKS 1U

#define MIN_HITS_TO_NOTE 4096U

static const struct mlc_param params[] = {
	[FC_PARAM_LOOKS] = {
		.name = "looks",
		.help = "blocks that the hand looks at for each eviction",
		.min = 1,
		.max = MLC_SCAN_LIMIT / 8,
		.initial = 16,
	},
	[FC_PARAM_SAMPLE_INTERVAL] = {
		.name = "sample_interval",
		.help = "misses for each one that is learned from",
		.min = 1,
		.max = 4096,
		.initial = 32,
	},
	[FC_PARAM_DIRTY_BONUS] = {
		.name = "dirty_bonus",
		.help = "doublings of worth that a block gains by being dirty",
		.max = 160,
		.initial = 5,
		.decimals = 1,
	},
	[FC_PARAM_FEATURES] = {
		.name = "features",
		.help = "mask of the features that the model may use",
		.max = FC_ALL_FEATURES,
		.initial = FC_ALL_FEATURES,
	},
};

static int forecast_init(struct mlc_cache *cache)
{
	struct fc_shard *shard = cache->state;

	shard->tick = div_u64(((u64)FC_TURN << 32) / MISS_TICKS, cache->capacity);
	fc_rival_init(&shard->rival, cache->capacity);
	shard->pages = mlc_alloc_per_slot(cache, sizeof(*shard->pages));
	if (!shard->pages || fc_hand_init(cache) || fc_samples_init(&shard->samples, cache))
		return -ENOMEM;
	return fc_ghosts_init(&shard->ghosts, &cache->arena, cache->capacity * GHOSTS_PER_BLOCK);
}

static void take_sample(struct mlc_cache *cache, struct fc_page *page, u64 block)
{
	struct fc_shard *shard = cache->state;
	struct fc_rows rows;

	fc_rows_of(cache, page, block, &rows);
	fc_samples_add(&shard->samples, cache, block, &rows, page->time,
		       (u32)mlc_cache_param(cache, FC_PARAM_SAMPLE_INTERVAL));
	page->sampled = true;
}

/* Notes an access that came @age after the block's last. */
static inline void note(struct mlc_cache *cache, struct fc_page *page, u32 age,
			const struct mlc_access *access, bool hit)
{
	const struct fc_ages *ages = &fc_model_of(cache->model)->ages;
	struct fc_shard *shard = cache->state;
	u32 now = fc_now(shard);
	bool used;

	fc_rival_access(&shard->rival, now, page->past.uses ? age : FC_UNKNOWN_AGE, hit);
	if (page->sampled)
		fc_samples_return(&shard->samples, cache, access->block, now);
	used = fc_note_past(&page->past, ages, fc_bin(ages, age), access);
	fc_note_request(&page->request, access);
	page->time = now;
	page->fresh_until = 0;
	page->sampled = false;
	shard->clock += shard->tick * (!hit ? MISS_TICKS : used ? HIT_TICKS : REPEAT_TICKS);

	if (unlikely(fc_samples_want(&shard->samples, !hit)))
		take_sample(cache, page, access->block);
	if (unlikely(fc_samples_due(&shard->samples, now)))
		fc_samples_learn(&shard->samples, cache, now);
}

/*
 * After as many hits in a row as there are blocks, the cache has nothing to decide. Until the next
 * miss the clock stops, and a hit only resets its block's age, which makes it cheap.
 */
static void forecast_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct fc_shard *shard = cache->state;
	struct fc_page *page = &shard->pages[slot];

	if (shard->hits_to_note) {
		shard->hits_to_note--;
	} else if (!page->sampled) {
		page->time = fc_now(shard);
		page->fresh_until = 0;
		return;
	}
	note(cache, page, fc_now(shard) - page->time, access, true);
}

static void forecast_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct fc_shard *shard = cache->state;
	u32 age;

	shard->newcomer.past = fc_ghosts_take(&shard->ghosts, access->block, fc_now(shard), &age);
	shard->newcomer.sampled = true;
	shard->hits_to_note = max(cache->resident, MIN_HITS_TO_NOTE);
	note(cache, &shard->newcomer, age, access, false);
}

static u32 forecast_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct fc_shard *shard = cache->state;
	u32 slot = fc_hand_choose(cache, access);

	if (slot == MLC_DECLINE)
		fc_ghosts_add(&shard->ghosts, access->block, shard->newcomer.past,
			      shard->newcomer.time);
	return slot;
}

static void forecast_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct fc_shard *shard = cache->state;

	/* An adopted block counts as new, but was not accessed and teaches nothing. */
	if (access->flags & MLC_ADOPTED) {
		shard->pages[slot] = (struct fc_page){
			.time = fc_now(shard),
			.past = { .uses = 1, .frequency = FC_ONE_USE },
			.sampled = true,
		};
		fc_rival_access(&shard->rival, fc_now(shard), FC_UNKNOWN_AGE, false);
		shard->clock += shard->tick * MISS_TICKS;
	} else {
		shard->pages[slot] = shard->newcomer;
	}
	fc_hand_add(cache, slot);
}

static void forecast_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct fc_shard *shard = cache->state;
	const struct fc_page *page = &shard->pages[slot];

	fc_hand_remove(cache, slot, evicted);
	if (evicted)
		fc_ghosts_add(&shard->ghosts, mlc_slot_block(cache, slot), page->past, page->time);
}

static void forecast_dirty(struct mlc_cache *cache, u32 slot)
{
	struct fc_shard *shard = cache->state;

	shard->pages[slot].dirty = mlc_slot_dirty(cache, slot);
}

const struct mlc_policy mlc_policy_forecast = {
	.name = "forecast",
	.summary = "learns when each block will return",
	.params = params,
	.nr_params = ARRAY_SIZE(params),
	.model = &fc_model_ops,
	.state_size = sizeof(struct fc_shard),
	.init = forecast_init,
	.hit = forecast_hit,
	.miss = forecast_miss,
	.victim = forecast_victim,
	.insert = forecast_insert,
	.remove = forecast_remove,
	.dirty = forecast_dirty,
};
