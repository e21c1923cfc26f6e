// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/codec.h"
#include "util/report.h"
#include "util/source.h"

struct source {
	const char *name;
	int fd;
	const u8 *pending; /* read from the file, and not yet passed on */
	size_t pending_bytes;
	u64 position;
	u64 length;
	const struct codec *codec; /* NULL for a plain file */
	void *member; /* its state; NULL between members */
	struct codec_flow flow;
	bool drained;
	u8 chunk[1 << 16];
};

static ssize_t read_file(struct source *source, void *buffer, size_t bytes)
{
	ssize_t got;

	if (source->fd < 0)
		return 0;
	do {
		got = read(source->fd, buffer, bytes);
	} while (got < 0 && errno == EINTR);
	return got;
}

static ssize_t read_plain(struct source *source, void *buffer, size_t bytes)
{
	ssize_t got = (ssize_t)min(bytes, source->pending_bytes);

	if (got) {
		memmove(buffer, source->pending, (size_t)got);
		source->pending += got;
		source->pending_bytes -= (size_t)got;
	} else {
		got = read_file(source, buffer, bytes);
	}
	if (got > 0)
		source->position += (u64)got;
	return got;
}

static int report_damage(const struct source *source, const char *why)
{
	return report_error("%s: the compressed data is damaged or cut short (%s)", source->name,
			    why);
}

/* One step of decoding. With no input left, it must give something or end its member. */
static int decode(struct source *source)
{
	struct codec_flow *flow = &source->flow;
	bool starved = !flow->in_bytes;
	size_t room = flow->out_bytes;
	enum codec_result result;

	if (!source->member) {
		/* Tapes and tar pad a file with zeroes. */
		for (; flow->in_bytes && !*flow->in; flow->in_bytes--)
			flow->in++;
		if (!flow->in_bytes)
			return 0;
		source->member = source->codec->open();
		if (!source->member)
			return report_error("out of memory");
	}
	result = source->codec->step(source->member, flow);
	if (result == CODEC_FAILED)
		return report_damage(source, flow->why);
	if (result == CODEC_END) {
		source->codec->close(source->member);
		source->member = NULL;
	} else if (starved && flow->out_bytes == room) {
		return report_damage(source, "it ends too soon");
	}
	return 0;
}

static ssize_t read_compressed(struct source *source, void *buffer, size_t bytes)
{
	struct codec_flow *flow = &source->flow;

	flow->out = buffer;
	flow->out_bytes = bytes;
	while (flow->out == buffer) {
		if (!flow->in_bytes) {
			ssize_t got = read_plain(source, source->chunk, sizeof(source->chunk));

			if (got < 0)
				return report_error("%s: %s", source->name, strerror(errno));
			if (!got && !source->member)
				return 0;
			flow->in = source->chunk;
			flow->in_bytes = (size_t)got;
		}
		if (decode(source))
			return -1;
	}
	return flow->out - (u8 *)buffer;
}

static int read_magic(struct source *source)
{
	struct stat status;

	if (!fstat(source->fd, &status) && S_ISREG(status.st_mode))
		source->length = (u64)status.st_size;
	source->pending = source->chunk;
	while (source->pending_bytes < CODEC_MAGIC_BYTES) {
		ssize_t got = read_file(source, source->chunk + source->pending_bytes,
					sizeof(source->chunk) - source->pending_bytes);

		if (got < 0)
			return report_error("%s: %s", source->name, strerror(errno));
		if (!got) {
			source->fd = -1;
			break;
		}
		source->pending_bytes += (size_t)got;
	}
	return 0;
}

struct source *source_open(const char *name, int fd, const void *data, size_t bytes)
{
	struct source *source = xcalloc(1, sizeof(*source));

	source->name = name;
	source->fd = fd;
	source->pending = data;
	source->pending_bytes = bytes;
	source->length = bytes;
	if (fd >= 0 && read_magic(source)) {
		source_close(source);
		return NULL;
	}
	source->codec = codec_detect(source->pending, source->pending_bytes);
	return source;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	if (source->member)
		source->codec->close(source->member);
	free(source);
}

ssize_t source_read(struct source *source, void *buffer, size_t bytes)
{
	ssize_t got;

	if (source->drained)
		return 0;
	if (source->codec) {
		got = read_compressed(source, buffer, bytes);
	} else {
		got = read_plain(source, buffer, bytes);
		if (got < 0)
			return report_error("%s: %s", source->name, strerror(errno));
	}
	source->drained = !got;
	return got;
}

double source_fraction(const struct source *source)
{
	return source->length ? (double)source->position / (double)source->length : -1;
}
