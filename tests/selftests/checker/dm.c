// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/dm-ioctl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "dm.h"

#define DIRECTORY "/mlcache/"

struct request {
	struct dm_ioctl header;
	union {
		struct dm_target_spec spec;
		uint64_t message_sector;
	};
	char args[sizeof(((struct dm_line *)0)->args)];
};

static int control = -1;

static int call(unsigned long command, dev_t dev, uint32_t flags, struct request *request)
{
	request->header.version[0] = DM_VERSION_MAJOR;
	request->header.data_size = sizeof(*request);
	request->header.data_start = sizeof(request->header);
	request->header.dev = dev;
	request->header.flags = flags;
	return ioctl(control, command, request);
}

/* Every call needs a device, so this has run before there are threads. */
static void open_control(void)
{
	if (control < 0)
		control = open("/dev/mapper/control", O_RDWR);
	if (control < 0)
		err(1, "/dev/mapper/control");
}

dev_t dm_find(const char *path)
{
	struct stat status;

	open_control();
	if (stat(path, &status))
		err(1, "%s", path);
	return status.st_rdev;
}

dev_t dm_create(const char *name)
{
	struct request request = {};

	open_control();
	snprintf(request.header.name, sizeof(request.header.name), "%s", name);
	if (call(DM_DEV_CREATE, 0, 0, &request))
		err(1, "creating %s", name);
	return request.header.dev;
}

int dm_remove(dev_t dev)
{
	struct request request = {};

	return call(DM_DEV_REMOVE, dev, 0, &request);
}

void dm_get_table(dev_t dev, struct dm_line *line)
{
	struct request request = {};

	if (call(DM_TABLE_STATUS, dev, DM_STATUS_TABLE_FLAG, &request))
		err(1, "reading a table");
	if (request.header.target_count != 1 || request.header.flags & DM_BUFFER_FULL_FLAG)
		errx(1, "the table of %s is not one short line", request.header.name);
	line->sectors = request.spec.length;
	memcpy(line->target, request.spec.target_type, sizeof(line->target));
	memcpy(line->args, request.args, sizeof(line->args));
}

int dm_load(dev_t dev, const struct dm_line *line)
{
	struct request request = { .header.target_count = 1, .spec.length = line->sectors };

	memcpy(request.spec.target_type, line->target, sizeof(line->target));
	memcpy(request.args, line->args, sizeof(line->args));
	return call(DM_TABLE_LOAD, dev, 0, &request);
}

int dm_suspend(dev_t dev, bool noflush)
{
	struct request request = {};

	return call(DM_DEV_SUSPEND, dev, DM_SUSPEND_FLAG | (noflush ? DM_NOFLUSH_FLAG : 0),
		    &request);
}

int dm_resume(dev_t dev)
{
	struct request request = {};

	return call(DM_DEV_SUSPEND, dev, 0, &request);
}

int dm_message(dev_t dev, const char *text)
{
	struct request request = {};
	size_t offset = sizeof(request.header) + sizeof(struct dm_target_msg);

	snprintf((char *)&request + offset, sizeof(request) - offset, "%s", text);
	return call(DM_TARGET_MSG, dev, 0, &request);
}

static char *setting_path(dev_t dev, const char *name, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "/sys/block/dm-%u" DIRECTORY "%s", minor(dev), name);
	return path;
}

int setting_get(dev_t dev, const char *name, char value[SETTING_BYTES])
{
	char path[PATH_MAX];
	int fd = open(setting_path(dev, name, path), O_RDONLY);
	ssize_t length;

	if (fd < 0)
		return -1;
	length = read(fd, value, SETTING_BYTES - 1);
	close(fd);
	if (length < 0)
		return -1;
	value[length] = '\0';
	value[strcspn(value, "\n")] = '\0';
	return 0;
}

int setting_set(dev_t dev, const char *name, const char *value)
{
	char path[PATH_MAX];
	int fd = open(setting_path(dev, name, path), O_WRONLY);
	ssize_t length;

	if (fd < 0)
		return -1;
	length = write(fd, value, strlen(value));
	close(fd);
	return length < 0 ? -1 : 0;
}

void settings_find(dev_t dev, const char *pattern, glob_t *found)
{
	char path[PATH_MAX];

	if (glob(setting_path(dev, pattern, path), 0, NULL, found) == GLOB_NOSPACE)
		errx(1, "out of memory");
}

const char *setting_name(const char *path)
{
	return strstr(path, DIRECTORY) + strlen(DIRECTORY);
}

void policies_find(dev_t dev, struct policies *policies)
{
	char *rest = policies->text, *name;

	if (setting_get(dev, "policy", policies->text))
		err(1, "listing the policies");
	for (policies->count = 0; (name = strtok_r(rest, " []", &rest));)
		policies->names[policies->count++] = name;
}
