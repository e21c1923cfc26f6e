/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a file or a buffer, decompressed if need be. Only input.c needs this. */
#ifndef MLC_UTIL_SOURCE_H
#define MLC_UTIL_SOURCE_H

#include <stddef.h>
#include <sys/types.h>

struct source;

/* Reads @fd, or @bytes at @data if @fd is negative. It borrows all of them, and @name. */
struct source *source_open(const char *name, int fd, const void *data, size_t bytes);
void source_close(struct source *source);

/* Returns how many bytes it gave, 0 at the end, or -1. */
ssize_t source_read(struct source *source, void *buffer, size_t bytes);

/* How much of the file is read, from 0 to 1; negative if its length is unknown. */
double source_fraction(const struct source *source);

#endif
