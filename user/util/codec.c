// SPDX-License-Identifier: GPL-2.0
#include <bzlib.h>
#include <linux/kernel.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "util/codec.h"
#include "util/report.h"

/* Twice what zstd allows by default, and four times what xz -9 needs. */
#define XZ_MEMORY_LIMIT (256U << 20)

static unsigned int portion(size_t bytes)
{
	return (unsigned int)min_t(size_t, bytes, 1U << 30);
}

static void advance(struct codec_flow *flow, size_t taken, size_t given)
{
	flow->in += taken;
	flow->in_bytes -= taken;
	flow->out += given;
	flow->out_bytes -= given;
}

static void *gzip_open(void)
{
	z_stream *stream = xcalloc(1, sizeof(*stream));

	if (inflateInit2(stream, 16 + MAX_WBITS) == Z_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_result gzip_step(void *state, struct codec_flow *flow)
{
	z_stream *stream = state;
	int status;

	stream->next_in = flow->in;
	stream->avail_in = portion(flow->in_bytes);
	stream->next_out = flow->out;
	stream->avail_out = portion(flow->out_bytes);
	status = inflate(stream, Z_NO_FLUSH);
	advance(flow, (size_t)(stream->next_in - flow->in), (size_t)(stream->next_out - flow->out));
	if (status == Z_OK || status == Z_BUF_ERROR)
		return CODEC_MORE;
	flow->why = stream->msg ? stream->msg : zError(status);
	return status == Z_STREAM_END ? CODEC_END : CODEC_FAILED;
}

static void gzip_close(void *state)
{
	inflateEnd(state);
	free(state);
}

static void *xz_open(void)
{
	lzma_stream *stream = xcalloc(1, sizeof(*stream));

	if (lzma_stream_decoder(stream, XZ_MEMORY_LIMIT, 0) == LZMA_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_result xz_step(void *state, struct codec_flow *flow)
{
	lzma_stream *stream = state;
	lzma_ret status;

	stream->next_in = flow->in;
	stream->avail_in = flow->in_bytes;
	stream->next_out = flow->out;
	stream->avail_out = flow->out_bytes;
	status = lzma_code(stream, LZMA_RUN);
	advance(flow, flow->in_bytes - stream->avail_in, flow->out_bytes - stream->avail_out);
	if (status == LZMA_OK || status == LZMA_BUF_ERROR)
		return CODEC_MORE;
	flow->why = status == LZMA_MEMLIMIT_ERROR ? "it needs over 256 MiB" : "xz cannot decode it";
	return status == LZMA_STREAM_END ? CODEC_END : CODEC_FAILED;
}

static void xz_close(void *state)
{
	lzma_end(state);
	free(state);
}

static void *zstd_open(void)
{
	return ZSTD_createDStream();
}

static enum codec_result zstd_step(void *state, struct codec_flow *flow)
{
	ZSTD_outBuffer out = { .dst = flow->out, .size = flow->out_bytes };
	ZSTD_inBuffer in = { .src = flow->in, .size = flow->in_bytes };
	size_t status = ZSTD_decompressStream(state, &out, &in);

	advance(flow, in.pos, out.pos);
	if (!ZSTD_isError(status))
		return status ? CODEC_MORE : CODEC_END;
	flow->why = ZSTD_getErrorName(status);
	return CODEC_FAILED;
}

static void zstd_close(void *state)
{
	ZSTD_freeDStream(state);
}

static void *bzip2_open(void)
{
	bz_stream *stream = xcalloc(1, sizeof(*stream));

	if (BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_result bzip2_step(void *state, struct codec_flow *flow)
{
	bz_stream *stream = state;
	int status;

	stream->next_in = (char *)flow->in;
	stream->avail_in = portion(flow->in_bytes);
	stream->next_out = (char *)flow->out;
	stream->avail_out = portion(flow->out_bytes);
	status = BZ2_bzDecompress(stream);
	advance(flow, portion(flow->in_bytes) - stream->avail_in,
		portion(flow->out_bytes) - stream->avail_out);
	if (status == BZ_OK)
		return CODEC_MORE;
	flow->why = "bzip2 cannot decode it";
	return status == BZ_STREAM_END ? CODEC_END : CODEC_FAILED;
}

static void bzip2_close(void *state)
{
	BZ2_bzDecompressEnd(state);
	free(state);
}

static bool has(const u8 *start, size_t bytes, size_t offset, const char *magic, size_t length)
{
	return bytes >= offset + length && !memcmp(start + offset, magic, length);
}

const struct codec *codec_detect(const u8 *start, size_t bytes)
{
	static const struct codec gzip = { gzip_open, gzip_step, gzip_close };
	static const struct codec xz = { xz_open, xz_step, xz_close };
	static const struct codec zstd = { zstd_open, zstd_step, zstd_close };
	static const struct codec bzip2 = { bzip2_open, bzip2_step, bzip2_close };

	if (has(start, bytes, 0, "\x1f\x8b\x08", 3))
		return &gzip;
	if (has(start, bytes, 0, "\3757zXZ\0", 6))
		return &xz;
	/* The second is how pzstd begins. */
	if (has(start, bytes, 0, "\x28\xb5\x2f\xfd", 4) ||
	    has(start, bytes, 0, "\x50\x2a\x4d\x18", 4))
		return &zstd;
	if (has(start, bytes, 0, "BZh", 3) &&
	    (has(start, bytes, 4, "1AY&SY", 6) || has(start, bytes, 4, "\x17rE8P\x90", 6)))
		return &bzip2;
	return NULL;
}
