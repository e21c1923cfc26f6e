// SPDX-License-Identifier: GPL-2.0
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <linux/kernel.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "util/input.h"
#include "util/report.h"
#include "util/source.h"

#define CHUNK ((size_t)1 << 16)

/* Zeroes behind the data, which stop the search for a line's end. */
#define PADDING sizeof(u64)

struct buffer {
	u8 *data;
	size_t size;
	size_t start;
	size_t end;
};

struct input {
	char *name;
	int own_fd;
	struct source *source;
	struct buffer ready;
	struct buffer wide; /* UTF-16 that waits for @decoder; unused without it */
	iconv_t decoder;
	bool failed;
	size_t max_line;
	u64 line;
};

static size_t held(const struct buffer *buffer)
{
	return buffer->end - buffer->start;
}

/* Leaves at least CHUNK bytes free behind the data. */
static void make_room(struct buffer *buffer)
{
	if (buffer->start) {
		memmove(buffer->data, buffer->data + buffer->start, held(buffer));
		buffer->end -= buffer->start;
		buffer->start = 0;
	}
	if (buffer->size - buffer->end < CHUNK) {
		buffer->size = max(2 * buffer->size, 2 * CHUNK);
		buffer->data = xreallocarray(buffer->data, buffer->size + PADDING, 1);
	}
	memset(buffer->data + buffer->end, 0, PADDING);
}

static ssize_t append_bytes(struct input *input, struct buffer *buffer)
{
	ssize_t got = source_read(input->source, buffer->data + buffer->end, CHUNK);

	if (got > 0)
		buffer->end += (size_t)got;
	return got;
}

static ssize_t append_decoded(struct input *input)
{
	for (;;) {
		char *from = (char *)input->wide.data + input->wide.start;
		char *to = (char *)input->ready.data + input->ready.end;
		size_t left = held(&input->wide), room = CHUNK;
		bool invalid = iconv(input->decoder, &from, &left, &to, &room) == (size_t)-1 &&
			       errno == EILSEQ;
		ssize_t got;

		input->wide.start = input->wide.end - left;
		input->ready.end += CHUNK - room;
		if (room < CHUNK)
			return (ssize_t)(CHUNK - room);
		make_room(&input->wide);
		got = invalid ? 0 : append_bytes(input, &input->wide);
		if (!got && left)
			return report_error("%s: the UTF-16 text is damaged or cut short",
					    input->name);
		if (got <= 0)
			return got;
	}
}

/* Returns how many bytes it added, 0 at the end, or -1. */
static ssize_t refill(struct input *input)
{
	ssize_t got;

	if (input->failed)
		return -1;
	make_room(&input->ready);
	got = input->wide.data ? append_decoded(input) : append_bytes(input, &input->ready);
	memset(input->ready.data + input->ready.end, 0, PADDING);
	input->failed = got < 0;
	return got;
}

static struct input *create(const char *name, int fd, const void *data, size_t bytes)
{
	struct input *input = xcalloc(1, sizeof(*input));

	input->name = xstrdup(name);
	input->own_fd = -1;
	make_room(&input->ready);
	input->source = source_open(input->name, fd, data, bytes);
	if (!input->source) {
		input_close(input);
		return NULL;
	}
	return input;
}

struct input *input_open_memory(const char *name, const void *data, size_t bytes)
{
	return create(name, -1, data, bytes);
}

struct input *input_open(const char *path)
{
	struct input *input;
	int fd;

	if (!strcmp(path, "-"))
		return create("standard input", STDIN_FILENO, NULL, 0);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0) {
		report_error("%s: %s", path, strerror(errno));
		return NULL;
	}
	input = create(path, fd, NULL, 0);
	if (input)
		input->own_fd = fd;
	else
		close(fd);
	return input;
}

void input_close(struct input *input)
{
	if (!input)
		return;
	source_close(input->source);
	if (input->own_fd >= 0)
		close(input->own_fd);
	if (input->wide.data)
		iconv_close(input->decoder);
	free(input->wide.data);
	free(input->ready.data);
	free(input->name);
	free(input);
}

const char *input_name(const struct input *input)
{
	return input->name;
}

double input_fraction(const struct input *input)
{
	return source_fraction(input->source);
}

ssize_t input_peek(struct input *input, size_t bytes, const u8 **data)
{
	while (held(&input->ready) < bytes) {
		ssize_t got = refill(input);

		if (got < 0)
			return -1;
		if (!got)
			break;
	}
	*data = input->ready.data + input->ready.start;
	return (ssize_t)min(bytes, held(&input->ready));
}

ssize_t input_peek_all(struct input *input, size_t bytes, const u8 **data)
{
	return input_peek(input, bytes, data) < 0 ? -1 : (ssize_t)held(&input->ready);
}

