/* SPDX-License-Identifier: GPL-2.0 */
/* Text with one request a line, in columns: the published formats, and any CSV. */
#ifndef MLC_TRACE_TABLE_H
#define MLC_TRACE_TABLE_H

#include "trace/reader.h"

/* The name of the @index-th such format, or NULL behind the last. */
const char *table_format_name(size_t index);

/* Reads the format of this name, or finds out which it is if @name is NULL. Returns 0 or -1. */
int table_read(struct reader *reader, const char *name);

#endif
