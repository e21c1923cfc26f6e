// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/sysfs.h"

static char *path_of(dev_t number, const char *file, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "/sys/dev/block/%u:%u/%s", major(number), minor(number), file);
	return path;
}

/* Closes @fd after a read or write that returned @done, whose errno it keeps. */
static int finish(int fd, ssize_t done)
{
	int error = errno;

	close(fd);
	errno = error;
	return done < 0 ? -1 : 0;
}

static int read_line(const char *path, char text[DEVICE_TEXT])
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t bytes;

	if (fd < 0)
		return -1;
	bytes = read(fd, text, DEVICE_TEXT - 1);
	text[bytes < 0 ? 0 : bytes] = '\0';
	text[strcspn(text, "\n")] = '\0';
	return finish(fd, bytes);
}

int sysfs_read(dev_t number, const char *file, char text[DEVICE_TEXT])
{
	char path[PATH_MAX];

	return read_line(path_of(number, file, path), text);
}

int sysfs_write(dev_t number, const char *file, const char *text)
{
	char path[PATH_MAX];
	int fd = open(path_of(number, file, path), O_WRONLY | O_CLOEXEC);

	return fd < 0 ? -1 : finish(fd, write(fd, text, strlen(text)));
}

bool sysfs_number(const char *name, dev_t *number)
{
	char path[PATH_MAX], text[DEVICE_TEXT];
	unsigned int high, low;

	snprintf(path, sizeof(path), "/sys/class/block/%s/dev", name);
	if (read_line(path, text) || sscanf(text, "%u:%u", &high, &low) != 2)
		return false;
	*number = makedev(high, low);
	return true;
}

/* A mapped device is better known by its name than as dm-N. */
static void node_of(const char *name, char path[DEVICE_TEXT])
{
	char mapped[DEVICE_TEXT];
	dev_t number;

	if (sysfs_number(name, &number) && !sysfs_read(number, "dm/name", mapped))
		snprintf(path, DEVICE_TEXT, "/dev/mapper/%.*s", DEVICE_NAME_BYTES, mapped);
	else
		snprintf(path, DEVICE_TEXT, "/dev/%.*s", DEVICE_NAME_BYTES, name);
}

bool sysfs_neighbour(dev_t number, const char *directory, char path[DEVICE_TEXT])
{
	char where[PATH_MAX];
	DIR *entries = opendir(path_of(number, directory, where));
	const struct dirent *entry;
	bool found = false;

	if (!entries)
		return false;
	while (!found && (entry = readdir(entries))) {
		found = entry->d_name[0] != '.';
		if (found)
			node_of(entry->d_name, path);
	}
	closedir(entries);
	return found;
}
