/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads a user's file, plain or compressed with gzip, xz, zstd or bzip2, as
 * bytes or as lines. Memory use is a small buffer plus the longest line.
 *
 * Whatever fails has been reported, with the file's name.
 */
#ifndef MLC_UTIL_INPUT_H
#define MLC_UTIL_INPUT_H

#include <linux/types.h>
#include <stdarg.h>
#include <sys/types.h>

struct input;

/* These return NULL on failure. The path "-" is standard input. */
struct input *input_open(const char *path);
struct input *input_open_memory(const char *name, const void *data, size_t bytes); /* borrowed */
void input_close(struct input *input);

const char *input_name(const struct input *input);

/* How much of the file is read, from 0 to 1; negative if its length is unknown. */
double input_fraction(const struct input *input);

/*
 * Shows the next bytes without taking them, until the next call. Returns how
 * many there are, which is less than @bytes only at the end, or -1.
 */
ssize_t input_peek(struct input *input, size_t bytes, const u8 **data);

/* Likewise, but shows more if they are at hand, which spares moving them later. */
ssize_t input_peek_all(struct input *input, size_t bytes, const u8 **data);

/* Takes bytes that have been shown. */
void input_skip(struct input *input, size_t bytes);

/* Returns how many bytes it copied, which is less than @bytes only at the end, or -1. */
ssize_t input_read(struct input *input, void *buffer, size_t bytes);

/* Whether @data begins like UTF-16 text, with or without a byte order mark. */
bool input_is_utf16(const u8 *data, size_t bytes);

/*
 * Treats the rest as text whose lines have at most @max_line bytes. A byte
 * order mark is dropped and UTF-16 becomes UTF-8. Returns 0 or -1.
 */
int input_begin_text(struct input *input, size_t max_line);

/*
 * After input_begin_text(): the next line, without its LF, CRLF or CR and
 * ending in a NUL. The caller may change it, and it lasts until the next call.
 * @length may be NULL. Returns 1, 0 at the end, or -1, as for a line that is
 * too long or holds a NUL.
 */
int input_line(struct input *input, char **line, size_t *length);

/* Of the last line given, counting from 1. */
u64 input_line_number(const struct input *input);

/* Reports "NAME:LINE: message", or "NAME: message" before any line. Returns -1. */
int input_error(const struct input *input, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* The same about another line, or about none if @line is 0. */
int input_verror_at(const struct input *input, u64 line, const char *format, va_list args)
	__attribute__((format(printf, 3, 0)));

#endif
