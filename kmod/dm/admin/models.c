// SPDX-License-Identifier: GPL-2.0
#include <linux/sched/mm.h>

#include "dm/admin/models.h"

struct mlc_model *mlc_device_swap_model(struct mlc_device *dev, struct mlc_model *model)
{
	u32 index = mlc_policy_index(model->policy);
	struct mlc_shard *shard;

	mutex_lock(&dev->control_lock);
	if (index == dev->policy) {
		mlc_for_each_shard(shard, dev) {
			spin_lock(&shard->lock);
			mlc_cache_of(shard)->model = model;
			spin_unlock(&shard->lock);
		}
	}
	swap(dev->models[index], model);
	mutex_unlock(&dev->control_lock);
	return model;
}

struct mlc_model *mlc_device_copy_model(struct mlc_device *dev, const struct mlc_policy *policy)
{
	struct mlc_model *copy = ERR_PTR(-ENODATA);
	unsigned int noio = memalloc_noio_save();
	const struct mlc_model *model;

	mutex_lock(&dev->control_lock);
	model = dev->models[policy ? mlc_policy_index(policy) : dev->policy];
	if (model)
		copy = mlc_model_create(model->policy) ?: ERR_PTR(-ENOMEM);
	if (!IS_ERR(copy)) {
		*copy = *model;
		memcpy(copy->data, model->data, model->policy->model->data_size);
		copy->trained_blocks = model->trained_blocks ?: dev->pages;
	}
	mutex_unlock(&dev->control_lock);
	memalloc_noio_restore(noio);
	return copy;
}
