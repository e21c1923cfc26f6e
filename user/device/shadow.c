// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/kernel.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "device/shadow.h"
#include "util/report.h"

#define WORDS (SHADOW_SECTOR_BYTES / sizeof(u64))
#define STRIDE 0x9e3779b97f4a7c15ULL

/* A state is one of these, a write's number below UNDEFINED, or SEEN and a checksum. */
#define UNKNOWN 0U
#define UNDEFINED 0x7fffffffU
#define SEEN 0x80000000U

/* A written sector opens with these words, so that a stray one tells where it came from. */
enum { AT_SECTOR, AT_STAMP, AT_FILL };

int shadow_init(struct shadow *shadow, u64 sectors, u32 salt)
{
	size_t bytes = sectors * sizeof(u32);
	void *states = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (states == MAP_FAILED)
		return report_error("cannot keep track of %llu sectors: %s", sectors,
				    strerror(errno));
	madvise(states, bytes, MADV_NOHUGEPAGE);
	*shadow = (struct shadow){ .states = states, .sectors = sectors, .salt = salt };
	return 0;
}

void shadow_destroy(struct shadow *shadow)
{
	munmap(shadow->states, shadow->sectors * sizeof(u32));
}

static u64 stamp_of(const struct shadow *shadow, u32 write)
{
	return (u64)shadow->salt << 32 | write;
}

static u64 first_fill(u64 sector, u64 stamp)
{
	return (sector * STRIDE ^ stamp) * STRIDE;
}

void shadow_write(struct shadow *shadow, u64 sector, u32 sectors, u64 write, void *data)
{
	u32 state = (u32)(write % (UNDEFINED - 1)) + 1;
	u64 stamp = stamp_of(shadow, state);
	u64 *words = data;

	for (u64 end = sector + sectors; sector < end; sector++, words += WORDS) {
		u64 fill = first_fill(sector, stamp);

		shadow->states[sector] = state;
		words[AT_SECTOR] = sector;
		words[AT_STAMP] = stamp;
		for (size_t i = AT_FILL; i < WORDS; i++, fill += STRIDE)
			words[i] = fill;
	}
}

void shadow_discard(struct shadow *shadow, u64 sector, u32 sectors)
{
	for (u32 i = 0; i < sectors; i++)
		shadow->states[sector + i] = UNDEFINED;
}

static bool holds(const u64 *words, u64 sector, u64 stamp)
{
	u64 wrong = (words[AT_SECTOR] ^ sector) | (words[AT_STAMP] ^ stamp);
	u64 fill = first_fill(sector, stamp);

	for (size_t i = AT_FILL; i < WORDS; i++, fill += STRIDE)
		wrong |= words[i] ^ fill;
	return !wrong;
}

static bool is_ours(const struct shadow *shadow, const u64 *words)
{
	return words[AT_STAMP] >> 32 == shadow->salt &&
	       holds(words, words[AT_SECTOR], words[AT_STAMP]);
}

static u32 checksum(const u64 *words)
{
	u64 sum = 0;

	for (size_t i = 0; i < WORDS; i++)
		sum = (sum ^ sum >> 32 ^ words[i]) * STRIDE;
	return SEEN | (u32)(sum >> 33);
}

static void explain(const struct shadow *shadow, u64 sector, const u64 *words,
		    char why[SHADOW_TEXT])
{
	if (is_ours(shadow, words) && words[AT_SECTOR] != sector)
		snprintf(why, SHADOW_TEXT, "holds the data of sector %llu", words[AT_SECTOR]);
	else if (is_ours(shadow, words))
		snprintf(why, SHADOW_TEXT, "holds the data of an earlier write");
	else if (shadow->states[sector] & SEEN)
		snprintf(why, SHADOW_TEXT, "has changed without being written");
	else
		snprintf(why, SHADOW_TEXT, "differs from what was written");
}

bool shadow_check(struct shadow *shadow, u64 sector, const void *data, char why[SHADOW_TEXT])
{
	u32 state = READ_ONCE(shadow->states[sector]);
	bool right;

	if (state == UNDEFINED)
		return true;
	if (state == UNKNOWN) {
		right = !is_ours(shadow, data);
		WRITE_ONCE(shadow->states[sector], checksum(data));
	} else if (state & SEEN) {
		right = checksum(data) == state;
	} else {
		right = holds(data, sector, stamp_of(shadow, state));
	}
	if (!right)
		explain(shadow, sector, data, why);
	return right;
}
