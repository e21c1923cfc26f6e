// SPDX-License-Identifier: GPL-2.0
/* A trace as a container of requests. load.c fills one from a file. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/store.h"
#include "util/map.h"
#include "util/report.h"
#include "util/units.h"

#define VOLUME_SECTORS (1ULL << TRACE_VOLUME_SHIFT)

struct trace {
	struct trace_info info;
	struct store store;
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
	trace->volume_sectors = xcalloc(TRACE_MAX_VOLUMES, sizeof(u64));
	trace->earliest = U64_MAX;
	trace->info.name = trace->name;
	trace->info.format = "memory";
	trace->info.block_size = block_size ? block_size : TRACE_DEFAULT_BLOCK_SIZE;
	trace->info.shift = (u32)__builtin_ctz(trace->info.block_size) - TRACE_SECTOR_SHIFT;
	trace->info.volume_sectors = trace->volume_sectors;
	return trace;
}

void trace_free(struct trace *trace)
{
	if (!trace)
		return;
	store_free(&trace->store);
	free(trace->volume_sectors);
	free(trace->name);
	free(trace);
}

void trace_finish(struct trace *trace)
{
	if (trace->pending)
		store_add(&trace->store, trace->batch, trace->pending);
	trace->pending = 0;
}

static inline const char *keep(struct trace *trace, const struct trace_request *request)
{
	trace->batch[trace->pending++] = *request;
	if (trace->pending < TRACE_BATCH)
		return NULL;
	trace_finish(trace);
	return store_spill(&trace->store);
}

const char *trace_append(struct trace *trace, const struct trace_request *request)
{
	struct trace_info *info = &trace->info;
	struct trace_request kept = *request;
	u64 end = kept.sector + kept.sectors;

	if (unlikely(kept.op > MLCACHE_OP_FLUSH))
		return "the kind of request is unknown";
	if (unlikely(kept.op == MLCACHE_OP_FLUSH)) {
		kept.sector = 0;
		kept.sectors = 0;
		end = 0;
	} else if (unlikely(!kept.sectors)) {
		return NULL;
	}
	if (unlikely(kept.sector >= VOLUME_SECTORS || end >= VOLUME_SECTORS))
		return "the request reaches past the limit of 128 PiB";
	if (likely(kept.op <= MLCACHE_OP_WRITE)) {
		if (unlikely(kept.sectors > TRACE_MAX_SECTORS))
			return "the request is longer than the limit of 1 GiB";
		info->accesses += ((end - 1) >> info->shift) - (kept.sector >> info->shift) + 1;
		info->longest = max(info->longest, kept.sectors);
	}
	info->requests++;
	info->ops[kept.op]++;
	info->volumes = max(info->volumes, kept.volume + 1U);
	trace->volume_sectors[kept.volume] = max(trace->volume_sectors[kept.volume], end);
	trace->earliest = min(trace->earliest, kept.time_ns);
	return keep(trace, &kept);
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
	store_free(&trace->store);
	trace->earliest = 0;
	for (u64 i = 0; i < count && !why; i++)
		why = keep(trace, &all[i].request);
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
	cursor->count = store_get(&cursor->trace->store, &cursor->offset, cursor->batch);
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

		*map_put(seen, word) |= U64_MAX << from & U64_MAX >> (63 - to);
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
