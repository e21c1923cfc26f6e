// SPDX-License-Identifier: GPL-2.0
/* The table of policies. */
#include <linux/string.h>

#include "core/policy.h"

#define POLICY_ROW(number, name) &mlc_policy_##name,
#define CHECK_NUMBER(number, name)                       \
	_Static_assert(MLC_INDEX_##name + 1 == (number), \
		       #name " is not in the place of its number");

MLC_FOR_EACH_POLICY(CHECK_NUMBER)

const struct mlc_policy *const mlc_policies[] = { MLC_FOR_EACH_POLICY(POLICY_ROW) NULL };
const struct mlc_policy *const mlc_default_policy = &mlc_policy_forecast;

const struct mlc_policy *mlc_policy_find(const char *name)
{
	for (u32 i = 0; mlc_policies[i]; i++)
		if (!strcasecmp(name, mlc_policies[i]->name))
			return mlc_policies[i];
	return NULL;
}

u32 mlc_policy_index(const struct mlc_policy *policy)
{
	u32 index = 0;

	while (mlc_policies[index] != policy)
		index++;
	return index;
}

int mlc_policy_find_param(const struct mlc_policy *policy, const char *name)
{
	return mlc_param_find(policy->params, policy->nr_params, name);
}

void mlc_policy_defaults(const struct mlc_policy *policy, s32 values[MLC_MAX_PARAMS])
{
	for (u32 i = 0; i < MLC_MAX_PARAMS; i++)
		values[i] = i < policy->nr_params ? policy->params[i].initial : 0;
}
