// SPDX-License-Identifier: GPL-2.0
/*
 * clock: blocks sit in a ring of frames, and a hit sets the frame's reference
 * bit. The hand clears the bits that it passes and evicts the first block
 * without one. A new block takes the frame freed last, with its bit clear.
 *
 * Source: Corbato, "A Paging Experiment with the Multics System".
 *
 * The hand passes 64 frames in a step, so its bound does not change a decision
 * unless some 65,000 frames in a row are referenced. It then takes one of them.
 * Frames are not slots, whose numbers depend on which victims linger.
 */
#include <linux/bitops.h>
#include <linux/errno.h>

#include "core/cache.h"

/* A bit for each of 64 frames. */
struct clock_word {
	u64 used;
	u64 referenced;
};

struct clock {
	struct clock_word *words;
	u32 *frame_of; /* by slot */
	u32 *slot_in; /* by frame; in a free one, the next free frame */
	u32 frames; /* how many frames have ever been used */
	/* the first free frame; valid only while fewer than @frames blocks are resident */
	u32 free;
	u32 hand;
};

static int clock_init(struct mlc_cache *cache)
{
	struct clock *clock = cache->state;

	clock->words = mlc_arena_alloc(&cache->arena, DIV_ROUND_UP(cache->capacity, 64),
				       sizeof(*clock->words));
	clock->frame_of = mlc_alloc_per_slot(cache, sizeof(*clock->frame_of));
	clock->slot_in = mlc_arena_alloc(&cache->arena, cache->capacity, sizeof(*clock->slot_in));
	return cache->arena.failed ? -ENOMEM : 0;
}

static void clock_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct clock *clock = cache->state;
	u32 frame = clock->frame_of[slot];

	clock->words[frame / 64].referenced |= BIT_ULL(frame % 64);
}

/* Returns the slot in the lowest of @frames, which has a bit for each frame from @base on. */
static u32 slot_among(const struct clock *clock, u32 base, u64 frames)
{
	return clock->slot_in[base + __ffs64(frames)];
}

static u32 clock_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct clock *clock = cache->state;
	u32 fallback = MLC_NONE;

	for (u32 steps = 0; steps < MLC_SCAN_LIMIT; steps++) {
		u32 hand = clock->hand < clock->frames ? clock->hand : 0;
		struct clock_word *word = &clock->words[hand / 64];
		u64 ahead = word->used & (U64_MAX << (hand % 64));
		u64 cold = ahead & ~word->referenced;
		u32 base = hand - hand % 64;
		u32 slot;

		if (cold) {
			word->referenced &= ~(ahead & (cold ^ (cold - 1)));
			clock->hand = base + (u32)__ffs64(cold) + 1;
			slot = slot_among(clock, base, cold);
			if (!mlc_slot_busy(cache, slot))
				return slot;
			continue;
		}
		word->referenced &= ~ahead;
		clock->hand = base + 64;
		if (ahead && !fallback && !mlc_slot_busy(cache, slot_among(clock, base, ahead)))
			fallback = slot_among(clock, base, ahead);
	}
	return fallback;
}

static void clock_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct clock *clock = cache->state;
	u32 frame = clock->free;

	if (cache->resident > clock->frames)
		frame = clock->frames++;
	else
		clock->free = clock->slot_in[frame];
	clock->slot_in[frame] = slot;
	clock->frame_of[slot] = frame;
	clock->words[frame / 64].used |= BIT_ULL(frame % 64);
	clock->words[frame / 64].referenced &= ~BIT_ULL(frame % 64);
}

static void clock_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct clock *clock = cache->state;
	u32 frame = clock->frame_of[slot];

	clock->words[frame / 64].used &= ~BIT_ULL(frame % 64);
	clock->slot_in[frame] = clock->free;
	clock->free = frame;
}

const struct mlc_policy mlc_policy_clock = {
	.name = "clock",
	.summary = "second chance for blocks that were hit",
	.state_size = sizeof(struct clock),
	.init = clock_init,
	.hit = clock_hit,
	.victim = clock_victim,
	.insert = clock_insert,
	.remove = clock_remove,
};