void input_skip(struct input *input, size_t bytes)
{
	input->ready.start += bytes;
}

ssize_t input_read(struct input *input, void *buffer, size_t bytes)
{
	size_t done = 0;

	while (done < bytes) {
		const u8 *data;
		ssize_t got = input_peek(input, min(bytes - done, CHUNK), &data);

		if (got < 0)
			return -1;
		if (!got)
			break;
		memcpy((u8 *)buffer + done, data, (size_t)got);
		input_skip(input, (size_t)got);
		done += (size_t)got;
	}
	return (ssize_t)done;
}

/* Whether every other byte, from @low on, is ASCII text and those between are zero. */
static bool is_wide_ascii(const u8 *data, size_t bytes, size_t low)
{
	for (size_t i = 0; i + 1 < min(bytes, (size_t)32); i += 2)
		if (data[i + !low] || data[i + low] < '\t' || data[i + low] > '~')
			return false;
	return bytes >= 2;
}

static const char *utf16_encoding(const u8 *data, size_t bytes)
{
	if (bytes < 2)
		return NULL;
	if (!memcmp(data, "\xff\xfe", 2) || is_wide_ascii(data, bytes, 0))
		return "UTF-16LE";
	if (!memcmp(data, "\xfe\xff", 2) || is_wide_ascii(data, bytes, 1))
		return "UTF-16BE";
	return NULL;
}

bool input_is_utf16(const u8 *data, size_t bytes)
{
	return utf16_encoding(data, bytes);
}

int input_begin_text(struct input *input, size_t max_line)
{
	const char *encoding;
	const u8 *data;
	ssize_t got = input_peek(input, 32, &data);

	if (got < 0)
		return -1;
	input->max_line = max_line;
	encoding = input->wide.data ? NULL : utf16_encoding(data, (size_t)got);
	if (encoding) {
		input->decoder = iconv_open("UTF-8", encoding);
		if ((long)input->decoder == -1)
			return input_error(input, "this system cannot convert %s", encoding);
		input->wide = input->ready;
		input->ready = (struct buffer){ 0 };
		make_room(&input->ready);
		got = input_peek(input, 3, &data);
	}
	if (got >= 3 && !memcmp(data, "\xef\xbb\xbf", 3))
		input_skip(input, 3);
	return got < 0 ? -1 : 0;
}

/* The first LF, CR or NUL, found by testing eight bytes at once for one below 14. */
static u8 *find_break(u8 *at)
{
	const u64 ones = U64_MAX / 0xff;

	for (;;) {
		u64 word;

		memcpy(&word, at, sizeof(word));
		word = le64toh(word);
		word = (word - ones * ('\r' + 1)) & ~word & ones * 0x80;
		if (!word) {
			at += sizeof(word);
			continue;
		}
		at += __builtin_ctzll(word) / 8;
		if (*at == '\n' || *at == '\r' || !*at)
			return at;
		at++;
	}
}

int input_line(struct input *input, char **line, size_t *length)
{
	struct buffer *ready = &input->ready;
	size_t bytes = 0, ending;
	ssize_t got = 1;
	u8 *start;

	for (;;) {
		start = ready->data + ready->start;
		bytes = (size_t)(find_break(start + bytes) - start);
		/* A CR may be half of a line's end, so the byte behind it must be here too. */
		if (bytes + (start[bytes] == '\r') < held(ready) || bytes > input->max_line || !got)
			break;
		got = refill(input);
		if (got < 0)
			return -1;
	}
	if (!held(ready))
		return 0;

	input->line++;
	if (bytes > input->max_line)
		return input_error(input, "the line is longer than the limit of %zu bytes",
				   input->max_line);
	ending = bytes < held(ready);
	if (ending && !start[bytes])
		return input_error(input, "a NUL byte: this is not text");
	ending += start[bytes] == '\r' && start[bytes + 1] == '\n';
	ready->start += bytes + ending;
	start[bytes] = '\0';
	*line = (char *)start;
	if (length)
		*length = bytes;
	return 1;
}

u64 input_line_number(const struct input *input)
{
	return input->line;
}

int input_verror_at(const struct input *input, u64 line, const char *format, va_list args)
{
	char message[512];

	vsnprintf(message, sizeof(message), format, args);

	/* Messages quote the file, which must not get to drive the terminal. */
	for (char *at = message; *at; at++)
		if ((u8)*at < ' ' || *at == 0x7f)
			*at = '?';
	if (line)
		return report_error("%s:%llu: %s", input->name, line, message);
	return report_error("%s: %s", input->name, message);
}

int input_error(const struct input *input, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	input_verror_at(input, input->line, format, args);
	va_end(args);
	return -1;
}
