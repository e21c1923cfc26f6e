// SPDX-License-Identifier: GPL-2.0
/*
 * mlclock: one hand goes round the clean blocks in clock order, another round
 * the dirty ones in block order. A perceptron over age and reference count
 * predicts whether each hand's candidate will be used again. The dirty one is
 * evicted only if it will not be and the clean one will. The perceptron learns
 * from hits, and from a queue of ghosts that either return or fall off its end.
 *
 * Source: Cho and Kang, "ML-CLOCK: Efficient Page Cache Algorithm Based on
 * Perceptron-Based Neural Network", section 3. We depart from it in that:
 * - the missed block is looked up among the ghosts, as its text says, and not
 *   the victim, as Algorithm 1 does; that comes before the choice of a victim,
 *   and every victim becomes a ghost;
 * - dirty blocks leave the clean hand's ring, so that it need not pass them,
 *   and rejoin it behind the hand once they are written;
 * - a hand that has cleared MLC_SCAN_LIMIT bits offers the first of those blocks.
 */
#include <linux/errno.h>
#include <linux/math64.h>

#include "core/cache.h"
#include "lib/history.h"
#include "lib/sorted.h"

/* The weights and the learning rate are in millionths. */
#define UNIT 1000000
#define WEIGHT_MAX (1000 * UNIT)

/* Inputs are in 1/65536, and small enough for the weighted sum to fit an s64. */
#define INPUT_SHIFT 16
#define INPUT_MAX S16_MAX

/* Like jiffies, the clock wraps soon after the start, so that wrapping is always exercised. */
#define INITIAL_TIME (U32_MAX - 1000)

/* The tunable "error" is updated once in this many predictions, as all shards write to it. */
#define ERROR_WINDOW 1000

enum { AGE, COUNT, BIAS, NR_INPUTS, LEARNING_RATE = NR_INPUTS, RECENT_ERROR };

#define WEIGHT(row_name, row_help, value)                                                  \
	{                                                                                  \
		.name = row_name, .help = row_help, .min = -WEIGHT_MAX, .max = WEIGHT_MAX, \
		.initial = value, .decimals = 6, .learned = true                           \
	}

/* The initial weights are those of the paper's example. */
static const struct mlc_param mlclock_params[] = {
	[AGE] = WEIGHT("weight_age", "weight of a block's age, in cache sizes", -UNIT),
	[COUNT] = WEIGHT("weight_count", "weight of a block's reference count", 3 * UNIT / 2),
	[BIAS] = WEIGHT("weight_bias", "the perceptron's bias", UNIT),
	[LEARNING_RATE] = { .name = "learning_rate",
			    .help = "step of each correction; 0 freezes the weights",
			    .max = UNIT,
			    .initial = UNIT / 100,
			    .decimals = 6 },
	[RECENT_ERROR] = { .name = "error",
			   .help = "share of the last 1000 predictions that were wrong",
			   .max = ERROR_WINDOW,
			   .decimals = 3,
			   .learned = true },
};

struct usage {
	u32 last; /* time of the last access */
	u32 count;
};

struct mlclock {
	struct mlc_sorted dirty;
	/* It shares the links of @dirty. The clean hand points at its head. */
	struct mlc_list clean;
	bool *referenced;
	struct usage *usage;
	struct mlc_history ghosts;
	struct usage *ghost_usage;
	u32 now; /* in accesses */
	u32 window_predictions;
	u32 window_errors;
	/* The last victim was not evicted for a miss, so nothing is learned from it. */
	bool draining;
};

static int mlclock_init(struct mlc_cache *cache)
{
	struct mlclock *ml = cache->state;

	if (mlc_sorted_init(&ml->dirty, &cache->arena, &cache->index) ||
	    mlc_history_init(&ml->ghosts, &cache->arena, cache->capacity))
		return -ENOMEM;
	ml->referenced = mlc_alloc_per_slot(cache, sizeof(*ml->referenced));
	ml->usage = mlc_alloc_per_slot(cache, sizeof(*ml->usage));
	ml->ghost_usage = mlc_alloc_per_ghost(&ml->ghosts, &cache->arena, sizeof(*ml->ghost_usage));
	ml->now = INITIAL_TIME;
	return cache->arena.failed ? -ENOMEM : 0;
}

/*
 * Predicts whether a block will be used again, by the paper's equations 2 and 3. It leaves the
 * perceptron's inputs in @x.
 */
static inline bool predict(const struct mlc_cache *cache, struct usage usage, s64 x[NR_INPUTS])
{
	const struct mlclock *ml = cache->state;
	u64 age = div_u64((u64)(ml->now - usage.last) << INPUT_SHIFT, cache->capacity);
	s64 sum = 0;

	x[AGE] = (s64)min_t(u64, age, INPUT_MAX << INPUT_SHIFT);
	x[COUNT] = (s64)usage.count << INPUT_SHIFT;
	x[BIAS] = 1 << INPUT_SHIFT;
	for (u32 i = 0; i < NR_INPUTS; i++)
		sum += x[i] * mlc_cache_param(cache, i);
	return sum >= 0;
}

static bool expects_reuse(const struct mlc_cache *cache, u32 slot)
{
	const struct mlclock *ml = cache->state;
	s64 x[NR_INPUTS];

	return predict(cache, ml->usage[slot], x);
}

