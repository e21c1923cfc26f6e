// SPDX-License-Identifier: GPL-2.0
/* Bringing a working set's block of the kernel matrix up to date. */
#include <linux/kernel.h>
#include <string.h>

#include "svm/kernels/simd.h"
#include "svm/parallel.h"
#include "svm/solver/block.h"

/* From this many features a row, picking a value out of the cache beats computing it. */
#define COSTLY_ROW 32
#define COSTLY_FULL_ROW 192

/* The block's columns that lie in one part of the view. */
struct picks {
	u32 count;
	u32 place[SVM_MAX_WORKING_SET]; /* in the block */
	u32 position[SVM_MAX_WORKING_SET]; /* in the part */
};

struct filling {
	struct svm_view *view;
	const struct svm_block *block;
	u32 threads;
	u32 items[SVM_MAX_WORKING_SET];
	struct picks picks[SVM_MAX_PARTS];
	bool is_fresh[SVM_MAX_WORKING_SET];
	u32 missing[SVM_MAX_WORKING_SET], nr_missing; /* the fresh rows that the cache lacks */
};

/* Takes the values against @part, if the cache has the item's whole row in the group's order. */
static bool copy_part(const struct filling *filling, const struct svm_part *part, u32 item,
		      float *to)
{
	struct svm_store *store = filling->view->store;
	const struct picks *picks = &filling->picks[part - filling->view->parts];
	const struct mlcache_object *object =
		mlcache_peek(store->cache, svm_store_key(store, item, part->group));
	const struct svm_row *row = object ? object->value : NULL;
	bool whole = row && row->ready && row->order == SVM_GROUP_ORDER &&
		     row->single == filling->view->single;

	for (u32 i = 0; whole && i < picks->count; i++)
		to[picks->place[i]] = ((const float *)row->cells)[picks->position[i]];
	if (object)
		mlcache_unpin(store->cache, object);
	return whole;
}

static bool copy_row(const struct filling *filling, u32 place)
{
	float *to = filling->block->values + place * filling->block->stride;
	const struct svm_view *view = filling->view;

	for (u32 i = 0; i < view->nr_parts; i++) {
		if (!copy_part(filling, &view->parts[i], filling->items[place], to))
			return false;
	}
	return true;
}

static void copy_fresh(void *context, u32 index, u32 thread)
{
	struct filling *filling = context;
	u32 place = filling->block->fresh[index];

	if (!copy_row(filling, place))
		filling->missing[__atomic_fetch_add(&filling->nr_missing, 1, __ATOMIC_RELAXED)] =
			place;
}

static void compute_share(void *context, u32 share, u32 thread)
{
	const struct filling *filling = context;
	const struct svm_block *block = filling->block;
	struct svm_tile *tile = filling->view->workers[thread]->tile;
	u32 from = svm_share_start(filling->nr_missing, share, filling->threads);
	u32 to = svm_share_start(filling->nr_missing, share + 1, filling->threads);

	for (u32 first = 0; first < block->size && from < to; first += SVM_TILE) {
		svm_tile_load(tile, filling->items + first, min(block->size - first, SVM_TILE));
		for (u32 done = from; done < to; done += SVM_BATCH) {
			u32 count = min(to - done, SVM_BATCH), rows[SVM_BATCH];
			void *out[SVM_BATCH];

			for (u32 i = 0; i < count; i++) {
				u32 place = filling->missing[done + i];

				rows[i] = filling->items[place];
				out[i] = block->values + place * block->stride + first;
			}
			svm_tile_floats(tile, rows, count, out);
		}
	}
}

/* K is symmetric, so the fresh columns are copies of the fresh rows. */
static void mirror_row(void *context, u32 row, u32 thread)
{
	const struct filling *filling = context;
	const struct svm_block *block = filling->block;
	float *to = block->values + row * block->stride;
	const float *from = block->values + row;

	if (filling->is_fresh[row])
		return;
	for (u32 i = 0; i < block->nr_fresh; i++)
		to[block->fresh[i]] = from[block->fresh[i] * block->stride];
}

static bool is_worth_copying(const struct svm_store *store)
{
	const struct svm_space *space = store->space;

	return store->cache && space->layout != SVM_BINARY &&
	       svm_space_row_cost(space) >= (space->rows.full.words ? COSTLY_FULL_ROW : COSTLY_ROW);
}

static void list_picks(struct filling *filling)
{
	const struct svm_part *parts = filling->view->parts;

	for (u32 place = 0; place < filling->block->size; place++) {
		u32 column = filling->block->columns[place], part = column >= parts[0].size;
		struct picks *picks = &filling->picks[part];

		picks->place[picks->count] = place;
		picks->position[picks->count++] = column - parts[part].first;
	}
}

void svm_block_fill(struct svm_view *view, const struct svm_block *block)
{
	u32 threads = block->nr_fresh * block->size >= SVM_PARALLEL_VALUES ? view->threads : 1;
	struct filling filling = { .view = view, .block = block, .threads = threads };

	for (u32 i = 0; i < block->size; i++)
		filling.items[i] = svm_view_item(view, block->columns[i]);
	for (u32 i = 0; i < block->nr_fresh; i++)
		filling.is_fresh[block->fresh[i]] = true;
	if (is_worth_copying(view->store)) {
		list_picks(&filling);
		svm_parallel(threads, block->nr_fresh, copy_fresh, &filling);
	} else {
		filling.nr_missing = block->nr_fresh;
		memcpy(filling.missing, block->fresh, block->nr_fresh * sizeof(*block->fresh));
	}
	svm_parallel(threads, threads, compute_share, &filling);
	svm_parallel(threads, block->size, mirror_row, &filling);
	view->stats.evaluations += (u64)filling.nr_missing * block->size;
}
