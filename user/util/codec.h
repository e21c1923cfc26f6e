/* SPDX-License-Identifier: GPL-2.0 */
/*
 * gzip, xz, zstd and bzip2 behind one interface. Only source.c needs this.
 *
 * These are the formats' own libraries. libarchive would not check gzip's CRC,
 * and takes longer to load than a small SVM takes to train.
 */
#ifndef MLC_UTIL_CODEC_H
#define MLC_UTIL_CODEC_H

#include <linux/types.h>

#define CODEC_MAGIC_BYTES 10

/* A step moves these on. */
struct codec_flow {
	u8 *in;
	size_t in_bytes;
	u8 *out;
	size_t out_bytes;
	const char *why; /* after CODEC_FAILED */
};

enum codec_result { CODEC_MORE, CODEC_END, CODEC_FAILED };

/* The state decodes one member, and a file may have several. */
struct codec {
	void *(*open)(void); /* NULL without memory */
	enum codec_result (*step)(void *state, struct codec_flow *flow);
	void (*close)(void *state);
};

/* The codec for a file that starts with these bytes, or NULL. */
const struct codec *codec_detect(const u8 *start, size_t bytes);

#endif
