// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/hash.h"
#include "policy/forecast/ghosts.h"

#define WAYS 8U
#define GROUP 8U /* neighbouring blocks, which go to neighbouring sets */

/*
 * A label has a hash of the block in its upper bits, which is never 0, and the time of its last
 * access in the lower ones. That time counts 128ths of a turn, and wraps after 2048 turns.
 */
#define TIME_BITS 18
#define TIME_MASK ((1U << TIME_BITS) - 1)
#define TIME_SHIFT 5

struct ghost {
	u32 label;
	struct fc_past past;
};

/* The ghosts of a set are in order from newest to oldest, followed by any empty places. */
struct fc_ghost_set {
	struct ghost ghosts[WAYS];
};

int fc_ghosts_init(struct fc_ghosts *ghosts, struct mlc_arena *arena, u32 count)
{
	ghosts->nr_sets = DIV_ROUND_UP(count, WAYS);
	ghosts->sets = mlc_arena_alloc(arena, ghosts->nr_sets + GROUP, sizeof(*ghosts->sets));
	return ghosts->sets ? 0 : -ENOMEM;
}

static struct ghost *set_of(const struct fc_ghosts *ghosts, u64 block, u32 *tag)
{
	u32 hash = mlc_hash(block / GROUP);

	/* The tag needs a hash of its own: in a large cache, the set takes most bits of @hash. */
	*tag = max((u32)(block * 0x9e3779b97f4a7c15ULL >> (32 + TIME_BITS)), 1U);
	return ghosts->sets[mlc_hash_scale(hash, ghosts->nr_sets) + block % GROUP].ghosts;
}

void fc_ghosts_add(struct fc_ghosts *ghosts, u64 block, struct fc_past past, u32 time)
{
	u32 tag;
	struct ghost *set = set_of(ghosts, block, &tag);
	struct ghost moving = { tag << TIME_BITS | (time >> TIME_SHIFT & TIME_MASK), past };

	for (u32 way = 0; way < WAYS; way++) {
		struct ghost next = set[way];

		set[way] = moving;
		moving = next;
	}
}

struct fc_past fc_ghosts_take(struct fc_ghosts *ghosts, u64 block, u32 now, u32 *age)
{
	u32 tag;
	struct ghost *set = set_of(ghosts, block, &tag);
	struct ghost found, moving = {};
	u32 way = 0;

	while (way < WAYS && set[way].label >> TIME_BITS != tag)
		way++;
	*age = 0;
	if (way == WAYS)
		return moving.past;

	for (u32 last = WAYS; last-- > way; moving = found) {
		found = set[last];
		set[last] = moving;
	}
	*age = (((now >> TIME_SHIFT) - moving.label) & TIME_MASK) << TIME_SHIFT;
	return moving.past;
}
