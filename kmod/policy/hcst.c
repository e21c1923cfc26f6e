// SPDX-License-Identifier: GPL-2.0
/*
 * hcst: run as efu or as lru, and choose again at each checkpoint. Under efu,
 * accesses that come fewer than a cache size after the block's last one stand
 * for lru's hits; if they outnumber efu's, switch. Under lru, switch back once
 * it hits less than efu did in its last stage.
 *
 * Source: Li, Wen and He, "Adaptive Kernel Value Caching for SVM Training",
 * section IV-C. We compare hit ratios where it compares hits, since a caller's
 * stages may differ in length. A block device has no iterations, so without a
 * key range there is also a checkpoint after a fixed number of accesses.
 */
#include <linux/errno.h>

#include "policy/efu.h"

/* The clock wraps soon after the start, as jiffies does, so that every run tests wrapping. */
#define INITIAL_TIME (U32_MAX - 1000)

enum { INTERVAL };

static const struct mlc_param hcst_params[] = {
	[INTERVAL] = { .name = "interval",
		       .help = "accesses between checkpoints, in cache sizes",
		       .min = 1,
		       .max = 100000,
		       .initial = 200,
		       .decimals = 2 },
};

/* What has happened since the last checkpoint. */
struct stage {
	u32 accesses;
	u32 hits;
	u32 near; /* accesses that lru is sure to have hit */
};

struct hcst {
	struct mlc_efu efu; /* first, for efu's operations */
	struct mlc_link *links;
	struct mlc_list recency;
	u32 *last; /* time of each slot's last access */
	u32 now;
	bool use_lru;
	struct stage stage;
	struct stage last_efu_stage;
};

static int hcst_init(struct mlc_cache *cache)
{
	struct hcst *hcst = cache->state;

	hcst->links = mlc_alloc_per_slot(cache, sizeof(*hcst->links));
	hcst->last = mlc_alloc_per_slot(cache, sizeof(*hcst->last));
	hcst->now = INITIAL_TIME;
	return cache->arena.failed ? -ENOMEM : mlc_policy_efu.init(cache);
}

static void hcst_checkpoint(struct mlc_cache *cache)
{
	struct hcst *hcst = cache->state;
	const struct stage *efu = &hcst->last_efu_stage;
	struct stage stage = hcst->stage;
	bool losing;

	if (hcst->use_lru) {
		losing = (u64)stage.hits * efu->accesses < (u64)efu->hits * stage.accesses;
	} else {
		losing = stage.hits < stage.near;
		hcst->last_efu_stage = stage;
	}
	if (losing) {
		hcst->use_lru = !hcst->use_lru;
		cache->counters[MLC_COUNT_SWITCHES]++;
	}
	hcst->stage = (struct stage){};
}

static void begin_access(struct mlc_cache *cache)
{
	struct hcst *hcst = cache->state;
	u64 hundredths = (u64)mlc_cache_param(cache, INTERVAL) * cache->capacity;

	if (hcst->stage.accesses == U32_MAX ||
	    (!cache->key_range && 100ULL * hcst->stage.accesses >= hundredths))
		hcst_checkpoint(cache);
	hcst->stage.accesses++;
	hcst->now++;
}

/*
 * Counts an access that lru would have hit, to a block that was last accessed at the time @last.
 * The number of residents stands for the cache size, as a caller may never reach the capacity.
 */
static void note_reuse(struct mlc_cache *cache, u32 last)
{
	struct hcst *hcst = cache->state;

	hcst->stage.near += hcst->now - last < cache->resident;
}

static void hcst_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct hcst *hcst = cache->state;

	begin_access(cache);
	note_reuse(cache, hcst->last[slot]);
	hcst->stage.hits++;
	hcst->last[slot] = hcst->now;
	mlc_list_move_tail(&hcst->recency, hcst->links, slot);
	mlc_tally_raise(&hcst->efu.resident, slot);
}

static void hcst_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct hcst *hcst = cache->state;
	u32 last;

	begin_access(cache);
	last = mlc_efu_miss(&hcst->efu, access->block, hcst->now);
	if (hcst->efu.missed_count > 1)
		note_reuse(cache, last);
}

static u32 hcst_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct hcst *hcst = cache->state;

	if (hcst->use_lru)
		return mlc_first_idle(cache, &hcst->recency, hcst->links);
	return mlc_policy_efu.victim(cache, access);
}

static void hcst_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct hcst *hcst = cache->state;

	hcst->last[slot] = hcst->now;
	mlc_list_add_tail(&hcst->recency, hcst->links, slot);
	mlc_policy_efu.insert(cache, slot, access);
}

static void hcst_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct hcst *hcst = cache->state;

	mlc_list_del(&hcst->recency, hcst->links, slot);
	mlc_efu_remove(cache, slot, evicted, hcst->last[slot]);
}

const struct mlc_policy mlc_policy_hcst = {
	.name = "hcst",
	.summary = "switches between efu and lru, whichever hits more",
	.params = hcst_params,
	.nr_params = ARRAY_SIZE(hcst_params),
	.state_size = sizeof(struct hcst),
	.init = hcst_init,
	.hit = hcst_hit,
	.miss = hcst_miss,
	.victim = hcst_victim,
	.insert = hcst_insert,
	.remove = hcst_remove,
	.checkpoint = hcst_checkpoint,
};
