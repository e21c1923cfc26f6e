// SPDX-License-Identifier: GPL-2.0
/*
 * svm-lru: at each access, an SVM classes the block as reused or unused.
 * A reused block goes to the protected end of the list. An unused one goes to
 * the eviction end on a hit, and behind the other unused blocks on a miss.
 * With no model, or a model of one class, this is exactly LRU.
 *
 * Source: H-SVM-LRU, Algorithm 1. We depart from it in the features, which are
 * the block layer's (cells.h), and in the guard (order.h).
 */
#include <linux/errno.h>

#include "core/cache.h"
#include "policy/svm_lru/model.h"
#include "policy/svm_lru/order.h"

enum { PARAM_GUARD };

/* A block's note is marked with the last prediction for it, until the outcome is known. */
enum mark { MARK_NONE, MARK_UNUSED, MARK_REUSED };

struct svm_lru {
	struct svm_lru_order order;
	struct mlc_features features;
	bool missed_reused; /* the class of the block that has just missed */
};

static const struct mlc_param svm_lru_params[] = {
	[PARAM_GUARD] = {
		.name = "guard",
		.help = "how many times longer reused blocks stay; 0: no limit, -1: as trained",
		.min = -1,
		.max = SVM_LRU_MAX_GUARD,
		.initial = -1,
	},
};

static const struct svm_lru_model *model_of(const struct mlc_cache *cache)
{
	return (const struct svm_lru_model *)cache->model->data;
}

static u32 guard_of(const struct mlc_cache *cache)
{
	s32 guard = mlc_cache_param(cache, PARAM_GUARD);

	if (svm_lru_model_is_lru(model_of(cache)))
		return 1;
	return guard < 0 ? model_of(cache)->guard : (u32)guard;
}

/*
 * Counts the marked prediction as right or wrong. Its outcome is known when the block returns, or
 * when another block takes over its note.
 */
static void score_prediction(struct mlc_cache *cache, const struct mlc_sighting *seen)
{
	bool reused = seen->age < model_of(cache)->horizon;

	if (seen->note->mark == MARK_NONE || seen->age < MLC_REPEAT_TICKS)
		return;
	cache->counters[MLC_COUNT_PREDICTIONS]++;
	cache->counters[MLC_COUNT_MISPREDICTIONS] += reused != (seen->note->mark == MARK_REUSED);
}

static bool classify(struct mlc_cache *cache, const struct mlc_access *access)
{
	const struct svm_lru_model *model = model_of(cache);
	struct svm_lru *svm = cache->state;
	struct mlc_sighting seen = mlc_features_observe(&svm->features, access);
	bool reused;

	if (svm_lru_model_is_lru(model)) {
		seen.note->mark = MARK_NONE;
		return true;
	}
	score_prediction(cache, &seen);
	reused = svm_lru_model_reused(model, seen.cell);
	seen.note->mark = reused ? MARK_REUSED : MARK_UNUSED;
	return reused;
}

static int svm_lru_init(struct mlc_cache *cache)
{
	struct svm_lru *svm = cache->state;

	svm->order.links = mlc_alloc_per_slot(cache, sizeof(*svm->order.links));
	svm->order.stamps = mlc_alloc_per_slot(cache, sizeof(*svm->order.stamps));
	if (!svm->order.links || !svm->order.stamps)
		return -ENOMEM;
	return mlc_features_init(&svm->features, &cache->arena, cache->capacity);
}

static void svm_lru_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct svm_lru *svm = cache->state;
	bool reused;

	/*
	 * A write around the cache reaches the policy only if it hits. The features must not depend
	 * on what is resident, so such a write keeps the class and is not noted.
	 */
	if (access->flags & MLC_NO_ADMIT)
		reused = svm_lru_order_class(&svm->order, slot);
	else
		reused = classify(cache, access);
	svm_lru_order_hit(&svm->order, slot, reused, guard_of(cache));
}

static void svm_lru_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct svm_lru *svm = cache->state;

	svm->missed_reused = classify(cache, access);
}

static u32 svm_lru_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct svm_lru *svm = cache->state;
	struct svm_lru_order *order = &svm->order;
	bool reused = svm_lru_order_next(order, guard_of(cache));
	u32 slot = mlc_first_idle(cache, &order->lists[reused], order->links);

	return slot ? slot : mlc_first_idle(cache, &order->lists[!reused], order->links);
}

static void svm_lru_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct svm_lru *svm = cache->state;
	bool reused = (access->flags & MLC_ADOPTED) || svm->missed_reused;

	svm_lru_order_add(&svm->order, slot, reused, false);
}

static void svm_lru_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct svm_lru *svm = cache->state;

	svm_lru_order_del(&svm->order, slot);
}

const struct mlc_policy mlc_policy_svm_lru = {
	.name = "svm-lru",
	.summary = "LRU that evicts early what a trained SVM classes as unused",
	.params = svm_lru_params,
	.nr_params = ARRAY_SIZE(svm_lru_params),
	.model = &svm_lru_model_ops,
	.state_size = sizeof(struct svm_lru),
	.init = svm_lru_init,
	.hit = svm_lru_hit,
	.miss = svm_lru_miss,
	.victim = svm_lru_victim,
	.insert = svm_lru_insert,
	.remove = svm_lru_remove,
};
