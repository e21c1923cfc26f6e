// SPDX-License-Identifier: GPL-2.0
/* A trace as a container of requests. load.c fills one from a file. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/batches.h"
#include "util/map.h"
#include "util/report.h"
#include "util/units.h"

#define VOLUME_SECTORS (1ULL << TRACE_VOLUME_SHIFT)

struct trace {
	struct trace_info info;
	struct batches batches;
	char *name;
	u64 *volume_sectors;
	u64 earliest;
	u64 distinct; /* 0 until it is counted */
	u32 pending;
	struct trace_request batch[TRACE_BATCH];
};

struct trace *trace_create(const char *name, u32 block_size)
{
	struct trace *trace = xcalloc(1, sizeof(*trace));

	trace->name = xstrdup(name);
	trace->earliest = U64_MAX;
	trace->info.name = trace->name;
	trace->info.format = "memory";
	trace->info.block_size = block_size ? block_size : TRACE_DEFAULT_BLOCK_SIZE;
	trace->info.shift = (u32)__builtin_ctz(trace->info.block_size) - TRACE_SECTOR_SHIFT;
	return trace;
}

void trace_free(struct trace *trace)
{
	if (!trace)
		return;
	batches_free(&trace->batches);
	free(trace->volume_sectors);
	free(trace->name);
	free(trace);
}

static u64 *volume_end(struct trace *trace, u32 volume)
{
	struct trace_info *info = &trace->info;

	if (volume >= info->volumes) {
		trace->volume_sectors =
			xreallocarray(trace->volume_sectors, volume + 1, sizeof(u64));
		info->volume_sectors = trace->volume_sectors;
		while (info->volumes <= volume)
			trace->volume_sectors[info->volumes++] = 0;
	}
	return &trace->volume_sectors[volume];
}

/* A request's own limits are checked as it comes, but the sums are cheaper for a whole batch. */
static void tally(struct trace *trace)
{
	struct trace_info *info = &trace->info;
	u64 earliest = trace->earliest, accesses = 0;
	u32 shift = info->shift;

	for (u32 i = 0, start; i < trace->pending;) {
		const struct trace_request *first = &trace->batch[i];
		u64 furthest = *volume_end(trace, first->volume), blocks = 0;

		for (start = i; i < trace->pending && trace->batch[i].op == first->op &&
				trace->batch[i].volume == first->volume;
		     i++) {
			const struct trace_request *request = &trace->batch[i];
			u64 end = request->sector + request->sectors;

			blocks += ((end - 1) >> shift) - (request->sector >> shift) + 1;
			furthest = max(furthest, end);
			earliest = min(earliest, request->time_ns);
		}
		if (first->op <= MLCACHE_OP_WRITE)
			accesses += blocks;
		info->ops[first->op] += i - start;
		trace->volume_sectors[first->volume] = furthest;
	}
	info->requests += trace->pending;
	info->accesses += accesses;
	trace->earliest = earliest;
}

void trace_finish(struct trace *trace)
{
	tally(trace);
	if (trace->pending)
		batches_add(&trace->batches, trace->batch, trace->pending);
	trace->pending = 0;
}

static const char *pass_on(struct trace *trace)
{
	trace_finish(trace);
	return batches_spill(&trace->batches);
}

const char *trace_append(struct trace *trace, const struct trace_request *request)
{
	struct trace_request *kept = &trace->batch[trace->pending];

	if (unlikely(request->op > MLCACHE_OP_FLUSH))
		return "the kind of request is unknown";
	if (unlikely(request->op == MLCACHE_OP_FLUSH)) {
		kept->sector = 0;
		kept->sectors = 0;
	} else {
		if (unlikely(!request->sectors))
			return NULL;
		if (unlikely(request->sector >= VOLUME_SECTORS - request->sectors))
			return "the request reaches past the limit of 128 PiB";
		if (unlikely(request->sectors > TRACE_MAX_SECTORS) &&
		    request->op <= MLCACHE_OP_WRITE)
			return "the request is longer than the limit of 1 GiB";
		kept->sector = request->sector;
		kept->sectors = request->sectors;
	}
	/* Callers fill it in field by field, and one wide copy would wait for their stores. */
	kept->time_ns = request->time_ns;
	kept->volume = request->volume;
	kept->op = request->op;
	kept->flags = READ_ONCE(request->flags);
	return ++trace->pending < TRACE_BATCH ? NULL : pass_on(trace);
}

