// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "core/settings.h"

/* A shard is small enough to be rebuilt quickly, and large enough to learn from. */
#define PAGES_PER_SHARD 16384U

#define refuse(why, error, ...) ((void)snprintf(why, MLC_WHY_BYTES, __VA_ARGS__), error)

const struct mlc_param mlc_limits[MLC_NR_LIMITS] = {
	[MLC_DIRTY_RATIO] = {
		.name = "dirty_ratio",
		.help = "percent of the cache that is dirty when writers wait",
		.max = 100,
		.initial = 50,
	},
	[MLC_DIRTY_BACKGROUND_RATIO] = {
		.name = "dirty_background_ratio",
		.help = "percent of the cache that is dirty when writeback starts",
		.max = 100,
		.initial = 25,
	},
	[MLC_DIRTY_EXPIRE_MS] = {
		.name = "dirty_expire_ms",
		.help = "age by which a dirty page is written back, or 0",
		.max = 86400000,
		.initial = 5000,
	},
	[MLC_BYPASS_KB] = {
		.name = "bypass_kb",
		.help = "length from which a sequential stream is not cached, or 0",
		.max = 4194304,
	},
	[MLC_READAHEAD_KB] = {
		.name = "readahead_kb",
		.help = "largest read ahead of a sequential reader, or 0",
		.max = 1048576,
	},
	[MLC_FLUSH_TARGET_MS] = {
		.name = "flush_target_ms",
		.help = "time in which the origin can write all that is dirty, or 0",
		.max = 86400000,
		.initial = 1000,
	},
};

static const struct mlc_param shards_param = { .name = "shards", .min = 1, .max = MLC_MAX_SHARDS };

/* Returns the text after the digits. The number stops growing at a value above every limit. */
static const char *read_number(const char *text, u64 *number)
{
	for (*number = 0; *text >= '0' && *text <= '9'; text++)
		*number = min_t(u64, *number * 10 + (u64)(*text - '0'), BIT_ULL(50));
	return text;
}

static bool is_number(const char *text, u64 *number)
{
	return *text && !*read_number(text, number);
}

static int pages_of(const char *text, u64 bytes, u32 shards, u32 *pages, char *why)
{
	if (bytes > (u64)MLC_MAX_PAGES * MLC_BLOCK_BYTES)
		return refuse(why, -ERANGE, "cache size '%.32s' is above the limit of 1 TiB", text);
	if (bytes < (u64)shards * MLC_BLOCK_BYTES)
		return refuse(why, -ERANGE,
			      "cache size '%.32s' is below 4 KiB for each of %u shards", text,
			      shards);
	if (bytes & (MLC_BLOCK_BYTES - 1))
		return refuse(why, -EINVAL, "cache size '%.32s' is not a multiple of 4 KiB", text);
	*pages = (u32)(bytes / MLC_BLOCK_BYTES);
	return 0;
}

int mlc_settings_size(const char *text, u32 shards, u32 *pages, char *why)
{
	static const char units[] = "kKmMgGtT";
	const char *rest;
	u64 bytes;

	rest = read_number(text, &bytes);
	if (rest == text || (*rest && (rest[1] || !strchr(units, *rest))))
		return refuse(why, -EINVAL, "cache size '%.32s' is not a number of bytes", text);
	if (*rest)
		for (long power = (strchr(units, *rest) - units) / 2; power >= 0; power--)
			bytes = min_t(u64, bytes << 10, BIT_ULL(50));
	return pages_of(text, bytes, shards, pages, why);
}

int mlc_settings_mode(const char *text, enum mlc_mode *mode, char *why)
{
	int found = mlc_mode_find(text);

	if (found < 0)
		return refuse(why, -EINVAL, "unknown mode '%.32s'", text);
	*mode = (enum mlc_mode)found;
	return 0;
}

int mlc_settings_policy(const char *text, const struct mlc_policy **policy, char *why)
{
	const struct mlc_policy *found = mlc_policy_find(text);

	if (!found)
		return refuse(why, -EINVAL, "unknown policy '%.32s'", text);
	*policy = found;
	return 0;
}

