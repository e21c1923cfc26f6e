// SPDX-License-Identifier: GPL-2.0
/*
 * One pass of a batch of rows over a range of columns, adding them to f. This is
 * where training spends its time.
 *
 * Threads first share out the cache's partitions, to find and to admit rows.
 * Then they share out the tiles. In each, a row's values are read from the cache
 * or computed, and added at once, so no row need ever be held whole. Either way
 * they are the same values, added in the same order.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/kernels/simd.h"
#include "svm/parallel.h"
#include "svm/solver/pass.h"
#include "util/report.h"

/* At most this many rows are pinned in the cache at one time. */
#define MAX_ROWS 1024U

/* A row that is this many times the active columns is cut down to them when it is reordered. */
#define LONG_ROW 4

/* A row with fewer columns is computed sooner than it is looked up. */
#define SHORT_ROW 16

#define CACHE_LINE 64

struct request {
	u64 key;
	u32 partition;
	const struct mlcache_object *old, *new; /* pinned, or NULL */
	const struct svm_row *held; /* the row in old, if this view knows its order */
	const struct svm_order *order; /* the order of that row */
	bool own_group, hit, reordered;
};

struct pass {
	struct svm_view *view;
	struct svm_part *part;
	const struct svm_order *current;
	u32 from, to, count;
	size_t cell;
	const double *changes;
	u32 points[MAX_ROWS];
	struct request requests[MAX_ROWS];
};

/* How far a thread has come down the rows of one tile. */
struct walk {
	u32 first, width; /* of the tile's columns */
	u32 scanned; /* the requests before this are held by the cache, or have been computed */
	u32 computed, added; /* rows that have entered the worker's ring, and left it */
};

static void measure_reach(struct svm_order *order, u32 from, u32 to)
{
	order->full_reach = 0;
	for (u32 tile = 0; from < to; tile++) {
		u32 reach = 0;

		for (u32 end = min(from + SVM_TILE, to); from < end; from++)
			reach = max(reach, order->position[from] + 1);
		order->reach[tile] = reach;
		order->full_reach = max(order->full_reach, reach);
	}
}

static void find_row(const struct pass *pass, struct request *request)
{
	const struct svm_row *row;

	request->old = mlcache_get(pass->view->store->cache, request->key);
	if (!request->old)
		return;
	row = request->old->value;
	if (!atomic_load_explicit(&row->ready, memory_order_acquire) ||
	    row->single != pass->view->single)
		return;
	for (const struct svm_order *order = pass->part->orders; order <= pass->current; order++) {
		if (order->id == row->order) {
			request->held = row;
			request->order = order;
			request->hit = row->length >= order->full_reach;
		}
	}
}

static void gather(const struct pass *pass, const u8 *cells, const u32 *position, u32 width,
		   void *out)
{
	if (pass->cell == sizeof(u8)) {
#pragma GCC unroll 8
		for (u32 i = 0; i < width; i++)
			((u8 *)out)[i] = cells[position[i]];
	} else {
#pragma GCC unroll 8
		for (u32 i = 0; i < width; i++)
			((float *)out)[i] = ((const float *)cells)[position[i]];
	}
}

/* Whether no other solver could use this row. */
static bool is_private(const struct pass *pass, const struct request *request, u64 order)
{
	const struct svm_store *store = pass->view->store;

	return order != SVM_GROUP_ORDER ||
	       (!store->revisits && !(request->own_group && store->nr_groups > 2));
}

/* Replaces a row by as much of it as can be had in the current order, which is faster to read. */
static void reorder_row(const struct pass *pass, struct request *request)
{
	const u32 *position = request->order->position;
	const struct svm_row *old = request->held;
	const struct mlcache_object *object;
	u32 length = pass->to;
	struct svm_row *row;

	if (old->length / LONG_ROW < length) {
		if (old->length == pass->part->size)
			length = old->length;
		while (length < old->length && position[length] < old->length)
			length++;
	}
	object = svm_store_add(pass->view->store, request->key, pass->current->id, length,
			       old->single);
	if (!object)
		return;
	row = object->value;
	gather(pass, old->cells, position, length, row->cells);
	atomic_store_explicit(&row->ready, true, memory_order_release);
	mlcache_unpin(pass->view->store->cache, request->old);
	request->old = object;
	request->held = row;
	request->order = pass->current;
	request->reordered = true;
}

/*
 * A cached row must start at the first column, so a pass over a later band admits none. A row that
 * another solver is still filling is left to that solver.
 */
static void admit_row(const struct pass *pass, struct request *request)
{
	const struct svm_row *old = request->old ? request->old->value : NULL;

	if (pass->from || (old && !old->ready))
		return;
	if (!request->hit)
		request->new = svm_store_add(pass->view->store, request->key, pass->current->id,
					     pass->to, pass->view->single);
	else if (request->order != pass->current && is_private(pass, request, request->order->id))
		reorder_row(pass, request);
}

