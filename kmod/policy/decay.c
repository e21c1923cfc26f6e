// SPDX-License-Identifier: GPL-2.0
/*
 * decay: every block has a score, to which an access adds one and which halves
 * in a fixed number of accesses. A missed block replaces the resident with the
 * lowest score only if its own is higher by a margin, and is otherwise not cached.
 *
 * Source: "An algorithm for caching predictive models", a blog post, which damps
 * every score at every access. We grow the increment instead, which keeps all
 * ratios the same. Scores carry their own exponent, so they never need
 * rescaling. Without a key range only the most recent absent blocks keep theirs.
 */
#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/math64.h>

#include "core/idle.h"
#include "lib/heap.h"
#include "lib/ledger.h"

/*
 * A score is a floating-point number in a u64. The upper 32 bits are a binary exponent, and the
 * lower 32 are the fraction after a leading one, so scores compare as heap keys do. The exponent
 * wraps, which misplaces only a block that has been untouched for 2^31 half-lives.
 */
#define SCORE_ONE BIT_ULL(32)

/* The exponent wraps soon after the start, as jiffies does, so that every run tests wrapping. */
#define INITIAL_EXPONENT (U32_MAX - 2)

/* The increment has more fraction bits than a score, as it is the product of many small steps. */
#define FINE_SHIFT 62
#define FINE_ONE BIT_ULL(FINE_SHIFT)
#define FINE_LN2 0x2c5c85fdf473de6bULL

enum { HALF_LIFE, MARGIN };

/* Both tunables are stored in thousandths. */
static const struct mlc_param decay_params[] = {
	[HALF_LIFE] = { .name = "half_life",
			.help = "accesses in which a score halves, in cache sizes",
			.min = 1,
			.max = 1000000,
			.initial = 2000,
			.decimals = 3 },
	[MARGIN] = { .name = "margin",
		     .help = "factor by which a missed block must outscore the victim",
		     .min = 1000,
		     .max = 100000,
		     .initial = 1200,
		     .decimals = 3 },
};

struct decay {
	struct mlc_heap resident;
	struct mlc_ledger absent;
	u64 missed_score;
	u64 increment; /* from FINE_ONE up to twice that */
	u32 cursor; /* for mlc_any_idle() */
	u32 exponent; /* of the increment */
	/*
	 * The number of residents when room was last needed. It stands in for the capacity, which a
	 * caller that counts bytes may never reach.
	 */
	u32 size;
	u64 half_life; /* that @growth was computed for, in thousandths of an access */
	u64 growth; /* the share by which each access raises the increment, in 1/FINE_ONE */
};

static int decay_init(struct mlc_cache *cache)
{
	struct decay *decay = cache->state;

	decay->increment = FINE_ONE;
	decay->exponent = INITIAL_EXPONENT;
	decay->size = cache->capacity;
	if (mlc_heap_init(&decay->resident, &cache->arena, &cache->index, cache->capacity))
		return -ENOMEM;
	return mlc_ledger_init(&decay->absent, &cache->arena, cache->capacity, cache->key_range);
}

/* @mantissa must be at least SCORE_ONE. The result is never 0, as 0 stands for an unknown block. */
static u64 make_score(u32 exponent, u64 mantissa)
{
	u32 shift = (u32)fls64(mantissa) - 33;
	u64 score = (u64)(exponent + shift) << 32 | (u32)(mantissa >> shift);

	return score ? score : 1;
}

static u64 mantissa_of(u64 score)
{
	return SCORE_ONE | (u32)score;
}

static u64 add_scores(u64 a, u64 b)
{
	u64 high = mlc_key_before(a, b) ? b : a;
	u64 low = high == a ? b : a;
	u32 gap = (u32)(high >> 32) - (u32)(low >> 32);

	return make_score((u32)(high >> 32),
			  mantissa_of(high) + (mantissa_of(low) >> min(gap, 63U)));
}

/* Returns 2^(1 / @accesses) - 1. It sums the series for exp(), which takes at most 20 terms. */
static u64 growth_for(u64 accesses)
{
	u64 x = div64_u64(FINE_LN2, accesses);
	u64 term = x;
	u64 sum = 0;

	for (u32 n = 2; term; n++) {
		sum += term;
		term = div_u64(mul_u64_u64_shr(term, x, FINE_SHIFT), n);
	}
	return sum;
}

/* Lets one access pass, and returns what it adds to a score. */
static u64 tick(struct mlc_cache *cache)
{
	struct decay *decay = cache->state;
	u64 half_life = (u64)mlc_cache_param(cache, HALF_LIFE) * decay->size;

	if (half_life != decay->half_life) {
		decay->half_life = half_life;
		decay->growth = growth_for(max_t(u64, div_u64(half_life, 1000), 1));
	}
	decay->increment += mul_u64_u64_shr(decay->increment, decay->growth, FINE_SHIFT);
	if (decay->increment >= 2 * FINE_ONE) {
		decay->increment /= 2;
		decay->exponent++;
	}
	return make_score(decay->exponent, decay->increment >> (FINE_SHIFT - 32));
}

static void decay_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct decay *decay = cache->state;
	u64 score = add_scores(mlc_heap_key(&decay->resident, slot), tick(cache));

	mlc_heap_raise(&decay->resident, slot, score);
}

static void decay_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct decay *decay = cache->state;
	u64 *score = mlc_ledger_note(&decay->absent, access->block);
	u64 increment = tick(cache);

	*score = *score ? add_scores(*score, increment) : increment;
	decay->missed_score = *score;
}

static u32 decay_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct decay *decay = cache->state;
	u32 slot = mlc_heap_lowest(&decay->resident, &cache->index);
	u64 margin = (u64)mlc_cache_param(cache, MARGIN);
	u64 score;

	if (!slot)
		slot = mlc_any_idle(cache, &decay->cursor);
	if (!slot || !access)
		return slot;
	decay->size = cache->resident;
	score = mlc_heap_key(&decay->resident, slot);
	score = make_score((u32)(score >> 32), div_u64(mantissa_of(score) * margin, 1000));
	return mlc_key_before(score, decay->missed_score) ? slot : MLC_DECLINE;
}

static void decay_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct decay *decay = cache->state;

	mlc_ledger_forget(&decay->absent, access->block);
	mlc_heap_add(&decay->resident, slot,
		     access->flags & MLC_ADOPTED ? tick(cache) : decay->missed_score);
}

static void decay_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct decay *decay = cache->state;

	if (evicted)
		*mlc_ledger_note(&decay->absent, mlc_slot_block(cache, slot)) =
			mlc_heap_key(&decay->resident, slot);
	mlc_heap_del(&decay->resident, slot);
}

const struct mlc_policy mlc_policy_decay = {
	.name = "decay",
	.summary = "damped frequency, with a margin for admission",
	.params = decay_params,
	.nr_params = ARRAY_SIZE(decay_params),
	.state_size = sizeof(struct decay),
	.init = decay_init,
	.hit = decay_hit,
	.miss = decay_miss,
	.victim = decay_victim,
	.insert = decay_insert,
	.remove = decay_remove,
};