int mlc_settings_value(const struct mlc_param *param, const char *text, s32 *value, char *why)
{
	int err = mlc_param_parse(param, text, value);
	char low[MLC_PARAM_TEXT], high[MLC_PARAM_TEXT];

	if (!err)
		return 0;
	mlc_param_format(param, param->min, low);
	mlc_param_format(param, param->max, high);
	return refuse(why, err, "%s '%.32s' is not a %snumber from %s to %s", param->name, text,
		      param->decimals ? "" : "whole ", low, high);
}

int mlc_settings_find_limit(const char *key)
{
	for (int limit = 0; limit < MLC_NR_LIMITS; limit++)
		if (!strcasecmp(key, mlc_limits[limit].name))
			return limit;
	return -ENOENT;
}

int mlc_settings_find_param(const struct mlc_policy *policy, const char *key, char *why)
{
	int row = mlc_policy_find_param(policy, key);

	if (row < 0)
		return refuse(why, -EINVAL, "'%.32s' is neither a setting nor a tunable of %s", key,
			      policy->name);
	return row;
}

static int parse_pair(struct mlc_settings *settings, const char *key, const char *text, char *why)
{
	int row = mlc_settings_find_limit(key);
	s32 shards = 0;
	int err;

	if (row >= 0)
		return mlc_settings_value(&mlc_limits[row], text, &settings->limits[row], why);
	if (!strcasecmp(key, "mode"))
		return mlc_settings_mode(text, &settings->mode, why);
	if (!strcasecmp(key, "shards")) {
		err = mlc_settings_value(&shards_param, text, &shards, why);
		settings->shards = (u32)shards;
		return err;
	}
	row = mlc_settings_find_param(settings->policy, key, why);
	if (row < 0)
		return row;
	return mlc_settings_value(&settings->policy->params[row], text, &settings->params[row],
				  why);
}

static int parse_pairs(struct mlc_settings *settings, unsigned int argc, char **argv, char *why)
{
	int err = 0;

	/* The policy comes first wherever it stands, since it says which tunables exist. */
	for (unsigned int i = 0; i < argc && !err; i += 2)
		if (!strcasecmp(argv[i], "policy"))
			err = mlc_settings_policy(argv[i + 1], &settings->policy, why);
	mlc_policy_defaults(settings->policy, settings->params);

	for (unsigned int i = 0; i < argc && !err; i += 2) {
		for (unsigned int earlier = 0; earlier < i; earlier += 2)
			if (!strcasecmp(argv[i], argv[earlier]))
				return refuse(why, -EINVAL, "'%.32s' is given twice", argv[i]);
		if (strcasecmp(argv[i], "policy") != 0)
			err = parse_pair(settings, argv[i], argv[i + 1], why);
	}
	return err;
}

int mlc_settings_parse(struct mlc_settings *settings, unsigned int argc, char **argv, char *why)
{
	u64 sectors, words = 0;
	int err;

	*settings = (struct mlc_settings){ .mode = MLC_WRITETHROUGH, .policy = mlc_default_policy };
	for (int limit = 0; limit < MLC_NR_LIMITS; limit++)
		settings->limits[limit] = mlc_limits[limit].initial;

	if (!argc)
		return refuse(why, -EINVAL, "the cache size is missing");
	if (!is_number(argv[0], &sectors))
		return refuse(why, -EINVAL, "cache size '%.32s' is not a number of sectors",
			      argv[0]);
	if (argc > 1 && (!is_number(argv[1], &words) || words != argc - 2))
		return refuse(why, -EINVAL, "argument count '%.32s' should be %u", argv[1],
			      argc - 2);
	if (words & 1)
		return refuse(why, -EINVAL, "'%.32s' has no value", argv[argc - 1]);

	err = parse_pairs(settings, (unsigned int)words, argv + argc - words, why);
	if (!err)
		err = pages_of(argv[0], sectors << 9, max(settings->shards, 1U), &settings->pages,
			       why);
	if (!err && !settings->shards)
		settings->shards = clamp(settings->pages / PAGES_PER_SHARD, 1U, MLC_MAX_SHARDS);
	return err;
}