static void release_row(const struct pass *pass, struct request *request)
{
	struct mlcache *cache = pass->view->store->cache;

	if (request->old)
		mlcache_unpin(cache, request->old);
	if (request->new) {
		struct svm_row *row = request->new->value;

		atomic_store_explicit(&row->ready, true, memory_order_release);
		mlcache_unpin(cache, request->new);
	}
}

static void visit_partition(struct pass *pass, u32 partition,
			    void (*visit)(const struct pass *pass, struct request *request))
{
	for (u32 i = 0; i < pass->count; i++) {
		if (pass->requests[i].partition == partition)
			visit(pass, &pass->requests[i]);
	}
}

static bool is_held(const struct pass *pass, const struct request *request, u32 first)
{
	return request->held &&
	       request->held->length >= request->order->reach[(first - pass->from) / SVM_TILE];
}

/* Returns the tile's cells in the cache, or in @scratch if they had to be reordered. */
static const void *held_cells(const struct pass *pass, const struct request *request, u32 first,
			      u32 width, void *scratch)
{
	const struct svm_row *row = request->held;

	if (request->order == pass->current)
		return row->cells + first * pass->cell;
	gather(pass, row->cells, request->order->position + first, width, scratch);
	return scratch;
}

/* A tile's piece of a row is too short for the CPU to notice in time that it is being read. */
static void prefetch_batch(const struct pass *pass, u32 batch, u32 first, u32 width)
{
	for (u32 i = batch; i < min(batch + SVM_BATCH, pass->count); i++) {
		const struct request *request = &pass->requests[i];
		size_t from, to;

		if (!request->hit)
			continue;
		/* Shrinking keeps the order, so in an older one the cells mostly lie in this range. */
		from = request->order->position[first] * pass->cell;
		to = request->order->position[first + width - 1] * pass->cell + CACHE_LINE;
		if (to - from > (size_t)width * CACHE_LINE)
			continue;
		for (; from < to; from += CACHE_LINE)
			__builtin_prefetch(request->held->cells + from, 0, 2);
	}
}

/* Computes the next rows that the cache lacks. A whole batch of them costs least for each. */
static void compute_ahead(const struct pass *pass, struct svm_worker *worker, struct walk *walk)
{
	u32 points[SVM_BATCH], count = 0;
	void *out[SVM_BATCH];

	if (!walk->computed)
		svm_tile_load(worker->tile, pass->part->items + walk->first, walk->width);
	for (; walk->scanned < pass->count && count < SVM_BATCH; walk->scanned++) {
		if (!is_held(pass, &pass->requests[walk->scanned], walk->first)) {
			points[count] = pass->points[walk->scanned];
			out[count++] = worker->ahead[walk->computed++ % SVM_AHEAD];
		}
	}
	svm_tile_cells(worker->tile, points, count, out);
	worker->evaluations += count * walk->width;
}

static void add_batch(const struct pass *pass, struct svm_worker *worker, struct walk *walk,
		      u32 batch)
{
	const struct svm_space *space = pass->view->store->space;
	const struct request *requests = pass->requests + batch;
	u32 count = min(pass->count - batch, SVM_BATCH);
	u32 first = walk->first, width = walk->width;
	const void *cells[SVM_BATCH];

	for (u32 i = 0; i < count; i++) {
		if (is_held(pass, &requests[i], first)) {
			cells[i] = held_cells(pass, &requests[i], first, width, worker->scratch[i]);
			continue;
		}
		if (walk->added == walk->computed)
			compute_ahead(pass, worker, walk);
		cells[i] = worker->ahead[walk->added++ % SVM_AHEAD];
	}
	for (u32 i = 0; i < count; i++) {
		struct svm_row *row = requests[i].new ? requests[i].new->value : NULL;

		if (row)
			memcpy(row->cells + first * pass->cell, cells[i], width * pass->cell);
	}
	if (space->layout == SVM_BINARY)
		space->simd->add_codes(worker->sums, width, cells, pass->changes + batch, count,
				       &space->table);
	else
		space->simd->add_floats(worker->sums, width, cells, pass->changes + batch, count);
}

static void add_tile(void *context, u32 tile, u32 thread)
{
	const struct pass *pass = context;
	struct svm_worker *worker = pass->view->workers[thread];
	u32 first = pass->from + tile * SVM_TILE;
	const u32 *column = pass->part->orders[0].position + first;
	double *f = pass->view->f + pass->part->first;
	u32 width = min(pass->to - first, SVM_TILE);
	struct walk walk = { .first = first, .width = width };

	for (u32 i = 0; i < width; i++)
		worker->sums[i] = f[column[i]];
	for (u32 batch = 0; batch < pass->count; batch += SVM_BATCH) {
		prefetch_batch(pass, batch + SVM_BATCH, first, width);
		add_batch(pass, worker, &walk, batch);
	}
	for (u32 i = 0; i < width; i++)
		f[column[i]] = worker->sums[i];
}

