// SPDX-License-Identifier: GPL-2.0
/*
 * Requests of every kind, size and alignment, one at a time, checked against a
 * copy in memory. Each test works on a window of a disk that tools/selftest
 * provides, and ends by removing the cache and checking the origin itself.
 */
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/uio.h>

#include "device/disk.h"
#include "device/mapper.h"
#include "kselftest_harness.h"

#define LONG_DISK "/dev/vdd" /* 3 TiB and three sectors */
#define DISK_4K "/dev/vde"

#define PAGE 4096U
#define MIB (1U << 20)
#define WINDOW (3 * MIB)
#define TIMEOUT 300

FIXTURE(cache)
{
	struct device device;
	struct disk origin;
	struct disk disk;
	bool exists;
	u64 start; /* of the window on the disk; other offsets are within the window */
	u32 length;
	u32 sector;
	u8 *expected;
	u8 *buffer;
};

FIXTURE_VARIANT(cache)
{
	const char *origin;
	const char *mode;
	u64 start; /* 0 for a window that ends with the disk */
};

#define VARIANT(name, ...)               \
	FIXTURE_VARIANT_ADD(cache, name) \
	{                                \
		__VA_ARGS__              \
	}

VARIANT(writethrough_odd_end, LONG_DISK, "writethrough");
VARIANT(writeback_odd_end, LONG_DISK, "writeback");
VARIANT(writearound_odd_end, LONG_DISK, "writearound");
VARIANT(writeback_across_2tib, LONG_DISK, "writeback", (2ULL << 40) - MIB);
VARIANT(writethrough_4k_sectors, DISK_4K, "writethrough");
VARIANT(writeback_4k_sectors, DISK_4K, "writeback");
VARIANT(writearound_4k_sectors, DISK_4K, "writearound");

/* The harness's assertions need _metadata in scope. */
#define TEST_PARAMETERS struct __test_metadata *_metadata, FIXTURE_DATA(cache) * self
#define TEST_ARGUMENTS _metadata, self

static void fill_at_random(u8 *data, u32 bytes)
{
	u64 word = (u64)random() << 32;

	for (u32 i = 0; i < bytes / sizeof(word); i++)
		((u64 *)data)[i] = word + i;
}

static void write_range(TEST_PARAMETERS, u32 offset, u32 bytes, int flags)
{
	struct iovec data = { self->expected + offset, bytes };

	fill_at_random(data.iov_base, bytes);
	ASSERT_EQ(bytes, pwritev2(self->disk.fd, &data, 1, self->start + offset, flags));
}

static void check_range(TEST_PARAMETERS, const struct disk *disk, u32 offset, u32 bytes)
{
	u32 same = 0;

	ASSERT_EQ(bytes, pread(disk->fd, self->buffer, bytes, self->start + offset));
	if (!memcmp(self->buffer, self->expected + offset, bytes))
		return;
	while (self->buffer[same] == self->expected[offset + same])
		same++;
	TH_LOG("byte %u of the window is wrong on the %s", offset + same,
	       disk == &self->origin ? "origin" : "cache");
	ASSERT_EQ(bytes, same);
}

static void zero_range(TEST_PARAMETERS, u32 offset, u32 bytes)
{
	u64 range[] = { self->start + offset, bytes };

	ASSERT_EQ(0, ioctl(self->disk.fd, BLKZEROOUT, range));
	memset(self->expected + offset, 0, bytes);
}

/* A discarded sector holds zeroes or what it held, and from then on stays as it is. */
static void discard_range(TEST_PARAMETERS, u32 offset, u32 bytes)
{
	u64 range[] = { self->start + offset, bytes };
	static const u8 zeroes[PAGE];

	ASSERT_EQ(0, ioctl(self->disk.fd, BLKDISCARD, range));
	ASSERT_EQ(bytes, pread(self->disk.fd, self->buffer, bytes, range[0]));
	for (u32 done = 0; done < bytes; done += self->sector) {
		if (!memcmp(self->buffer + done, zeroes, self->sector))
			memset(self->expected + offset + done, 0, self->sector);
	}
	check_range(TEST_ARGUMENTS, &self->disk, offset, bytes);
}

/* Mostly a few pages, and now and then more than the cache and more than an extent. */
static void pick_range(const FIXTURE_DATA(cache) * self, u32 *offset, u32 *bytes)
{
	u32 longest = random() % 32 ? 5 * PAGE : WINDOW / 2;
	u32 reach = random() % 2 ? self->length : longest + 16 * PAGE;

	*bytes = (1 + random() % (longest / self->sector)) * self->sector;
	*offset = self->length - *bytes -
		  random() % ((reach - *bytes) / self->sector + 1) * self->sector;
}

static u64 counter(TEST_PARAMETERS, const char *file)
{
	u64 count;

	ASSERT_EQ(0, device_get_count(&self->device, file, &count));
	return count;
}

