// SPDX-License-Identifier: GPL-2.0
#include <linux/cgroup.h>
#include <linux/memcontrol.h>

#include "dm/compat.h"
#include "dm/io/owner.h"

/* What a cgroup may have dirty before it has earned anything. */
#define FREE_RUNS 16U
#define FREE_PAGES 32U

#ifdef CONFIG_BLK_CGROUP
/* A worker writes the page cache on behalf of the cgroup that the page is charged to. */
static struct cgroup_subsys_state *get_page_cgroup(struct bio *bio)
{
	struct cgroup_subsys_state *css = NULL;
#ifdef CONFIG_MEMCG
	struct mem_cgroup *memcg;

	rcu_read_lock();
	memcg = page_memcg_check(compound_head(bio_page(bio)));
	if (memcg)
		css = cgroup_get_e_css(memcg->css.cgroup, &io_cgrp_subsys);
	rcu_read_unlock();
#endif
	return css;
}

/*
 * Device-mapper does not show a target the cgroup of a request, so this follows the kernel's own
 * way of choosing it. Returns a reference, or NULL for the root.
 */
static struct cgroup_subsys_state *get_cgroup(struct bio *bio)
{
	struct cgroup_subsys_state *css;

	/* Others wait for these, so they must not be held up by the limits of one cgroup. */
	if (bio->bi_opf & (REQ_META | REQ_SWAP))
		return NULL;
	if (current->flags & PF_WQ_WORKER)
		css = get_page_cgroup(bio);
	else
		css = task_get_css(current, io_cgrp_id);
	if (!css || css->parent)
		return css;
	css_put(css);
	return NULL;
}

static u64 serial_of(const struct cgroup_subsys_state *css)
{
	return css ? css->serial_nr : 0;
}

static void put_cgroup(struct cgroup_subsys_state *css)
{
	if (css)
		css_put(css);
}
#else
static struct cgroup_subsys_state *get_cgroup(struct bio *bio)
{
	return NULL;
}

static u64 serial_of(const struct cgroup_subsys_state *css)
{
	return 0;
}

static void put_cgroup(struct cgroup_subsys_state *css)
{
}
#endif

void mlc_owners_init(struct mlc_owners *owners)
{
	spin_lock_init(&owners->lock);
}

/* Returns 0 if every number has users. */
static u32 unused_number(struct mlc_owners *owners)
{
	if (owners->high < MLC_NR_OWNERS - 1)
		return ++owners->high;
	for (u32 tries = 0; tries < owners->high; tries++) {
		owners->hand = owners->hand % owners->high + 1;
		if (!atomic_read(&owners->table[owners->hand].users))
			return owners->hand;
	}
	return 0;
}

static u32 find_or_add(struct mlc_owners *owners, u64 serial, u8 hint)
{
	u32 number;

	lockdep_assert_held(&owners->lock);
	for (number = 1; number <= owners->high; number++)
		if (owners->table[number].serial == serial && owners->table[number].hint == hint)
			return number;
	number = unused_number(owners);
	if (number)
		owners->table[number] =
			(struct mlc_owner){ .serial = serial, .hint = hint, .period_end = jiffies };
	return number;
}

int mlc_owner_get(struct mlc_owners *owners, struct bio *bio)
{
	struct cgroup_subsys_state *css = get_cgroup(bio);
	u8 hint = mlc_write_hint(bio);
	u32 number;

	if (!css && !hint)
		return 0;
	spin_lock(&owners->lock);
	number = find_or_add(owners, serial_of(css), hint);
	if (number && atomic_inc_return(&owners->table[number].users) == 1) {
		/* The reference passes to the table. */
		owners->table[number].css = css;
		css = NULL;
	}
	spin_unlock(&owners->lock);
	put_cgroup(css);
	return number ? (int)number : -ENOSPC;
}

void mlc_owner_put(struct mlc_owners *owners, u8 number)
{
	struct mlc_owner *owner = &owners->table[number];

	if (!number || !atomic_dec_and_lock(&owner->users, &owners->lock))
		return;
	put_cgroup(owner->css);
	spin_unlock(&owners->lock);
}

bool mlc_owner_at_limit(const struct mlc_owners *owners, u8 number, u32 pages)
{
	const struct mlc_owner *owner = &owners->table[number];

	/* One of the users is the write itself. */
	return owner->css &&
	       (atomic_read(&owner->runs) >= FREE_RUNS + READ_ONCE(owner->earned.runs) ||
		atomic_read(&owner->users) - 1 + pages >
			FREE_PAGES + READ_ONCE(owner->earned.pages));
}

void mlc_owner_earn(struct mlc_owners *owners, u8 number, struct mlc_amount written, u32 period_ms)
{
	struct mlc_owner *owner = &owners->table[number];
	struct mlc_amount earned;

	if (!owner->css)
		return;
	spin_lock(&owners->lock);
	earned = owner->earned;
	/* What was earned earlier fades, since the cgroup's limits may have been lowered. */
	if (!time_in_range(jiffies, owner->period_end - msecs_to_jiffies(period_ms),
			   owner->period_end)) {
		owner->period_end = jiffies + msecs_to_jiffies(period_ms);
		earned.runs = max(earned.runs / 2, owner->written.runs);
		earned.pages = max(earned.pages / 2, owner->written.pages);
		owner->written = (struct mlc_amount){};
	}
	owner->written.runs += written.runs;
	owner->written.pages += written.pages;
	WRITE_ONCE(owner->earned.runs, max(earned.runs, owner->written.runs));
	WRITE_ONCE(owner->earned.pages, max(earned.pages, owner->written.pages));
	spin_unlock(&owners->lock);
}

void mlc_owner_mark(const struct mlc_owners *owners, u8 number, struct bio *bio)
{
	const struct mlc_owner *owner = &owners->table[number];

	mlc_set_write_hint(bio, owner->hint);
	if (owner->css)
		bio_associate_blkg_from_css(bio, owner->css);
}
