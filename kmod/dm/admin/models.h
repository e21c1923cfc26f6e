/* SPDX-License-Identifier: GPL-2.0 */
/* The trained models of a live device. It keeps one for each policy. */
#ifndef MLC_DM_ADMIN_MODELS_H
#define MLC_DM_ADMIN_MODELS_H

#include "dm/device.h"

/* Gives @model to its policy. Returns the model that it replaces, which the caller destroys. */
struct mlc_model *mlc_device_swap_model(struct mlc_device *dev, struct mlc_model *model);

/* Copies the model of @policy, or of the current policy if that is NULL. May return ERR_PTR(). */
struct mlc_model *mlc_device_copy_model(struct mlc_device *dev, const struct mlc_policy *policy);

#endif
