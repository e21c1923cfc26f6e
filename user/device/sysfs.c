// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/sysfs.h"
#include "util/report.h"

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

static size_t list_devices(const char *directory, dev_t **numbers)
{
	DIR *entries = opendir(directory);
	const struct dirent *entry;
	size_t count = 0;

	*numbers = NULL;
	if (!entries)
		return 0;
	while ((entry = readdir(entries))) {
		*numbers = xreallocarray(*numbers, count + 1, sizeof(**numbers));
		if (entry->d_name[0] != '.' && sysfs_number(entry->d_name, &(*numbers)[count]))
			count++;
	}
	closedir(entries);
	return count;
}

size_t sysfs_neighbours(dev_t number, const char *directory, dev_t **numbers)
{
	char path[PATH_MAX];

	return list_devices(path_of(number, directory, path), numbers);
}

size_t sysfs_all_devices(dev_t **numbers)
{
	return list_devices("/sys/class/block", numbers);
}

bool sysfs_node(dev_t number, char path[DEVICE_TEXT])
{
	char directory[PATH_MAX], name[PATH_MAX];

	if (!sysfs_read(number, "dm/name", name)) {
		snprintf(path, DEVICE_TEXT, "/dev/mapper/%.*s", DEVICE_NAME_BYTES, name);
		return true;
	}
	if (!realpath(path_of(number, "", directory), name))
		return false;
	snprintf(path, DEVICE_TEXT, "/dev%.*s", DEVICE_NAME_BYTES, strrchr(name, '/'));
	/* sysfs writes a slash in a device's name as this mark. */
	for (char *mark = path; (mark = strchr(mark, '!'));)
		*mark = '/';
	return true;
}

bool sysfs_neighbour(dev_t number, const char *directory, char path[DEVICE_TEXT])
{
	dev_t *numbers;
	bool found = sysfs_neighbours(number, directory, &numbers) && sysfs_node(numbers[0], path);

	free(numbers);
	return found;
}
