// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: unstable_buffers DEVICE ORIGIN
 *
 * Reads and writes through buffers that change in flight, or that one request
 * names many times. What such a write stores is anyone's guess, but cache and
 * origin must agree on it, and such a read must leave the cache unharmed.
 * Overwrites the first 2 MiB of DEVICE.
 */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "checker/history.h"

#define PAGE_BYTES 4096U
#define CHUNK_PAGES 8U
#define CHUNK_BYTES (CHUNK_PAGES * PAGE_BYTES)
#define CHUNKS 64U

#define ALIGNED __attribute__((aligned(PAGE_BYTES)))

static volatile char restless[CHUNK_BYTES] ALIGNED;
static char cached[CHUNK_BYTES] ALIGNED, stored[CHUNK_BYTES] ALIGNED;
static atomic_bool stop;
static int device, origin;

static void *scribble(void *unused)
{
	for (char value = 0; !stop; value++) {
		for (size_t i = 0; i < CHUNK_BYTES; i += SECTOR_BYTES / 2)
			restless[i] = value;
		usleep(50);
	}
	return NULL;
}

static void whole(ssize_t result, const char *what)
{
	if (result != CHUNK_BYTES)
		err(1, "%s", what);
}

static void compare(off_t offset, const char *after)
{
	if (fdatasync(device))
		err(1, "flush");
	whole(pread(device, cached, CHUNK_BYTES, offset), "read");
	whole(pread(origin, stored, CHUNK_BYTES, offset), "reading the origin");
	if (memcmp(cached, stored, CHUNK_BYTES))
		errx(1, "cache and origin differ at byte %jd after %s", (intmax_t)offset, after);
}

/* Gives each sector of the origin its own content, behind the back of a cache that is still cold. */
static void stamp_origin(off_t offset)
{
	for (uint32_t i = 0; i < CHUNK_BYTES; i += SECTOR_BYTES)
		stamp_sector(stored + i, (uint32_t)(offset + i) / SECTOR_BYTES, 0);
	whole(pwrite(origin, stored, CHUNK_BYTES, offset), "writing the origin");
}

static void try_chunk(uint32_t chunk)
{
	off_t offset = (off_t)chunk * CHUNK_BYTES;
	struct iovec pages[CHUNK_PAGES];
	bool shared = chunk & 1;

	for (uint32_t i = 0; i < CHUNK_PAGES; i++)
		pages[i] = (struct iovec){ (char *)restless + (shared ? 0 : i * PAGE_BYTES),
					   PAGE_BYTES };

	/* Half of the writes find their pages resident, and half miss. */
	if (chunk & 2) {
		whole(preadv(device, pages, CHUNK_PAGES, offset), "read");
		compare(offset, shared ? "a read into one page" : "a read into changing pages");
	}
	whole(pwritev2(device, pages, CHUNK_PAGES, offset, chunk & 4 ? RWF_DSYNC : 0), "write");
	compare(offset, shared ? "a write from one page" : "a write from changing pages");
}

int main(int argc, char **argv)
{
	pthread_t scribbler;

	if (argc != 3)
		errx(2, "usage: unstable_buffers DEVICE ORIGIN");
	device = open(argv[1], O_RDWR | O_DIRECT);
	origin = open(argv[2], O_RDWR | O_DIRECT);
	if (device < 0 || origin < 0)
		err(1, "%s", argv[device < 0 ? 1 : 2]);
	for (uint32_t chunk = 0; chunk < CHUNKS; chunk++)
		stamp_origin((off_t)chunk * CHUNK_BYTES);

	if (pthread_create(&scribbler, NULL, scribble, NULL))
		errx(1, "cannot start a thread");
	for (uint32_t chunk = 0; chunk < CHUNKS; chunk++)
		try_chunk(chunk);
	stop = true;
	return pthread_join(scribbler, NULL);
}
