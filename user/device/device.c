// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "device/kernel_log.h"
#include "device/sysfs.h"
#include "util/report.h"
#include "util/units.h"

/* Fills @device if @number is a cache. */
static bool identify(dev_t number, struct device *device)
{
	char text[DEVICE_TEXT];

	if (sysfs_read(number, "mlcache/mode", text) || sysfs_read(number, "dm/name", text))
		return false;
	snprintf(device->name, sizeof(device->name), "%.*s", DEVICE_NAME_BYTES - 1, text);
	device->number = number;
	return true;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct device *)a)->name, ((const struct device *)b)->name);
}

int device_list(struct device **devices)
{
	DIR *disks = opendir("/sys/block");
	const struct dirent *disk;
	int count = 0;

	*devices = xcalloc(1, sizeof(**devices));
	if (!disks)
		return 0;
	while ((disk = readdir(disks))) {
		dev_t number;

		if (strncmp(disk->d_name, "dm-", 3) != 0 || !sysfs_number(disk->d_name, &number) ||
		    !identify(number, &(*devices)[count]))
			continue;
		count++;
		*devices = xreallocarray(*devices, (size_t)count + 1, sizeof(**devices));
	}
	closedir(disks);
	qsort(*devices, (size_t)count, sizeof(**devices), compare_names);
	return count;
}

bool device_exists(const char *name, struct device *device)
{
	struct device *devices;
	int count = device_list(&devices);
	bool found = false;

	for (int i = 0; i < count && !found; i++) {
		found = !strcmp(devices[i].name, name);
		if (found)
			*device = devices[i];
	}
	free(devices);
	return found;
}

int device_find(const char *name, struct device *device)
{
	struct stat node;

	if (!strchr(name, '/')) {
		if (device_exists(name, device))
			return 0;
		return report_error("there is no cache named '%s'; 'mlcache list' shows them all",
				    name);
	}
	if (stat(name, &node))
		return report_error("%s: %s", name, strerror(errno));
	if (!S_ISBLK(node.st_mode) || !identify(node.st_rdev, device))
		return report_error("%s is not a cache", name);
	return 0;
}

int device_get(const struct device *device, const char *file, char text[DEVICE_TEXT])
{
	char path[DEVICE_TEXT];
	struct device same;
	int error;

	snprintf(path, sizeof(path), "mlcache/%s", file);
	if (!sysfs_read(device->number, path, text))
		return 0;
	error = errno;
	if (!identify(device->number, &same))
		return report_error("%s has been removed", device->name);
	return report_error("%s: cannot read %s: %s", device->name, file, strerror(error));
}

bool device_lacks(const struct device *device, const char *file)
{
	char path[DEVICE_TEXT], text[DEVICE_TEXT];
	struct device same;

	snprintf(path, sizeof(path), "mlcache/%s", file);
	return sysfs_read(device->number, path, text) && errno == ENOENT &&
	       identify(device->number, &same);
}

int device_get_count(const struct device *device, const char *file, u64 *count)
{
	char text[DEVICE_TEXT];

	if (device_get(device, file, text))
		return -1;
	if (!parse_count(text, count))
		return report_error("%s: %s is '%s', not a number", device->name, file, text);
	return 0;
}

int device_set(const struct device *device, const char *file, const char *text)
{
	char path[DEVICE_TEXT];
	struct kernel_log log;
	const char *cause;

	snprintf(path, sizeof(path), "mlcache/%s", file);
	kernel_log_begin(&log);
	cause = kernel_log_end(&log, sysfs_write(device->number, path, text) ? errno : 0);
	if (cause)
		return report_error("%s: cannot set %s to %s: %s", device->name, file, text, cause);
	return 0;
}

static int get_params(const struct device *device, const struct mlc_policy *policy,
		      s32 params[MLC_MAX_PARAMS])
{
	char file[DEVICE_TEXT], text[DEVICE_TEXT];

	mlc_policy_defaults(policy, params);
	for (u32 i = 0; i < policy->nr_params; i++) {
		snprintf(file, sizeof(file), "params/%s", policy->params[i].name);
		if (device_get(device, file, text))
			return -1;
		if (mlc_param_parse(&policy->params[i], text, &params[i]))
			return report_error("%s: %s is '%s', which this version cannot take",
					    device->name, file, text);
	}
	return 0;
}

const struct mlc_policy *device_policy(const struct device *device, s32 params[MLC_MAX_PARAMS])
{
	const struct mlc_policy *policy;
	char text[DEVICE_TEXT];
	char *name;

	if (device_get(device, "policy", text))
		return NULL;
	name = strchr(text, '[');
	name = name ? name + 1 : text;
	name[strcspn(name, "]")] = '\0';
	policy = mlc_policy_find(name);
	if (!policy) {
		report_error("%s: the module's policy '%s' is unknown to this version",
			     device->name, name);
		return NULL;
	}
	return params && get_params(device, policy, params) ? NULL : policy;
}

void device_origin(const struct device *device, char path[DEVICE_TEXT])
{
	if (!sysfs_neighbour(device->number, "slaves", path))
		snprintf(path, DEVICE_TEXT, "-");
}