static void remove_and_check_origin(TEST_PARAMETERS)
{
	check_range(TEST_ARGUMENTS, &self->disk, 0, self->length);
	close(self->disk.fd);
	self->disk.fd = -1;
	ASSERT_EQ(0, mapper_remove(&self->device, false));
	self->exists = false;
	check_range(TEST_ARGUMENTS, &self->origin, 0, self->length);
}

static void prepare_origin(TEST_PARAMETERS, const FIXTURE_VARIANT(cache) * variant)
{
	ASSERT_EQ(0, disk_open(variant->origin, O_RDWR | O_DIRECT, &self->origin));
	self->sector = self->origin.sector_bytes;
	self->start = variant->start ?: (self->origin.bytes - WINDOW + PAGE - 1) / PAGE * PAGE;
	self->length = variant->start ? WINDOW : self->origin.bytes - self->start;
	self->expected = aligned_alloc(PAGE, WINDOW);
	self->buffer = aligned_alloc(PAGE, WINDOW);
	ASSERT_TRUE(self->expected && self->buffer);
	fill_at_random(self->expected, self->length);
	ASSERT_EQ(self->length, pwrite(self->origin.fd, self->expected, self->length, self->start));
}

FIXTURE_SETUP(cache)
{
	struct settings settings = {};

	if (!getenv("MLCACHE_KERNEL"))
		SKIP(return, "this overwrites disks: use tools/selftest");
	srandom(atoi(getenv("SEED") ?: "1") + getpid());
	prepare_origin(TEST_ARGUMENTS, variant);

	ASSERT_EQ(0, settings_add(&settings, "size", "512K", 0));
	ASSERT_EQ(0, settings_add(&settings, "shards", "2", 0));
	ASSERT_EQ(0, settings_add(&settings, "mode", variant->mode, 0));
	ASSERT_EQ(0, settings_check(&settings, mlc_default_policy));
	ASSERT_EQ(0, mapper_create("requests", variant->origin, &settings, false));
	ASSERT_EQ(0, device_find("requests", &self->device));
	self->exists = true;
	ASSERT_EQ(0, disk_open("/dev/mapper/requests", O_RDWR | O_DIRECT, &self->disk));
	ASSERT_EQ(self->origin.bytes, self->disk.bytes);
	ASSERT_EQ(self->origin.sector_bytes, self->disk.sector_bytes);
}

FIXTURE_TEARDOWN(cache)
{
	if (self->exists) {
		close(self->disk.fd);
		EXPECT_EQ(0, mapper_remove(&self->device, true));
	}
}

TEST_F_TIMEOUT(cache, reads_return_the_last_write, TIMEOUT)
{
	u32 offset, bytes;

	for (int i = 0; i < 400; i++) {
		pick_range(self, &offset, &bytes);
		if (random() % 2)
			write_range(TEST_ARGUMENTS, offset, bytes, 0);
		else
			check_range(TEST_ARGUMENTS, &self->disk, offset, bytes);
	}
	EXPECT_GT(counter(TEST_ARGUMENTS, "stats/read_hits"), 0);
	EXPECT_GT(counter(TEST_ARGUMENTS, "stats/evictions"), 0);
	remove_and_check_origin(TEST_ARGUMENTS);
}

TEST_F_TIMEOUT(cache, flushed_and_fua_writes_are_on_the_origin, TIMEOUT)
{
	u32 offset, bytes;

	for (int i = 0; i < 20; i++) {
		pick_range(self, &offset, &bytes);
		write_range(TEST_ARGUMENTS, offset, bytes, 0);
		ASSERT_EQ(0, fdatasync(self->disk.fd));
		check_range(TEST_ARGUMENTS, &self->origin, offset, bytes);

		pick_range(self, &offset, &bytes);
		write_range(TEST_ARGUMENTS, offset, bytes, 0);
		write_range(TEST_ARGUMENTS, offset, bytes, RWF_DSYNC);
		check_range(TEST_ARGUMENTS, &self->origin, offset, bytes);
	}
	EXPECT_GE(counter(TEST_ARGUMENTS, "stats/origin_flushes"), 20);
	remove_and_check_origin(TEST_ARGUMENTS);
}

TEST_F_TIMEOUT(cache, discards_and_zeroes_change_their_range_alone, TIMEOUT)
{
	u32 offset, bytes;

	for (int i = 0; i < 60; i++) {
		pick_range(self, &offset, &bytes);
		check_range(TEST_ARGUMENTS, &self->disk, offset, bytes);
		pick_range(self, &offset, &bytes);
		write_range(TEST_ARGUMENTS, offset, bytes, 0);
		pick_range(self, &offset, &bytes);
		if (random() % 2)
			zero_range(TEST_ARGUMENTS, offset, bytes);
		else
			discard_range(TEST_ARGUMENTS, offset, bytes);
	}
	remove_and_check_origin(TEST_ARGUMENTS);
}

TEST_HARNESS_MAIN
