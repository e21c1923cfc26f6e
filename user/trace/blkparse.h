/* SPDX-License-Identifier: GPL-2.0 */
/* The part of blkparse's lines that ftrace's blk tracer prints too. */
#ifndef MLC_TRACE_BLKPARSE_H
#define MLC_TRACE_BLKPARSE_H

#include "trace/fields.h"
#include "trace/reader.h"

/*
 * Takes "Q WS 2048 + 8 [dd]", which begins at field @action and has at least
 * two fields. The device and the time of @event are set. Returns 0 or -1.
 */
int blkparse_action(struct reader *reader, const struct fields *fields, u32 action,
		    struct event *event);

/* Takes note of a line that ends in "<- (8,1) 2048", from field @first on. */
void blkparse_remap(struct reader *reader, const struct fields *fields, u32 first, u64 device);

#endif
