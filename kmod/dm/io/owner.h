/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The owner of a dirty page is the cgroup and the write hint of the request that made it dirty.
 * Its writeback is charged to that cgroup and carries that hint. A page names its owner by a
 * number in the device's table. Owner 0 is the root cgroup with no hint, and is not counted.
 *
 * The origin may limit a cgroup to far less than it can do, and everybody's flushes would then
 * wait for that cgroup's pages. So a cgroup may have dirty only a little more than it has been
 * seen to get written in half of flush_target_ms.
 */
#ifndef MLC_DM_IO_OWNER_H
#define MLC_DM_IO_OWNER_H

#include <linux/bio.h>
#include <linux/spinlock.h>

#define MLC_NR_OWNERS 64 /* struct mlc_page has six bits for the number */

struct cgroup_subsys_state;

struct mlc_amount {
	u32 runs;
	u32 pages;
};

struct mlc_owner {
	atomic_t users; /* dirty pages and I/Os; it leaves 0 and reaches 0 under the lock */
	atomic_t runs; /* of dirty sectors */

	/* These stay the same while there are users. */
	struct cgroup_subsys_state *css; /* NULL for the root, and stale without users */
	u64 serial; /* of the css, by which an owner without users is known again */
	u8 hint;

	unsigned long period_end; /* in jiffies */
	struct mlc_amount written; /* in this period */
	struct mlc_amount earned;
};

struct mlc_owners {
	spinlock_t lock; /* guards the table, and nests inside a shard's */
	u32 high; /* the highest number given out */
	u32 hand; /* the number that was reused last */
	struct mlc_owner table[MLC_NR_OWNERS];
};

void mlc_owners_init(struct mlc_owners *owners);

/* Gets the owner of a write, or returns -ENOSPC if the table is full. */
int mlc_owner_get(struct mlc_owners *owners, struct bio *bio);
void mlc_owner_put(struct mlc_owners *owners, u8 number);

/* Whether a write that makes @pages dirty would give the owner more than it has earned. */
bool mlc_owner_at_limit(const struct mlc_owners *owners, u8 number, u32 pages);

/* Notes a write to the origin that has succeeded. */
void mlc_owner_earn(struct mlc_owners *owners, u8 number, struct mlc_amount written, u32 period_ms);

/* Gives a bio of writeback the owner's cgroup and hint. */
void mlc_owner_mark(const struct mlc_owners *owners, u8 number, struct bio *bio);

/* For a caller who knows that the owner has a user. */
static inline void mlc_owner_hold(struct mlc_owners *owners, u8 number)
{
	if (number)
		atomic_inc(&owners->table[number].users);
}

static inline void mlc_owner_add_runs(struct mlc_owners *owners, u8 number, int runs)
{
	if (number)
		atomic_add(runs, &owners->table[number].runs);
}

#endif
