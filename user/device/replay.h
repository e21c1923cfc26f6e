/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sends the requests of a trace to a device with direct I/O, in order and as
 * fast as it takes them. The trace's volumes lie on the device end to end.
 */
#ifndef MLC_DEVICE_REPLAY_H
#define MLC_DEVICE_REPLAY_H

#include "device/latency.h"
#include "trace/trace.h"

#define REPLAY_MAX_JOBS 256U
#define REPLAY_OPS (MLCACHE_OP_FLUSH + 1)

struct replay_options {
	bool overwrite; /* without it, only reads are sent */
	bool verify;
	bool wrap; /* fold a trace that is larger than the device onto it */
	u32 jobs; /* requests in flight, from 1; none overtakes a write that it overlaps */
};

struct replay_result {
	double seconds;
	u64 skipped; /* requests that were not allowed, or that the device does not support */
	u64 verified; /* sectors */
	u64 mismatches; /* sectors */
	u64 bytes[REPLAY_OPS];
	struct latency latency[REPLAY_OPS];
};

/* Returns 0, or reports and returns -1. The first few mismatches are reported, and are not -1. */
int replay_run(const struct trace *trace, const char *path, const struct replay_options *options,
	       struct replay_result *result);

#endif
