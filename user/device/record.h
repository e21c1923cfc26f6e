/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Records the requests that reach a cache. A recording ends when its time is
 * up, when the cache is removed, or at SIGINT, SIGTERM or SIGHUP, and is whole
 * in each case. It shows its progress on a terminal.
 */
#ifndef MLC_DEVICE_RECORD_H
#define MLC_DEVICE_RECORD_H

#include "device/device.h"
#include "trace/trace.h"

/* All zero for no limits and the module's default buffer. */
struct record_options {
	double seconds;
	u64 max_events;
	u32 buffer_events;
};

struct record_result {
	u64 events;
	u64 dropped; /* because the module's buffer was full */
	double seconds;
	bool interrupted; /* by a signal */
};

/* Writes a trace file, or to standard output for "-". Returns 0, or reports and returns -1. */
int record_to_file(const struct device *device, const struct record_options *options,
		   const char *path, struct record_result *result);

/* Returns a finished trace, which may be empty, or reports and returns NULL. */
struct trace *record_to_trace(const struct device *device, const struct record_options *options,
			      struct record_result *result);

#endif
