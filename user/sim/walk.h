/* SPDX-License-Identifier: GPL-2.0 */
/* Cuts a trace's requests into spans and accesses, for those who look at them without a cache. */
#ifndef MLC_SIM_WALK_H
#define MLC_SIM_WALK_H

#include "engine/engine.h"
#include "engine/stream.h"
#include "trace/trace.h"

struct sim_step {
	enum mlcache_event_op op;
	struct mlc_span span; /* of a discard: the blocks that it covers wholly, perhaps none */
};

/* One pass. It needs no cleaning up. */
struct sim_walk {
	const struct trace_request *request; /* that the last step or access came from */
	enum mlc_mode mode;
	u32 bypass; /* in blocks; the caller may set it */
	u32 shift;
	u32 left; /* sectors of @request that are still to come */
	u32 offset; /* sim_walk_access()'s place in @step */
	struct sim_step step;
	struct mlc_streams streams;
	struct trace_cursor cursor;
};

static inline void sim_walk_init(struct sim_walk *walk, const struct trace *trace,
				 enum mlc_mode mode)
{
	*walk = (struct sim_walk){ .mode = mode, .shift = trace_info(trace)->shift };
	trace_cursor_init(&walk->cursor, trace);
}

static inline u32 sim_request_flags(const struct trace_request *request)
{
	u32 flags = request->op == MLCACHE_OP_WRITE ? MLC_WRITE : 0;

	if (!request->flags)
		return flags;
	return flags | (flags && request->flags & MLCACHE_EVENT_SYNC ? MLC_SYNC : 0) |
	       (request->flags & MLCACHE_EVENT_META ? MLC_META : 0) |
	       (request->flags & MLCACHE_EVENT_READAHEAD ? MLC_READAHEAD : 0);
}

/*
 * A request that is longer than an extent reaches a device as several bios. Returns the length of
 * the first, which is taken to end where its extent does.
 */
static inline u32 sim_piece(u64 sector, u32 sectors, u32 shift)
{
	u32 extent = MLC_EXTENT_BLOCKS << shift;

	return sectors <= extent ? sectors : extent - (u32)(sector & (extent - 1));
}

static inline struct mlc_span sim_whole_blocks(const struct trace_request *request, u32 shift)
{
	u64 first = (trace_address(request) + (1U << shift) - 1) >> shift;
	u64 end = (trace_address(request) + request->sectors) >> shift;

	return (struct mlc_span){ .first = first, .blocks = end > first ? (u32)(end - first) : 0 };
}

/* The next span of a read or write, or the next discard or flush. False at the end. */
static __always_inline bool sim_walk_step(struct sim_walk *walk, struct sim_step *step)
{
	const struct trace_request *request = walk->request;

	if (!walk->left) {
		request = trace_next(&walk->cursor);
		if (!request)
			return false;
		walk->request = request;
		walk->left = request->sectors;
	}
	step->op = request->op;
	if (unlikely(request->op > MLCACHE_OP_WRITE)) {
		step->span = sim_whole_blocks(request, walk->shift);
		walk->left = 0;
		return true;
	}
	walk->left -= mlc_span_init(&step->span, &walk->streams,
				    trace_address(request) + request->sectors - walk->left,
				    walk->left, walk->shift, sim_request_flags(request));
	step->span.flags |= mlc_admission(&step->span, walk->mode,
					  request->flags & MLCACHE_EVENT_FUA, walk->bypass);
	return true;
}

/* Instead of sim_walk_step(): the next access, passing over discards and flushes. */
static inline bool sim_walk_access(struct sim_walk *walk, struct mlc_access *access)
{
	while (walk->offset == walk->step.span.blocks || walk->step.op > MLCACHE_OP_WRITE) {
		if (!sim_walk_step(walk, &walk->step))
			return false;
		walk->offset = 0;
	}
	*access = mlc_access_of(&walk->step.span, walk->offset++);
	return true;
}

#endif