struct numbered_request {
	struct trace_request request;
	u64 number;
};

static int by_time(const void *left, const void *right)
{
	const struct numbered_request *a = left, *b = right;

	if (a->request.time_ns != b->request.time_ns)
		return a->request.time_ns < b->request.time_ns ? -1 : 1;
	return a->number < b->number ? -1 : a->number > b->number;
}

const char *trace_sort(struct trace *trace)
{
	struct numbered_request *all = xcalloc(trace->info.requests, sizeof(*all));
	const struct trace_request *request;
	struct trace_cursor cursor;
	const char *why = NULL;
	u64 count = 0;

	trace_cursor_init(&cursor, trace);
	for (; (request = trace_next(&cursor)); count++)
		all[count] = (struct numbered_request){ *request, count };
	qsort(all, count, sizeof(*all), by_time);
	batches_free(&trace->batches);
	trace->earliest = 0;
	trace->info.requests = 0;
	trace->info.accesses = 0;
	memset(trace->info.ops, 0, sizeof(trace->info.ops));
	for (u64 i = 0; i < count && !why; i++)
		why = trace_append(trace, &all[i].request);
	trace_finish(trace);
	free(all);
	return why;
}

const struct trace_info *trace_info(const struct trace *trace)
{
	return &trace->info;
}

struct trace_info *trace_describe(struct trace *trace)
{
	return &trace->info;
}

void trace_cursor_init(struct trace_cursor *cursor, const struct trace *trace)
{
	cursor->trace = trace;
	cursor->offset = 0;
	cursor->next = 0;
	cursor->count = 0;
}

bool trace_cursor_refill(struct trace_cursor *cursor)
{
	u64 earliest = cursor->trace->earliest;

	cursor->next = 0;
	cursor->count = batches_get(&cursor->trace->batches, &cursor->offset, cursor->batch);
	for (u32 i = 0; earliest && i < cursor->count; i++)
		cursor->batch[i].time_ns -= earliest;
	return cursor->count;
}

/* @seen has a word of bits for each 64 blocks. */
static void mark_blocks(struct map *seen, u64 first, u64 last)
{
	for (u64 word = first / 64; word <= last / 64; word++) {
		u64 from = word == first / 64 ? first % 64 : 0;
		u64 to = word == last / 64 ? last % 64 : 63;

		*map_put(seen, word) |= (U64_MAX << from) & (U64_MAX >> (63 - to));
	}
}

u64 trace_distinct_blocks(struct trace *trace)
{
	const struct trace_request *request;
	struct trace_cursor cursor;
	u32 shift = trace->info.shift;
	struct map seen = { 0 };

	if (trace->distinct)
		return trace->distinct;
	trace_cursor_init(&cursor, trace);
	while ((request = trace_next(&cursor)))
		if (request->op <= MLCACHE_OP_WRITE)
			mark_blocks(&seen, trace_address(request) >> shift,
				    (trace_address(request) + request->sectors - 1) >> shift);
	for (size_t i = 0; i < seen.size; i++)
		trace->distinct += (u64)__builtin_popcountll(seen.entries[i].value);
	map_free(&seen);
	return trace->distinct;
}

void trace_report_format(const struct trace *trace)
{
	char dropped[UNITS_TEXT];

	report_note("%s: format %s (%s)", trace->name, trace->info.format, trace->info.units);
	if (trace->info.dropped)
		report_note("%s: the recording lacks %s requests that found its buffer full",
			    trace->name, format_count(trace->info.dropped, dropped));
}