static void count_prediction(struct mlc_cache *cache, bool wrong)
{
	struct mlclock *ml = cache->state;

	cache->counters[MLC_COUNT_PREDICTIONS]++;
	cache->counters[MLC_COUNT_MISPREDICTIONS] += wrong;
	ml->window_errors += wrong;
	if (++ml->window_predictions < ERROR_WINDOW)
		return;
	WRITE_ONCE(cache->params[RECENT_ERROR], (s32)ml->window_errors);
	ml->window_predictions = 0;
	ml->window_errors = 0;
}

/*
 * Corrects the weights after a wrong prediction, by the paper's equation 4. Shards share the
 * weights without a lock, since a race only loses one correction.
 */
static void learn(struct mlc_cache *cache, struct usage usage, bool reused)
{
	s64 x[NR_INPUTS];
	bool wrong = predict(cache, usage, x) != reused;
	s64 rate;

	count_prediction(cache, wrong);
	if (!wrong)
		return;

	rate = mlc_cache_param(cache, LEARNING_RATE);
	for (u32 i = 0; i < NR_INPUTS; i++) {
		s64 step = (rate * x[i]) >> INPUT_SHIFT;
		s64 old = mlc_cache_param(cache, i);
		s64 weight =
			clamp_t(s64, reused ? old + step : old - step, -WEIGHT_MAX, WEIGHT_MAX);

		if (weight != old)
			WRITE_ONCE(cache->params[i], (s32)weight);
	}
}

static void mlclock_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct mlclock *ml = cache->state;
	struct usage *usage = &ml->usage[slot];

	ml->now++;
	learn(cache, *usage, true);
	usage->last = ml->now;
	usage->count = min_t(u32, usage->count + 1, INPUT_MAX);
	ml->referenced[slot] = true;
}

static void mlclock_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct mlclock *ml = cache->state;
	u32 ghost = mlc_history_find(&ml->ghosts, access->block);

	ml->now++;
	if (ghost) {
		learn(cache, ml->ghost_usage[ghost], true);
		mlc_history_del(&ml->ghosts, ghost);
	}
}

/* Moves the clean hand to its next candidate, as mlc_sorted_sweep() moves the dirty one. */
static u32 sweep_clean(struct mlclock *ml, const struct mlc_cache *cache)
{
	u32 fallback = MLC_NONE;

	for (u32 looks = min(2 * ml->clean.count, MLC_SCAN_LIMIT); looks; looks--) {
		u32 slot = ml->clean.head;

		if (!mlc_slot_busy(cache, slot)) {
			if (!ml->referenced[slot])
				return slot;
			ml->referenced[slot] = false;
			if (!fallback)
				fallback = slot;
		}
		mlc_list_move_tail(&ml->clean, ml->dirty.links, slot);
	}
	return fallback;
}

static u32 mlclock_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct mlclock *ml = cache->state;
	u32 clean = sweep_clean(ml, cache);
	u32 dirty = mlc_sorted_sweep(&ml->dirty, &cache->index, ml->referenced);

	ml->draining = !access;
	if (!clean || !dirty)
		return clean ? clean : dirty;

	/* This is the paper's table 2: the dirty block goes only if it is the less useful. */
	if (!expects_reuse(cache, dirty) && expects_reuse(cache, clean))
		return dirty;
	ml->referenced[dirty] = true;
	return clean;
}

static void mlclock_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct mlclock *ml = cache->state;

	/* Adopted blocks come coldest first. Moving the clock for each makes the coldest oldest. */
	if (access->flags & MLC_ADOPTED) {
		u32 ghost = mlc_history_find(&ml->ghosts, access->block);

		if (ghost)
			mlc_history_del(&ml->ghosts, ghost);
		ml->now++;
	}
	ml->usage[slot] = (struct usage){ .last = ml->now, .count = 1 };
	ml->referenced[slot] = false;
	mlc_list_add_tail(&ml->clean, ml->dirty.links, slot);
}

static void mlclock_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct mlclock *ml = cache->state;

	if (mlc_slot_dirty(cache, slot))
		mlc_sorted_del(&ml->dirty, slot);
	else
		mlc_list_del(&ml->clean, ml->dirty.links, slot);
	if (!evicted || ml->draining)
		return;

	if (mlc_history_full(&ml->ghosts))
		learn(cache, ml->ghost_usage[mlc_history_oldest(&ml->ghosts)], false);
	ml->ghost_usage[mlc_history_add(&ml->ghosts, mlc_slot_block(cache, slot))] =
		ml->usage[slot];
}

static void mlclock_dirty(struct mlc_cache *cache, u32 slot)
{
	struct mlclock *ml = cache->state;

	if (mlc_slot_dirty(cache, slot)) {
		mlc_list_del(&ml->clean, ml->dirty.links, slot);
		mlc_sorted_add(&ml->dirty, slot);
	} else {
		mlc_sorted_del(&ml->dirty, slot);
		mlc_list_add_tail(&ml->clean, ml->dirty.links, slot);
	}
}

const struct mlc_policy mlc_policy_mlclock = {
	.name = "mlclock",
	.summary = "a perceptron chooses between a clean and a dirty clock hand",
	.params = mlclock_params,
	.nr_params = ARRAY_SIZE(mlclock_params),
	.state_size = sizeof(struct mlclock),
	.init = mlclock_init,
	.hit = mlclock_hit,
	.miss = mlclock_miss,
	.victim = mlclock_victim,
	.insert = mlclock_insert,
	.remove = mlclock_remove,
	.dirty = mlclock_dirty,
};
