// SPDX-License-Identifier: GPL-2.0
/*
 * belady: evict the block whose next use is the furthest away.
 *
 * From Belady, "A study of replacement algorithms for a virtual-storage
 * computer". It admits every block, and no policy that does so misses less.
 */
#include <errno.h>
#include <stdlib.h>

#include "sim/belady.h"
#include "sim/walk.h"
#include "util/map.h"
#include "util/report.h"

struct heap_entry {
	u32 next_use;
	u32 slot;
};

struct belady {
	struct heap_entry *heap; /* from 1, the furthest first */
	u32 *places; /* of each slot in @heap */
	u32 count;
	u32 expected;
};

/* A value in @latest is the number of the block's last access, plus one. */
#define FORGOTTEN U64_MAX

static void forget(struct map *latest, const struct mlc_span *span)
{
	if (span->blocks > latest->size) {
		for (size_t i = 0; i < latest->size; i++) {
			struct map_entry *entry = &latest->entries[i];

			if (entry->value && entry->key - span->first < span->blocks)
				entry->value = FORGOTTEN;
		}
		return;
	}
	for (u32 i = 0; i < span->blocks; i++) {
		u64 *last = map_find(latest, span->first + i);

		if (last)
			*last = FORGOTTEN;
	}
}

u32 *belady_foresee(const struct trace *trace)
{
	u64 accesses = trace_info(trace)->accesses;
	u32 *future = accesses <= BELADY_MAX_ACCESSES ? calloc(accesses + 1, sizeof(u32)) : NULL;
	struct map latest = { 0 };
	struct sim_walk walk;
	struct sim_step step;
	u32 now = 0;

	if (!future) {
		report_error(
			"%s: %llu accesses are too many for belady, which needs 4 bytes of memory for each and takes at most %u",
			trace_info(trace)->name, accesses, BELADY_MAX_ACCESSES);
		return NULL;
	}
	sim_walk_init(&walk, trace, MLC_WRITEBACK);
	while (sim_walk_step(&walk, &step)) {
		if (step.op == MLCACHE_OP_DISCARD)
			forget(&latest, &step.span);
		for (u32 i = 0; step.op <= MLCACHE_OP_WRITE && i < step.span.blocks; i++) {
			u64 *last = map_put(&latest, step.span.first + i);

			if (*last && *last != FORGOTTEN)
				future[*last - 1] = now;
			future[now++] = BELADY_NEVER;
			*last = now;
		}
	}
	map_free(&latest);
	return future;
}

void belady_expect(struct mlc_cache *cache, u32 next_use)
{
	struct belady *belady = cache->state;

	belady->expected = next_use;
}

static void put(struct belady *belady, u32 place, struct heap_entry entry)
{
	belady->heap[place] = entry;
	belady->places[entry.slot] = place;
}

/* Puts @entry where it belongs, starting from the free @place. */
static void settle(struct belady *belady, u32 place, struct heap_entry entry)
{
	const struct heap_entry *heap = belady->heap;

	for (; place > 1 && heap[place / 2].next_use < entry.next_use; place /= 2)
		put(belady, place, heap[place / 2]);
	for (u32 child = 2 * place; child <= belady->count; place = child, child *= 2) {
		child += child < belady->count && heap[child + 1].next_use > heap[child].next_use;
		if (heap[child].next_use <= entry.next_use)
			break;
		put(belady, place, heap[child]);
	}
	put(belady, place, entry);
}

static int belady_init(struct mlc_cache *cache)
{
	struct belady *belady = cache->state;

	belady->heap = mlc_alloc_per_slot(cache, sizeof(*belady->heap));
	belady->places = mlc_alloc_per_slot(cache, sizeof(*belady->places));
	return belady->heap && belady->places ? 0 : -ENOMEM;
}

static void belady_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct belady *belady = cache->state;

	settle(belady, belady->places[slot], (struct heap_entry){ belady->expected, slot });
}

/* The simulator has nothing pinned during an access. */
static u32 belady_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct belady *belady = cache->state;

	return belady->heap[1].slot;
}

static void belady_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct belady *belady = cache->state;

	settle(belady, ++belady->count, (struct heap_entry){ belady->expected, slot });
}

static void belady_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct belady *belady = cache->state;
	struct heap_entry last = belady->heap[belady->count--];

	if (last.slot != slot)
		settle(belady, belady->places[slot], last);
}

const struct mlc_policy sim_belady = {
	.name = "belady",
	.summary = "knows the future: a bound, in the simulator only",
	.state_size = sizeof(struct belady),
	.init = belady_init,
	.hit = belady_hit,
	.victim = belady_victim,
	.insert = belady_insert,
	.remove = belady_remove,
};
