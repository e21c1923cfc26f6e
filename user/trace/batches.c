// SPDX-License-Identifier: GPL-2.0
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/kernel.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "trace/batches.h"
#include "util/report.h"

#define MEMORY_BYTES ((size_t)4 << 20)

/* A request is three words: its time, its sector, and the rest. */
#define WORDS 3

union packable {
	struct trace_request request;
	u64 words[WORDS];
};

_Static_assert(sizeof(struct trace_request) == WORDS * sizeof(u64), "a request has no padding");

struct frame {
	union packable first;
	u8 shift[WORDS]; /* bits at the low end that never differ from the first's */
	u8 width[WORDS]; /* bytes above those that do */
	u16 count;
};

/* Values move as whole words, so the last one may reach a word further. */
#define MAX_FRAME_BYTES (sizeof(struct frame) + (WORDS * TRACE_BATCH + 1) * sizeof(u64))

static inline u64 get_word(const void *from, size_t word)
{
	u64 value;

	memcpy(&value, (const u8 *)from + word * sizeof(value), sizeof(value));
	return value;
}

static inline void put_word(void *to, size_t word, u64 value)
{
	memcpy((u8 *)to + word * sizeof(value), &value, sizeof(value));
}

void batches_add(struct batches *batches, const struct trace_request *batch, u32 count)
{
	struct frame frame = { .first.request = batch[0], .count = (u16)count };
	u64 differ[WORDS] = { 0 };
	u8 *to;

	if (batches->held + MAX_FRAME_BYTES > batches->size) {
		batches->size = min(2 * batches->held, MEMORY_BYTES) + MAX_FRAME_BYTES;
		batches->memory = xreallocarray(batches->memory, batches->size, 1);
	}
	for (u32 i = 0; i < count; i++) {
		differ[0] |= get_word(&batch[i], 0) ^ frame.first.words[0];
		differ[1] |= get_word(&batch[i], 1) ^ frame.first.words[1];
		differ[2] |= get_word(&batch[i], 2) ^ frame.first.words[2];
	}
	to = batches->memory + batches->held + sizeof(frame);
	for (size_t word = 0; word < WORDS; word++) {
		u64 first = frame.first.words[word];
		int shift, width;

		if (!differ[word])
			continue;
		shift = __builtin_ctzll(differ[word]);
		width = 8 - __builtin_clzll(differ[word] >> shift) / 8;
		frame.shift[word] = (u8)shift;
		frame.width[word] = (u8)width;
		for (u32 i = 0; i < count; i++, to += width)
			put_word(to, 0, htole64((get_word(&batch[i], word) ^ first) >> shift));
	}
	memcpy(batches->memory + batches->held, &frame, sizeof(frame));
	batches->held = (size_t)(to - batches->memory);
}

/* /tmp is often kept in RAM, which would defeat the purpose. */
static const char *spill_directory(void)
{
	const char *chosen = getenv("TMPDIR");

	if (chosen && *chosen)
		return chosen;
	return access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
}

static FILE *open_nameless(void)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/mlcache-XXXXXX", spill_directory());
	fd = mkostemp(path, O_CLOEXEC);
	if (fd < 0)
		return NULL;
	unlink(path);
	/* A limit on file sizes is to give an error, not a core dump. */
	signal(SIGXFSZ, SIG_IGN);
	return fdopen(fd, "w+");
}

const char *batches_spill(struct batches *batches)
{
	if (batches->held < MEMORY_BYTES)
		return NULL;
	if (!batches->file)
		batches->file = open_nameless();
	if (!batches->file || fwrite(batches->memory, batches->held, 1, batches->file) != 1 ||
	    fflush(batches->file)) {
		snprintf(batches->error, sizeof(batches->error),
			 "cannot keep the trace in %s: %s (set TMPDIR to another directory)",
			 spill_directory(), strerror(errno));
		batches->held = 0;
		return batches->error;
	}
	batches->filed += batches->held;
	batches->held = 0;
	return NULL;
}

static void unpack(const struct frame *frame, const u8 *from, struct trace_request *batch)
{
	const struct trace_request first = frame->first.request;
	u32 count = frame->count;

	for (u32 i = 0; i < count; i++)
		batch[i] = first;
	for (size_t word = 0; word < WORDS; word++) {
		int width = frame->width[word], shift = frame->shift[word];
		u64 mask = width ? U64_MAX >> (64 - 8 * width) : 0;
		u64 base = frame->first.words[word];

		for (u32 i = 0; width && i < count; i++, from += width)
			put_word(&batch[i], word,
				 base ^ (le64toh(get_word(from, 0)) & mask) << shift);
	}
}

static void read_back(const struct batches *batches, void *buffer, size_t bytes, u64 offset)
{
	ssize_t got = pread(fileno(batches->file), buffer, bytes, (off_t)offset);

	if (got == (ssize_t)bytes)
		return;
	report_error("cannot read the trace's temporary file: %s", strerror(got < 0 ? errno : EIO));
	exit(EXIT_FAILED);
}

static size_t packed_bytes(const struct frame *frame)
{
	const u8 *width = frame->width;

	return (size_t)frame->count * (width[0] + width[1] + width[2]);
}

u32 batches_get(const struct batches *batches, u64 *offset, struct trace_request batch[TRACE_BATCH])
{
	struct frame frame;

	if (*offset == batches->filed + batches->held)
		return 0;
	if (*offset < batches->filed) {
		u8 buffer[MAX_FRAME_BYTES];

		read_back(batches, &frame, sizeof(frame), *offset);
		read_back(batches, buffer, packed_bytes(&frame), *offset + sizeof(frame));
		memset(buffer + packed_bytes(&frame), 0, sizeof(u64));
		unpack(&frame, buffer, batch);
	} else {
		const u8 *from = batches->memory + (*offset - batches->filed);

		memcpy(&frame, from, sizeof(frame));
		unpack(&frame, from + sizeof(frame), batch);
	}
	*offset += sizeof(frame) + packed_bytes(&frame);
	return frame.count;
}

void batches_free(struct batches *batches)
{
	if (batches->file)
		fclose(batches->file);
	free(batches->memory);
	*batches = (struct batches){ 0 };
}