/* Hits are pinned first, or the misses might evict them. */
static void open_partition(void *pass, u32 partition, u32 thread)
{
	visit_partition(pass, partition, find_row);
	visit_partition(pass, partition, admit_row);
}

static void close_partition(void *pass, u32 partition, u32 thread)
{
	visit_partition(pass, partition, release_row);
}

static void run_pass(struct pass *pass)
{
	const struct svm_view *view = pass->view;
	u32 columns = pass->to - pass->from;
	u32 threads = (u64)pass->count * columns >= SVM_PARALLEL_VALUES ? view->threads : 1;
	u32 partitions =
		view->store->cache && pass->part->size >= SHORT_ROW ? view->store->partitions : 0;

	svm_parallel(threads, partitions, open_partition, pass);
	svm_parallel(threads, DIV_ROUND_UP(columns, SVM_TILE), add_tile, pass);
	svm_parallel(threads, partitions, close_partition, pass);
}

static void prepare(struct pass *pass, const u32 *columns)
{
	const struct svm_store *store = pass->view->store;

	for (u32 i = 0; i < pass->count; i++) {
		u32 item = svm_view_item(pass->view, columns[i]);
		u64 key = svm_store_key(store, item, pass->part->group);

		pass->points[i] = item;
		pass->requests[i] = (struct request){
			.key = key,
			.own_group = columns[i] - pass->part->first < pass->part->size,
			.partition = store->cache ? mlcache_partition_of(store->cache, key) : 0,
		};
	}
}

static void account(const struct pass *pass, const u32 *columns)
{
	struct svm_stats *stats = &pass->view->stats;
	struct svm_store *store = pass->view->store;
	struct svm_part *part = pass->part;

	for (u32 i = 0; i < pass->count; i++) {
		const struct request *request = &pass->requests[i];

		stats->hits += request->hit;
		stats->rows_computed += !request->hit;
		stats->rows_extended += !request->hit && request->held && request->new;
		if (request->new || request->reordered)
			part->discard[columns[i]] = is_private(pass, request, pass->current->id);
	}
	stats->accesses += pass->count;
	svm_store_tick(store, pass->count);
}

/* Updates f for the columns of one band. The active columns count as band view->nr_bands. */
static void pass_band(struct svm_view *view, u32 band, const u32 *columns, const double *changes,
		      u32 count)
{
	struct pass pass;

	pass.view = view;
	pass.cell = svm_cell_size(view->store->space);
	for (struct svm_part *part = view->parts; part < view->parts + view->nr_parts; part++) {
		pass.part = part;
		pass.current = &part->orders[part->nr_orders - 1];
		pass.from = band < view->nr_bands ? part->ends[band + 1] : 0;
		pass.to = part->ends[band];
		for (u32 i = 0; i < part->nr_orders; i++)
			measure_reach(&part->orders[i], pass.from, pass.to);

		for (u32 done = 0; done < count && pass.from < pass.to; done += pass.count) {
			pass.count = min(count - done, MAX_ROWS);
			pass.changes = changes + done;
			prepare(&pass, columns + done);
			run_pass(&pass);
			account(&pass, columns + done);
		}
	}
}

void svm_pass_add(struct svm_view *view, const u32 *columns, const double *changes, u32 count)
{
	pass_band(view, view->nr_bands, columns, changes, count);
	for (u32 i = 0; view->nr_bands && i < count; i++)
		view->pending[view->nr_bands - 1][columns[i]] += changes[i];
}

/* Returns how many of a whole array of changes are not 0, and lists them. */
static u32 list_changes(const struct svm_view *view, const double *all, u32 **columns,
			double **changes)
{
	u32 count = 0;

	*columns = xcalloc(view->size, sizeof(**columns));
	*changes = xcalloc(view->size, sizeof(**changes));
	for (u32 column = 0; column < view->size; column++) {
		(*columns)[count] = column;
		(*changes)[count] = all[column];
		count += all[column] != 0;
	}
	return count;
}

void svm_pass_add_all(struct svm_view *view, const double *all)
{
	double *changes;
	u32 *columns;
	u32 count = list_changes(view, all, &columns, &changes);

	svm_pass_add(view, columns, changes, count);
	free(columns);
	free(changes);
}

void svm_pass_restore(struct svm_view *view)
{
	double *since = xcalloc(view->size, sizeof(*since));

	for (u32 band = view->nr_bands; band--;) {
		double *changes;
		u32 *columns, count;

		for (u32 column = 0; column < view->size; column++)
			since[column] += view->pending[band][column];
		free(view->pending[band]);
		count = list_changes(view, since, &columns, &changes);
		pass_band(view, band, columns, changes, count);
		free(columns);
		free(changes);
	}
	view->nr_bands = 0;
	free(since);
}
