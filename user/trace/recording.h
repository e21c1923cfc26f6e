/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writes the file of `mlcache record`, which Documentation/traces.md lays out.
 * It never seeks, so a pipe will do. Errors stay in the stream, for the caller.
 */
#ifndef MLC_TRACE_RECORDING_H
#define MLC_TRACE_RECORDING_H

#include "trace/trace.h"

void recording_begin(FILE *out);
void recording_write(FILE *out, const struct mlcache_event *events, size_t count);

/* A recording without its end is refused as cut short. */
void recording_end(FILE *out, u64 dropped);

/* trace_append() for an event from the module. */
const char *trace_append_event(struct trace *trace, const struct mlcache_event *event);

#endif
