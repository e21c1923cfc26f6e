/* SPDX-License-Identifier: GPL-2.0 */
/* Changes to a live device, from sysfs, a message or an ioctl. */
#ifndef MLC_DM_ADMIN_CONTROL_H
#define MLC_DM_ADMIN_CONTROL_H

#include "dm/device.h"

/* Sets the policy, mode, size, a limit or a tunable. A refusal is logged, and changes nothing. */
int mlc_control_set(struct mlc_device *dev, const char *key, const char *text);

/* The same for a tunable of any policy. It takes no lock. */
int mlc_control_set_param(struct mlc_device *dev, u32 policy, u32 row, const char *text);

/* Makes @model that of its policy. Returns the one it replaces, which nothing uses any more. */
struct mlc_model *mlc_control_swap_model(struct mlc_device *dev, struct mlc_model *model);

/* A copy of the model of @policy, or if NULL of the current one. Returns an error pointer. */
struct mlc_model *mlc_control_copy_model(struct mlc_device *dev, const struct mlc_policy *policy);

/* Takes the models and the unwritten pages of the device whose table this one replaces. */
void mlc_control_inherit(struct mlc_device *dev, struct mlc_device *old);

#endif
