/* SPDX-License-Identifier: GPL-2.0 */
/* Moves models through /dev/mlcache-control. Whatever returns -1 has reported why. */
#ifndef MLC_DEVICE_CONTROL_H
#define MLC_DEVICE_CONTROL_H

#include "core/model.h"
#include "device/device.h"

/* Returns a descriptor, or -1. */
int control_open(void);

/* Gives @model to its policy, which need not be the current one. Returns 0 or -1. */
int control_set_model(const struct device *device, const struct mlc_model *model);

/* The same from a file, with a note if the cache runs another policy or is far from its size. */
int control_load_file(const struct device *device, const char *path);

/* Sets @model to a copy of what the cache holds for @policy, or to NULL if it has none. */
int control_get_model(const struct device *device, const struct mlc_policy *policy,
		      struct mlc_model **model);

#endif
