// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/control.h"
#include "uapi/mlcache.h"
#include "util/model_file.h"
#include "util/report.h"
#include "util/units.h"

#define CONTROL_PATH "/dev/" MLCACHE_CONTROL_NAME

int control_open(void)
{
	int fd = open(CONTROL_PATH, O_RDWR | O_CLOEXEC);

	if (fd < 0)
		return report_error("cannot open " CONTROL_PATH ": %s%s", strerror(errno),
				    errno == EACCES || errno == EPERM ? " (this needs root)" : "");
	return fd;
}

/* Returns 0, the errno of the ioctl, or -1. */
static int transfer(const struct device *device, unsigned long command, struct mlcache_model_io *io)
{
	int fd = control_open();
	int error;

	if (fd < 0)
		return -1;
	io->major = major(device->number);
	io->minor = minor(device->number);
	error = ioctl(fd, command, io) ? errno : 0;
	close(fd);
	return error;
}

int control_set_model(const struct device *device, const struct mlc_model *model)
{
	u8 *file = xcalloc(1, mlc_model_max_bytes(model->policy));
	struct mlcache_model_io io = {
		.data = (uintptr_t)file,
		.bytes = (u32)mlc_model_encode(model, file),
	};
	int error = transfer(device, MLCACHE_IOC_SET_MODEL, &io);

	free(file);
	if (error <= 0)
		return error;
	return report_error("%s: the model is refused: %.*s", device->name, (int)sizeof(io.error),
			    io.error[0] ? io.error : strerror(error));
}

/* Tells the user what would keep a loaded model from helping. */
static int advise(const struct device *device, const struct mlc_model *model)
{
	const struct mlc_policy *policy = device_policy(device, NULL);
	char trained[UNITS_TEXT], present[UNITS_TEXT];
	u64 bytes, pages;

	if (!policy || device_get_count(device, "size", &bytes))
		return -1;
	if (policy != model->policy)
		report_note("%s runs %s; to use the model: mlcache set %s policy=%s", device->name,
			    policy->name, device->name, model->policy->name);
	pages = bytes / DEVICE_PAGE_BYTES;
	if (model->trained_blocks &&
	    (model->trained_blocks < pages / 2 || model->trained_blocks > pages * 2))
		report_note("the model was trained for %s pages, but %s has %s",
			    format_count(model->trained_blocks, trained), device->name,
			    format_count(pages, present));
	return 0;
}

int control_load_file(const struct device *device, const char *path)
{
	struct mlc_model *model = model_file_read(path);
	bool failed = !model || control_set_model(device, model) || advise(device, model);

	mlc_model_destroy(model);
	return failed ? -1 : 0;
}

int control_get_model(const struct device *device, const struct mlc_policy *policy,
		      struct mlc_model **model)
{
	struct mlcache_model_io io = { .bytes = MLCACHE_MODEL_MAX_BYTES };
	const char *why = NULL;
	int error;
	u8 *file;

	*model = NULL;
	if (!policy->model)
		return 0;
	file = xcalloc(1, io.bytes);
	io.data = (uintptr_t)file;
	snprintf(io.policy, sizeof(io.policy), "%s", policy->name);
	error = transfer(device, MLCACHE_IOC_GET_MODEL, &io);
	if (!error)
		mlc_model_decode(file, io.bytes, model, &why);
	else if (error > 0 && error != ENODATA)
		why = strerror(error);
	free(file);
	if (why)
		return report_error("%s: cannot get the model of %s: %s", device->name,
				    policy->name, why);
	return error < 0 ? -1 : 0;
}
