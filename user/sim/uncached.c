// SPDX-License-Identifier: GPL-2.0
/* What a trace costs the origin when there is no cache. */
#include "sim/sim.h"
#include "sim/walk.h"

struct tally {
	struct sim_result counts;
	u64 warmup; /* accesses that are still to be passed over */
	u64 ends[2]; /* of the last read and the last write */
	u32 shift;
};

/* As with a cache, a request during which the warm-up ends goes to the origin whole. */
static void count_piece(struct tally *tally, u64 sector, u32 sectors, bool write)
{
	u64 blocks = ((sector + sectors - 1) >> tally->shift) - (sector >> tally->shift) + 1;
	struct sim_result *counts = &tally->counts;
	struct sim_traffic *traffic = write ? &counts->writes : &counts->reads;
	u64 skipped = min(tally->warmup, blocks);
	bool follows = sector == tally->ends[write];
	u64 next_block = ((tally->ends[write] - 1) >> tally->shift) + 1;

	tally->warmup -= skipped;
	tally->ends[write] = sector + sectors;
	if (skipped == blocks)
		return;
	traffic->requests++;
	traffic->pages += blocks;
	traffic->bytes += (u64)sectors * TRACE_SECTOR;
	counts->seeks += !follows;
	if (write) {
		counts->write_misses += blocks - skipped;
		return;
	}
	counts->read_misses += blocks - skipped;
	counts->sequential_reads += blocks - skipped;
	counts->sequential_reads -= !skipped && sector >> tally->shift != next_block;
}

void sim_run_uncached(const struct trace *trace, const struct sim_config *config,
		      struct sim_result *result)
{
	struct tally tally = { .warmup = config->warmup,
			       .ends = { U64_MAX, U64_MAX },
			       .shift = trace_info(trace)->shift };
	const struct trace_request *request;
	struct trace_cursor cursor;

	trace_cursor_init(&cursor, trace);
	while ((request = trace_next(&cursor))) {
		u64 sector = trace_address(request);

		if (request->op > MLCACHE_OP_WRITE)
			continue;
		for (u32 left = request->sectors, piece; left; sector += piece, left -= piece) {
			piece = sim_piece(sector, left, tally.shift);
			count_piece(&tally, sector, piece, request->op == MLCACHE_OP_WRITE);
		}
	}
	*result = tally.counts;
	result->read_requests = result->reads.requests;
	result->read_waits = result->reads.requests;
	result->direct_writes = result->write_misses;
	result->misses = result->read_misses + result->write_misses;
	result->accesses = result->misses;
}
