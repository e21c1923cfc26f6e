// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/string.h>

#include "plugin/options.h"
#include "plugin/payback.h"

#define MILLIONTHS "_millionths"

static const struct mlc_param rows[MLC_NR_OPTIONS] = {
	[MLC_OPTION_MIGRATIONS] = {
		.name = "max_migrations",
		.help = "migrations that may be under way at once",
		.max = MLC_MAX_MIGRATIONS,
		.initial = 64,
	},
	[MLC_OPTION_COST] = {
		.name = "promotion_cost",
		.help = "what copying a chunk costs, in percent of a miss",
		.max = 10000,
		.initial = 100,
	},
	[MLC_OPTION_AHEAD] = {
		.name = "promote_ahead",
		.help = "chunks that may be promoted ahead of a stream",
		.max = MLC_MAX_AHEAD,
		.initial = MLC_MAX_AHEAD,
	},
	[MLC_OPTION_HOLD] = {
		.name = "hold_seconds",
		.help = "how long a write-back takes to be safe, if the origin cannot be flushed",
		.max = 3600,
		.initial = 30,
	},
};

void mlc_options_init(struct mlc_options *options)
{
	for (u32 row = 0; row < MLC_NR_OPTIONS; row++)
		options->values[row] = rows[row].initial;
	for (u32 row = 0; row < MLC_NR_POLICIES; row++) {
		mlc_policy_defaults(mlc_policies[row], options->params[row]);
		if (mlc_policies[row] == mlc_default_policy)
			options->policy = row;
	}
}

int mlc_options_find_policy(const char *text, u32 *row, char *why)
{
	static const struct mlc_param by_number = { .min = 1, .max = MLC_NR_POLICIES };
	const struct mlc_policy *policy;
	s32 number;
	int err;

	if (!mlc_param_parse(&by_number, text, &number)) {
		*row = (u32)number - 1;
		return 0;
	}
	err = mlc_settings_policy(text, &policy, why);
	for (u32 i = 0; !err && i < MLC_NR_POLICIES; i++)
		if (mlc_policies[i] == policy)
			*row = i;
	return err;
}

/* Returns -ENOENT, and leaves @why alone, if @key does not name @param. */
static int set_param(const struct mlc_param *param, const char *key, const char *text, s32 *value,
		     char *why)
{
	const struct mlc_param whole = { .name = key, .max = S32_MAX };
	size_t length = strlen(param->name);
	char fraction[MLC_PARAM_TEXT];
	s32 number;
	int err;

	if (!strcasecmp(key, param->name)) {
		err = mlc_settings_value(param, text, &number, why);
	} else if (!strncasecmp(key, param->name, length) &&
		   !strcasecmp(key + length, MILLIONTHS)) {
		err = mlc_settings_value(&whole, text, &number, why);
		if (err)
			return err;
		mlc_param_format(&(const struct mlc_param){ .decimals = 6 }, number, fraction);
		err = mlc_settings_value(param, fraction, &number, why);
	} else {
		return -ENOENT;
	}
	if (!err)
		WRITE_ONCE(*value, number);
	return err;
}

static int set_in(const struct mlc_param *params, u32 count, s32 *values, const char *key,
		  const char *text, char *why)
{
	int err = -ENOENT;

	for (u32 i = 0; i < count && err == -ENOENT; i++)
		err = set_param(&params[i], key, text, &values[i], why);
	return err;
}

int mlc_options_set(struct mlc_options *options, const char *key, const char *text, char *why)
{
	int err = set_in(rows, MLC_NR_OPTIONS, options->values, key, text, why);

	for (u32 row = 0; row < MLC_NR_POLICIES && (!err || err == -ENOENT); row++) {
		const struct mlc_policy *policy = mlc_policies[row];
		int result = set_in(policy->params, policy->nr_params, options->params[row], key,
				    text, why);

		if (result != -ENOENT)
			err = result;
	}
	if (err != -ENOENT)
		return err;
	snprintf(why, MLC_WHY_BYTES, "'%.32s' is neither a setting nor any policy's tunable", key);
	return -EINVAL;
}

/* Returns the new length of @text, which has room at least for its terminator. */
static size_t append(char *text, size_t size, size_t used, const char *word)
{
	return min(used + (size_t)snprintf(text + used, size - used, "%s ", word), size - 1);
}

static size_t append_all(char *text, size_t size, size_t used, const struct mlc_param *params,
			 u32 count, const s32 *values)
{
	char value[MLC_PARAM_TEXT];

	for (u32 i = 0; i < count; i++) {
		mlc_param_format(&params[i], READ_ONCE(values[i]), value);
		used = append(text, size, append(text, size, used, params[i].name), value);
	}
	return used;
}

size_t mlc_options_format(const struct mlc_options *options, u32 more, char *text, size_t size)
{
	const struct mlc_policy *policy = mlc_policies[options->policy];
	char count[MLC_PARAM_TEXT + sizeof(" policy")];
	size_t used;

	if (!size)
		return 0;
	snprintf(count, sizeof(count), "%u policy",
		 2 * (1 + MLC_NR_OPTIONS + policy->nr_params) + more);
	used = append(text, size, append(text, size, 0, count), policy->name);
	used = append_all(text, size, used, rows, MLC_NR_OPTIONS, options->values);
	return append_all(text, size, used, policy->params, policy->nr_params,
			  options->params[options->policy]);
}
