// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "uapi/mlcache.h"

#include "fixture.h"
#include "history.h"

#define DIRTY_SECTORS 27U

static char buffer[DIRTY_SECTORS][SECTOR_BYTES] __attribute__((aligned(4096)));

void fixture_line(struct dm_line *line, const char *origin)
{
	*line = (struct dm_line){ .sectors = 4096, .target = "mlcache" };
	snprintf(line->args, sizeof(line->args),
		 "%s 256 10 mode writeback policy lru shards 2 dirty_expire_ms 0 flush_target_ms 0",
		 origin);
}

dev_t fixture_create(const char *origin)
{
	dev_t dev = dm_create("fixture");
	struct dm_line line;

	fixture_line(&line, origin);
	if (dm_load(dev, &line) || dm_resume(dev))
		err(1, "creating the cache");
	return dev;
}

static int open_device(dev_t dev)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/dm-%u", minor(dev));
	fd = open(path, O_RDWR | O_DIRECT);
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

void fixture_write(dev_t dev, uint32_t generation)
{
	int fd = open_device(dev);

	for (uint32_t i = 0; i < DIRTY_SECTORS; i++)
		stamp_sector(buffer[i], i, generation);
	if (write(fd, buffer, sizeof(buffer)) != sizeof(buffer))
		err(1, "writing");
	close(fd);
}

void fixture_verify(dev_t dev, uint32_t generation, const char *when)
{
	int fd = open_device(dev);

	for (uint32_t i = 0; i < DIRTY_SECTORS; i++)
		stamp_sector(buffer[i], i, generation + 1);
	if (read(fd, buffer, sizeof(buffer)) != sizeof(buffer))
		err(1, "reading after %s", when);
	for (uint32_t i = 0; i < DIRTY_SECTORS; i++)
		if (sector_content(buffer[i], i) != generation)
			errx(1, "WRONG DATA in sector %u after %s", i, when);
	close(fd);
}

void model_read(struct model *model, const char *path)
{
	FILE *file = fopen(path, "r");

	model->data = malloc(MLCACHE_MODEL_MAX_BYTES);
	if (!file || !model->data)
		err(1, "%s", path);
	model->bytes = (uint32_t)fread(model->data, 1, MLCACHE_MODEL_MAX_BYTES, file);
	fclose(file);
}

/* Returns the file on which the call succeeded. */
static int call(unsigned long command, void *argument)
{
	int fd = open("/dev/" MLCACHE_CONTROL_NAME, O_RDONLY);

	if (fd < 0 || !ioctl(fd, command, argument))
		return fd;
	close(fd);
	return -1;
}

int model_set(dev_t dev, const struct model *model)
{
	struct mlcache_model_io io = {
		.major = major(dev),
		.minor = minor(dev),
		.data = (uintptr_t)model->data,
		.bytes = model->bytes,
	};
	int fd = call(MLCACHE_IOC_SET_MODEL, &io);

	return fd < 0 ? -1 : close(fd);
}

int model_get(dev_t dev, const char *policy)
{
	static char data[MLCACHE_MODEL_MAX_BYTES];
	struct mlcache_model_io io = {
		.major = major(dev),
		.minor = minor(dev),
		.data = (uintptr_t)data,
		.bytes = sizeof(data),
	};
	int fd;

	snprintf(io.policy, sizeof(io.policy), "%s", policy);
	fd = call(MLCACHE_IOC_GET_MODEL, &io);
	return fd < 0 ? -1 : close(fd);
}

int recording_open(dev_t dev)
{
	struct mlcache_record_start start = {
		.major = major(dev),
		.minor = minor(dev),
		.events = 64,
	};

	return call(MLCACHE_IOC_RECORD, &start);
}
