// SPDX-License-Identifier: GPL-2.0
#include <archive.h>
#include <errno.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "util/report.h"
#include "util/source.h"

#define MAGIC_BYTES 10

struct source {
	const char *name;
	int fd;
	const u8 *pending; /* read from the file, and not yet passed on */
	size_t pending_bytes;
	u64 position;
	u64 length;
	struct archive *archive;
	z_stream *gzip; /* libarchive would not check its CRC */
	bool in_member; /* of @gzip, which may have several */
	bool drained;
	u8 chunk[1 << 16];
};

static bool starts_with(const struct source *source, size_t offset, const char *magic, size_t bytes)
{
	return source->pending_bytes >= offset + bytes &&
	       !memcmp(source->pending + offset, magic, bytes);
}

static bool is_for_archive(const struct source *source)
{
	return starts_with(source, 0, "\3757zXZ\0", 6) ||
	       starts_with(source, 0, "\x28\xb5\x2f\xfd", 4) ||
	       starts_with(source, 0, "\x50\x2a\x4d\x18", 4) || /* as pzstd begins */
	       (starts_with(source, 0, "BZh", 3) &&
		(starts_with(source, 4, "1AY&SY", 6) || starts_with(source, 4, "\x17rE8P\x90", 6)));
}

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

static la_ssize_t feed_archive(struct archive *archive, void *context, const void **data)
{
	struct source *source = context;
	ssize_t got = read_plain(source, source->chunk, sizeof(source->chunk));

	if (got < 0)
		archive_set_error(archive, errno, "%s", strerror(errno));
	*data = source->chunk;
	return got;
}

static int report_damage(struct source *source)
{
	const char *why = source->gzip ? source->gzip->msg : archive_error_string(source->archive);

	return report_error("%s: the compressed data is damaged or cut short (%s)", source->name,
			    why ? why : "it ends too soon");
}

static int open_gzip(struct source *source)
{
	source->gzip = xcalloc(1, sizeof(*source->gzip));
	if (inflateInit2(source->gzip, 16 + MAX_WBITS) != Z_OK)
		return report_error("out of memory");
	return 0;
}

static ssize_t read_gzip(struct source *source, void *buffer, size_t bytes)
{
	z_stream *gzip = source->gzip;
	int status;

	gzip->next_out = buffer;
	gzip->avail_out = (uInt)min_t(size_t, bytes, UINT_MAX);
	while (gzip->next_out == buffer) {
		if (!gzip->avail_in) {
			ssize_t got = read_plain(source, source->chunk, sizeof(source->chunk));

			if (got < 0)
				return report_error("%s: %s", source->name, strerror(errno));
			if (!got && !source->in_member)
				return 0;
			gzip->next_in = source->chunk;
			gzip->avail_in = (uInt)got;
		}
		/* Tapes and tar pad a file with zeroes. */
		if (!source->in_member && !*gzip->next_in) {
			gzip->next_in++;
			gzip->avail_in--;
			continue;
		}
		status = inflate(gzip, Z_NO_FLUSH);
		source->in_member = status != Z_STREAM_END;
		if ((source->in_member ? status : inflateReset(gzip)) != Z_OK)
			return report_damage(source);
	}
	return gzip->next_out - (u8 *)buffer;
}

static int open_archive(struct source *source)
{
	struct archive_entry *entry;
	int status;

	source->archive = archive_read_new();
	if (!source->archive)
		return report_error("out of memory");
	archive_read_support_filter_xz(source->archive);
	archive_read_support_filter_zstd(source->archive);
	archive_read_support_filter_bzip2(source->archive);
	archive_read_support_format_raw(source->archive);
	archive_read_support_format_empty(source->archive);
	if (archive_read_open(source->archive, source, NULL, feed_archive, NULL) != ARCHIVE_OK)
		return report_damage(source);
	status = archive_read_next_header(source->archive, &entry);
	if (status != ARCHIVE_OK && status != ARCHIVE_EOF)
		return report_damage(source);
	if (archive_filter_count(source->archive) < 2)
		return report_error("%s: the compressed data is cut short in its header",
				    source->name);
	source->drained = status == ARCHIVE_EOF;
	return 0;
}

static int read_magic(struct source *source)
{
	struct stat status;

	if (!fstat(source->fd, &status) && S_ISREG(status.st_mode))
		source->length = (u64)status.st_size;
	source->pending = source->chunk;
	while (source->pending_bytes < MAGIC_BYTES) {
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
	if ((fd >= 0 && read_magic(source)) ||
	    (starts_with(source, 0, "\x1f\x8b\x08", 3) && open_gzip(source)) ||
	    (is_for_archive(source) && open_archive(source))) {
		source_close(source);
		return NULL;
	}
	return source;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	if (source->archive)
		archive_read_free(source->archive);
	if (source->gzip)
		inflateEnd(source->gzip);
	free(source->gzip);
	free(source);
}

ssize_t source_read(struct source *source, void *buffer, size_t bytes)
{
	ssize_t got;

	if (source->drained)
		return 0;
	if (source->gzip) {
		got = read_gzip(source, buffer, bytes);
	} else if (source->archive) {
		got = archive_read_data(source->archive, buffer, bytes);
		if (got < 0)
			return report_damage(source);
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
