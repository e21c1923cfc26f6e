// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/tree.h"

int mlc_tree_init(struct mlc_tree *tree, struct mlc_arena *arena, const struct mlc_index *index)
{
	*tree = (struct mlc_tree){ .entries = index->entries };
	tree->nodes = mlc_alloc_per_id(index, arena, sizeof(*tree->nodes));
	return tree->nodes ? 0 : -ENOMEM;
}

static u32 *link_toward(const struct mlc_tree *tree, u32 from, u64 block)
{
	struct mlc_tree_node *node = &tree->nodes[from];

	return block < tree->entries[from].block ? &node->left : &node->right;
}

u32 mlc_tree_add(struct mlc_tree *tree, u32 id)
{
	u64 block = tree->entries[id].block;
	u32 *lower = &tree->nodes[id].left;
	u32 *higher = &tree->nodes[id].right;
	u32 priority = mlc_hash(id);
	u32 *link = &tree->root;
	u32 below = MLC_NONE;
	u32 rest;

	while (*link && mlc_hash(*link) > priority) {
		if (tree->entries[*link].block < block)
			below = *link;
		link = link_toward(tree, *link, block);
	}
	rest = *link;
	*link = id;

	/* The subtree that the new node displaced is split into its left and right children. */
	while (rest) {
		if (tree->entries[rest].block < block) {
			below = rest;
			*lower = rest;
			lower = &tree->nodes[rest].right;
			rest = *lower;
		} else {
			*higher = rest;
			higher = &tree->nodes[rest].left;
			rest = *higher;
		}
	}
	*lower = MLC_NONE;
	*higher = MLC_NONE;
	tree->count++;
	return below;
}

void mlc_tree_del(struct mlc_tree *tree, u32 id)
{
	u32 lower = tree->nodes[id].left;
	u32 higher = tree->nodes[id].right;
	u32 *link = &tree->root;

	while (*link != id)
		link = link_toward(tree, *link, tree->entries[id].block);

	/* The node's two subtrees are merged, by priority, into one that takes its place. */
	while (lower && higher) {
		if (mlc_hash(lower) > mlc_hash(higher)) {
			*link = lower;
			link = &tree->nodes[lower].right;
			lower = *link;
		} else {
			*link = higher;
			link = &tree->nodes[higher].left;
			higher = *link;
		}
	}
	*link = lower ? lower : higher;
	tree->count--;
}

u32 mlc_tree_ceiling(const struct mlc_tree *tree, u64 block)
{
	u32 best = MLC_NONE;
	u32 id = tree->root;

	while (id) {
		if (tree->entries[id].block >= block) {
			best = id;
			id = tree->nodes[id].left;
		} else {
			id = tree->nodes[id].right;
		}
	}
	return best;
}
