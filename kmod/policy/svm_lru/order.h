/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The order in which svm-lru evicts: the unused blocks, then the reused ones.
 *
 * The paper's rule is guard 0. Under guard N, a block classed as reused is kept
 * only N times as long as an unused one, and an unused block that is hit waits
 * its turn again. So guard 1 is LRU, whatever the classes.
 *
 * The trainer uses this code too, to score its candidate models. The caller
 * chooses the ids.
 */
#ifndef MLC_POLICY_SVM_LRU_ORDER_H
#define MLC_POLICY_SVM_LRU_ORDER_H

#include <linux/kernel.h>

#include "lib/list.h"

#define SVM_LRU_PLAIN 0
#define SVM_LRU_MAX_GUARD 1024

struct svm_lru_order {
	struct mlc_list lists[2]; /* unused, reused */
	struct mlc_link *links;
	u32 *stamps; /* the clock at the last access, with the class in bit 0 */
	/* It rises by 2 at each access. When it wraps, an old block merely looks young. */
	u32 clock;
};

static inline bool svm_lru_order_class(const struct svm_lru_order *order, u32 id)
{
	return order->stamps[id] & 1;
}

static inline void svm_lru_order_del(struct svm_lru_order *order, u32 id)
{
	mlc_list_del(&order->lists[svm_lru_order_class(order, id)], order->links, id);
}

static inline void svm_lru_order_add(struct svm_lru_order *order, u32 id, bool reused, bool first)
{
	struct mlc_list *list = &order->lists[reused];

	order->clock += 2;
	order->stamps[id] = order->clock | reused;
	mlc_list_add_after(list, order->links, first ? MLC_NONE : list->tail, id);
}

static inline void svm_lru_order_hit(struct svm_lru_order *order, u32 id, bool reused, u32 guard)
{
	svm_lru_order_del(order, id);
	svm_lru_order_add(order, id, reused, !reused && guard == SVM_LRU_PLAIN);
}

/* Returns how many accesses ago @id was used, counting the access that now needs room. */
static inline u32 svm_lru_order_age(const struct svm_lru_order *order, u32 id)
{
	return (order->clock - (order->stamps[id] & ~1U)) / 2 + 1;
}

/* Returns true if the next victim is to be a reused block, and false for an unused one. */
static inline bool svm_lru_order_next(const struct svm_lru_order *order, u32 guard)
{
	u32 unused = order->lists[false].head;
	u32 reused = order->lists[true].head;

	if (!unused || !reused || guard == SVM_LRU_PLAIN)
		return !unused;
	return svm_lru_order_age(order, reused) > (u64)guard * svm_lru_order_age(order, unused);
}

#endif
