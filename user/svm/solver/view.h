/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One solver's view of the kernel matrix K, and the product f = K c for its
 * coefficients c. The columns are the items of one group or two, numbered from
 * 0, and keep their numbers whatever happens.
 *
 * Shrinking sets columns aside: f is no longer kept up for them. Inside, each
 * group's columns are then reordered so that the active ones come first, with a
 * band behind them for each shrinking. Restoring brings each band up to date
 * with the changes made since it was set aside.
 */
#ifndef MLC_SVM_VIEW_H
#define MLC_SVM_VIEW_H

#include "svm/kernels/cache.h"

#define SVM_MAX_PARTS 2
#define SVM_MAX_BANDS 16

/* A view remembers this many orders of its columns. A cached row in an older one is a miss. */
#define SVM_MAX_ORDERS 12

/* Fewer kernel values than this are not worth waking threads for. */
#define SVM_PARALLEL_VALUES 32768

struct svm_order {
	u64 id;
	u32 *position; /* where each column, taken in the current order, lies in this order */
	u32 *reach; /* for each tile of the pass under way: the length that a row needs to hold it */
	u32 full_reach; /* the length that a row needs for the whole pass */
};

/* The columns that belong to one group. */
struct svm_part {
	u32 group, first, size;
	u32 *items; /* in the current order */
	u32 ends[SVM_MAX_BANDS + 1]; /* band b is from ends[b + 1] to ends[b] */
	struct svm_order orders[SVM_MAX_ORDERS]; /* the group's own first, the current last */
	u32 nr_orders;
	bool *discard; /* by column: its row against this group will be of no use to others */
};

#define SVM_AHEAD (2 * SVM_BATCH)

/* What one thread needs. */
struct svm_worker {
	float scratch[SVM_BATCH][SVM_TILE]; /* the arrays come first, to be aligned */
	float ahead[SVM_AHEAD]
		   [SVM_TILE]; /* a ring of rows that have been computed, but not added */
	double sums[SVM_TILE];
	struct svm_tile *tile;
	u64 evaluations;
};

struct svm_view {
	struct svm_store *store;
	u32 size; /* columns */
	double *f;
	bool single; /* dot products are taken in single precision */
	struct svm_part parts[SVM_MAX_PARTS];
	u32 nr_parts;

	/* Changes to c from when each band was set aside until the next was. */
	double *pending[SVM_MAX_BANDS];
	u32 nr_bands;
	struct svm_worker **workers;
	u32 threads;
	struct svm_stats stats;
};

void svm_view_init(struct svm_view *view, struct svm_store *store, const u32 *groups, u32 count);
void svm_view_free(struct svm_view *view);

/* Chooses the precision of the kernel values from now on. It leaves f as it is. */
void svm_view_set_single(struct svm_view *view, bool single);

/* Sets aside the active columns that lack @keep. There must be fewer than SVM_MAX_BANDS bands. */
void svm_view_shrink(struct svm_view *view, const bool *keep);

u32 svm_view_active(const struct svm_view *view);

static inline u32 svm_view_item(const struct svm_view *view, u32 column)
{
	const struct svm_part *part = &view->parts[column >= view->parts[0].size];

	return view->store->group_start[part->group] + column - part->first;
}

#endif
