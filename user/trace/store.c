// SPDX-License-Identifier: GPL-2.0
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/kernel.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "trace/store.h"
#include "util/report.h"

#define MEMORY_BYTES ((size_t)4 << 20)

enum field { TIME, SECTOR, SECTORS, KIND, NR_FIELDS };

struct frame {
	u64 least[NR_FIELDS];
	u8 width[NR_FIELDS];
	u32 count;
};

/* Values move as whole words, so the last one may reach a word further. */
#define MAX_FRAME_BYTES (sizeof(struct frame) + (NR_FIELDS * TRACE_BATCH + 1) * sizeof(u64))

static inline u64 field_of(const struct trace_request *request, enum field field)
{
	switch (field) {
	case TIME:
		return request->time_ns;
	case SECTOR:
		return request->sector;
	case SECTORS:
		return request->sectors;
	default:
		return (u64)request->volume << 10 | (u64)request->flags << 2 | request->op;
	}
}

static inline u8 *pack_field(struct frame *frame, enum field field,
			     const struct trace_request *batch, u8 *to)
{
	u64 least = U64_MAX, greatest = 0;
	u32 count = frame->count;
	u8 width;

	for (u32 i = 0; i < count; i++) {
		least = min(least, field_of(&batch[i], field));
		greatest = max(greatest, field_of(&batch[i], field));
	}
	width = least == greatest ? 0 : (u8)(8 - __builtin_clzll(greatest - least) / 8);
	frame->least[field] = least;
	frame->width[field] = width;
	for (u32 i = 0; width && i < count; i++, to += width) {
		u64 word = htole64(field_of(&batch[i], field) - least);

		memcpy(to, &word, sizeof(word));
	}
	return to;
}

void store_add(struct store *store, const struct trace_request *batch, u32 count)
{
	struct frame frame = { .count = count };
	u8 *to;

	if (!store->memory)
		store->memory = xcalloc(MEMORY_BYTES + MAX_FRAME_BYTES, 1);
	to = store->memory + store->held + sizeof(frame);
	to = pack_field(&frame, TIME, batch, to);
	to = pack_field(&frame, SECTOR, batch, to);
	to = pack_field(&frame, SECTORS, batch, to);
	to = pack_field(&frame, KIND, batch, to);
	memcpy(store->memory + store->held, &frame, sizeof(frame));
	store->held = (size_t)(to - store->memory);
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

const char *store_spill(struct store *store)
{
	if (store->held < MEMORY_BYTES)
		return NULL;
	if (!store->file)
		store->file = open_nameless();
	if (!store->file || fwrite(store->memory, store->held, 1, store->file) != 1 ||
	    fflush(store->file)) {
		snprintf(store->error, sizeof(store->error),
			 "cannot keep the trace in %s: %s (set TMPDIR to another directory)",
			 spill_directory(), strerror(errno));
		store->held = 0;
		return store->error;
	}
	store->filed += store->held;
	store->held = 0;
	return NULL;
}

struct column {
	const u8 *at;
	u64 least;
	u64 mask;
	size_t width;
};

static inline u64 take(struct column *column)
{
	u64 word;

	memcpy(&word, column->at, sizeof(word));
	column->at += column->width;
	return column->least + (le64toh(word) & column->mask);
}

static void unpack(const struct frame *frame, const u8 *from, struct trace_request *batch)
{
	struct column columns[NR_FIELDS];

	for (int field = 0; field < NR_FIELDS; field++) {
		size_t width = frame->width[field];

		columns[field] = (struct column){ from, frame->least[field],
						  width ? U64_MAX >> (64 - 8 * width) : 0, width };
		from += width * frame->count;
	}
	for (u32 i = 0; i < frame->count; i++) {
		u64 kind = take(&columns[KIND]);

		batch[i] = (struct trace_request){
			.time_ns = take(&columns[TIME]),
			.sector = take(&columns[SECTOR]),
			.sectors = (u32)take(&columns[SECTORS]),
			.volume = (u16)(kind >> 10),
			.flags = (u8)(kind >> 2),
			.op = kind & 3,
		};
	}
}

static void read_back(const struct store *store, void *buffer, size_t bytes, u64 offset)
{
	ssize_t got = pread(fileno(store->file), buffer, bytes, (off_t)offset);

	if (got == (ssize_t)bytes)
		return;
	report_error("cannot read the trace's temporary file: %s", strerror(got < 0 ? errno : EIO));
	exit(EXIT_FAILED);
}

static size_t packed_bytes(const struct frame *frame)
{
	const u8 *width = frame->width;

	return (size_t)frame->count * (width[TIME] + width[SECTOR] + width[SECTORS] + width[KIND]);
}

u32 store_get(const struct store *store, u64 *offset, struct trace_request batch[TRACE_BATCH])
{
	struct frame frame;

	if (*offset == store->filed + store->held)
		return 0;
	if (*offset < store->filed) {
		u8 buffer[MAX_FRAME_BYTES];

		read_back(store, &frame, sizeof(frame), *offset);
		read_back(store, buffer, packed_bytes(&frame), *offset + sizeof(frame));
		memset(buffer + packed_bytes(&frame), 0, sizeof(u64));
		unpack(&frame, buffer, batch);
	} else {
		const u8 *from = store->memory + (*offset - store->filed);

		memcpy(&frame, from, sizeof(frame));
		unpack(&frame, from + sizeof(frame), batch);
	}
	*offset += sizeof(frame) + packed_bytes(&frame);
	return frame.count;
}

void store_free(struct store *store)
{
	if (store->file)
		fclose(store->file);
	free(store->memory);
	*store = (struct store){ 0 };
}
