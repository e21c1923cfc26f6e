// SPDX-License-Identifier: GPL-2.0
#include "core/counters.h"

/* clang-format off */
#define COUNTER(name, help) { name, help, false }
#define GAUGE(name, help) { name, help, true }
/* clang-format on */

const struct mlc_stat_info mlc_stats[MLC_NR_STATS] = {
	[MLC_STAT_READ_HITS] = COUNTER("read_hits", "Pages read that were resident"),
	[MLC_STAT_READ_MISSES] = COUNTER("read_misses", "Pages read that were not resident"),
	[MLC_STAT_WRITE_HITS] = COUNTER("write_hits", "Pages written that were resident"),
	[MLC_STAT_WRITE_MISSES] = COUNTER("write_misses", "Pages written that were not resident"),
	[MLC_STAT_DIRTY_PAGES] = GAUGE("dirty_pages", "Pages that are newer than the origin"),
	[MLC_STAT_RESIDENT_PAGES] = GAUGE("resident_pages", "Pages in the cache"),
	[MLC_STAT_ORIGIN_READS] = COUNTER("origin_reads", "Read requests sent to the origin"),
	[MLC_STAT_ORIGIN_WRITES] = COUNTER("origin_writes", "Write requests sent to the origin"),
	[MLC_STAT_ORIGIN_FLUSHES] = COUNTER("origin_flushes", "Flushes sent to the origin"),
	[MLC_STAT_EVICTIONS] = COUNTER("evictions", "Pages evicted to make room"),
	[MLC_STAT_WRITEBACK_PAGES] =
		COUNTER("writeback_pages", "Dirty pages written to the origin"),
	[MLC_STAT_UNCACHED_PAGES] =
		COUNTER("uncached_pages", "Pages that missed and were not admitted"),
	[MLC_STAT_BYPASSED_PAGES] = COUNTER("bypassed_pages", "Pages of sequential I/O kept out"),
	[MLC_STAT_READAHEAD_PAGES] = COUNTER("readahead_pages", "Pages read ahead"),
	[MLC_STAT_READAHEAD_HITS] = COUNTER("readahead_hits", "Pages read ahead and then used"),
	[MLC_STAT_THROTTLED_WRITES] =
		COUNTER("throttled_writes", "Writes sent through at a dirty limit"),
	[MLC_STAT_READ_ERRORS] = COUNTER("read_errors", "Reads that the origin failed"),
	[MLC_STAT_WRITE_ERRORS] = COUNTER("write_errors", "Writes that the origin failed"),
	[MLC_STAT_WRITEBACK_ERRORS] =
		COUNTER("writeback_errors", "Writebacks that the origin failed"),
	[MLC_STAT_METADATA_BYTES] = GAUGE("metadata_bytes", "Memory used besides the pages"),
	[MLC_STAT_SWITCHES] = COUNTER("switches", "Times that the policy changed its strategy"),
	[MLC_STAT_PREDICTIONS] = COUNTER("predictions", "Predictions whose outcome is known"),
	[MLC_STAT_MISPREDICTIONS] = COUNTER("mispredictions", "Predictions that proved wrong"),
	[MLC_STAT_SAMPLED_ACCESSES] =
		COUNTER("sampled_accesses", "Page accesses sampled for estimates"),
	[MLC_STAT_SAMPLED_HITS_HALF] =
		COUNTER("sampled_hits_half", "Sampled hits at half the size"),
	[MLC_STAT_SAMPLED_HITS_SAME] =
		COUNTER("sampled_hits_same", "Sampled hits at the same size"),
	[MLC_STAT_SAMPLED_HITS_DOUBLE] =
		COUNTER("sampled_hits_double", "Sampled hits at twice the size"),
	[MLC_STAT_SAMPLED_HITS_QUADRUPLE] =
		COUNTER("sampled_hits_quadruple", "Sampled hits at four times the size"),
	[MLC_STAT_READ_REQUESTS] = COUNTER("read_requests", "Read requests received"),
	[MLC_STAT_READ_WAITS] = COUNTER("read_waits", "Read requests that waited for the origin"),
	[MLC_STAT_ORIGIN_READ_PAGES] = COUNTER("origin_read_pages", "Pages read from the origin"),
	[MLC_STAT_ORIGIN_WRITE_PAGES] =
		COUNTER("origin_write_pages", "Pages written to the origin"),
	[MLC_STAT_ORIGIN_REQUEST_NS] =
		GAUGE("origin_request_ns", "Nanoseconds that the origin takes for each request"),
	[MLC_STAT_ORIGIN_KIB_NS] =
		GAUGE("origin_kib_ns", "Nanoseconds that the origin takes for each KiB"),
	[MLC_STAT_ORIGIN_DEPTH] =
		GAUGE("origin_depth", "Requests in flight up to which the origin gets faster"),
};
