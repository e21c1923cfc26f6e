/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Makes requests of the kernel's block events, whichever tool showed them.
 *
 * A request shows at each stage of its life, and must count once. We take the
 * earliest stage that the trace has, which is the closest to what a cache sees.
 * When an earlier one turns up, what was read so far is forgotten.
 */
#ifndef MLC_TRACE_STAGES_H
#define MLC_TRACE_STAGES_H

#include "trace/operation.h"

struct reader;

struct stages {
	enum stage counted; /* the earliest so far */
	u64 sectors[NO_STAGE]; /* read or written, as each stage shows it */
	u64 latest_ns;
	bool unordered;

	/* Two traced devices, of which the upper passes its requests to the lower. */
	bool stacked;
	u64 upper;
	u64 lower;

	/* What shows that the files of other CPUs are missing. */
	bool lone_cpu_file;
	bool many_cpus;
	u64 cpu; /* + 1, or 0 if the format does not tell */
};

struct event {
	enum stage stage;
	u64 device;
	struct operation operation;
	struct trace_request request; /* its time and range */
};

/* Whether a request counts at this stage. The caller then adds it. */
bool stages_admit(struct reader *reader, enum stage stage, u8 op, u64 sectors);

/* Adds the request if it counts. Returns 0 or -1. */
int stages_add(struct reader *reader, struct event *event);

/* Most of the kernel's tools show a write-zeroes as a write. Only its length gives it away. */
void stages_spot_zeroes(struct reader *reader, struct operation *operation, u64 sectors);

void stages_remap(struct reader *reader, u64 from, u64 to);

static inline void stages_see_cpu(struct stages *stages, u32 cpu)
{
	stages->many_cpus |= stages->cpu && stages->cpu != cpu + 1ULL;
	stages->cpu = cpu + 1ULL;
}

/* After the last file: sorts the trace, and says what was counted. Returns 0 or -1. */
int stages_finish(struct reader *reader);

#endif
