/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A set of an index's entries in block order, 8 bytes a member.
 *
 * It is a treap whose priorities are hashes of the ids, so it stores none, has
 * no parent links and needs no stack. Each operation takes about 2 ln n steps
 * whatever the order of the blocks. An entry must stay in the index while it
 * is in the tree. The caller locks.
 */
#ifndef MLC_LIB_TREE_H
#define MLC_LIB_TREE_H

#include "lib/index.h"

struct mlc_tree_node {
	u32 left;
	u32 right;
};

struct mlc_tree {
	const struct mlc_entry *entries;
	struct mlc_tree_node *nodes;
	u32 root;
	u32 count;
};

/* Returns 0 or -ENOMEM. */
int mlc_tree_init(struct mlc_tree *tree, struct mlc_arena *arena, const struct mlc_index *index);

/* Adds @id, and returns the member just before it in block order, or MLC_NONE. */
u32 mlc_tree_add(struct mlc_tree *tree, u32 id);
void mlc_tree_del(struct mlc_tree *tree, u32 id);

/* Returns the member with the lowest block at or above @block, or MLC_NONE. */
u32 mlc_tree_ceiling(const struct mlc_tree *tree, u64 block);

#endif
