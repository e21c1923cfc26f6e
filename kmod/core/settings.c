// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "core/settings.h"

/* A shard is small enough to be rebuilt quickly, and large enough to learn from. */
#define PAGES_PER_SHARD 16384U

#define refuse(why, error, ...) ((void)snprintf(why, MLC_WHY_BYTES, __VA_ARGS__), error)

static const char *mode_name(s32 mode)
{
	return mlc_mode_names[mode];
}

static const char *policy_name(s32 index)
{
	return mlc_policies[index]->name;
}

static const char *fetch_name(s32 fetch)
{
	static const char *const names[MLC_NR_FETCHES] = {
		[MLC_FETCH_AUTO] = "auto",
		[MLC_FETCH_EXACT] = "exact",
		[MLC_FETCH_SPAN] = "span",
	};

	return names[fetch];
}

const struct mlc_param mlc_keys[MLC_NR_KEYS] = {
	[MLC_KEY_SIZE] = {
		.name = "size",
		.help = "how much RAM, as in 512M or 2G",
		.size = true,
		.min = 1,
		.max = MLC_MAX_PAGES,
	},
	[MLC_KEY_MODE] = {
		.name = "mode",
		.help = "what happens to a write",
		.choice = mode_name,
		.max = MLC_NR_MODES - 1,
		.initial = MLC_WRITETHROUGH,
	},
	[MLC_KEY_POLICY] = {
		.name = "policy",
		.help = "what to keep",
		.choice = policy_name,
		.max = MLC_NR_POLICIES - 1,
		.initial = MLC_DEFAULT_POLICY_INDEX,
	},
	[MLC_KEY_SHARDS] = {
		.name = "shards",
		.help = "parts of the cache with a lock each",
		.fixed = true,
		.min = 1,
		.max = MLC_MAX_SHARDS,
	},
	[MLC_KEY_LIMITS + MLC_DIRTY_RATIO] = {
		.name = "dirty_ratio",
		.help = "percent of the cache that is dirty when writes go through",
		.max = 100,
		.initial = 50,
	},
	[MLC_KEY_LIMITS + MLC_DIRTY_BACKGROUND_RATIO] = {
		.name = "dirty_background_ratio",
		.help = "percent of the cache that is dirty when writeback starts",
		.max = 100,
		.initial = 25,
	},
	[MLC_KEY_LIMITS + MLC_DIRTY_EXPIRE_MS] = {
		.name = "dirty_expire_ms",
		.help = "age by which a dirty page is written back, or 0",
		.max = 86400000,
		.initial = 5000,
	},
	[MLC_KEY_LIMITS + MLC_BYPASS_KB] = {
		.name = "bypass_kb",
		.help = "length from which a sequential stream is not cached, or 0",
		.max = 4194304,
	},
	[MLC_KEY_LIMITS + MLC_READAHEAD_KB] = {
		.name = "readahead_kb",
		.help = "largest read ahead of a sequential reader, or 0",
		.max = 1048576,
	},
	[MLC_KEY_LIMITS + MLC_FLUSH_TARGET_MS] = {
		.name = "flush_target_ms",
		.help = "time in which the origin can write all that is dirty, or 0",
		.max = 86400000,
		.initial = 1000,
	},
	[MLC_KEY_LIMITS + MLC_FETCH] = {
		.name = "fetch",
		.help = "read each missing run apart, or all in one span",
		.choice = fetch_name,
		.max = MLC_NR_FETCHES - 1,
		.initial = MLC_FETCH_AUTO,
	},
};

s32 mlc_settings_get(const struct mlc_settings *settings, enum mlc_key key)
{
	switch (key) {
	case MLC_KEY_SIZE:
		return (s32)settings->pages;
	case MLC_KEY_MODE:
		return (s32)settings->mode;
	case MLC_KEY_POLICY:
		return (s32)mlc_policy_index(settings->policy);
	case MLC_KEY_SHARDS:
		return (s32)settings->shards;
	default:
		return settings->limits[key - MLC_KEY_LIMITS];
	}
}

void mlc_settings_put(struct mlc_settings *settings, enum mlc_key key, s32 value)
{
	switch (key) {
	case MLC_KEY_SIZE:
		settings->pages = (u32)value;
		break;
	case MLC_KEY_MODE:
		settings->mode = (enum mlc_mode)value;
		break;
	case MLC_KEY_POLICY:
		settings->policy = mlc_policies[value];
		mlc_policy_defaults(settings->policy, settings->params);
		break;
	case MLC_KEY_SHARDS:
		settings->shards = (u32)value;
		break;
	default:
		settings->limits[key - MLC_KEY_LIMITS] = value;
	}
}

void mlc_settings_init(struct mlc_settings *settings)
{
	for (enum mlc_key key = 0; key < MLC_NR_KEYS; key++)
		mlc_settings_put(settings, key, mlc_keys[key].initial);
}

int mlc_settings_value(const struct mlc_param *param, const char *text, s32 *value, char *why)
{
	int err = mlc_param_parse(param, text, value);
	char low[MLC_PARAM_TEXT], high[MLC_PARAM_TEXT];

	if (!err)
		return 0;
	if (param->choice)
		return refuse(why, err, "unknown %s '%.32s'", param->name, text);
	mlc_param_format(param, param->min, low);
	mlc_param_format(param, param->max, high);
	if (param->size)
		return refuse(why, err, "%s '%.32s' is not a multiple of 4 KiB from %s to %s bytes",
			      param->name, text, low, high);
	return refuse(why, err, "%s '%.32s' is not a %snumber from %s to %s", param->name, text,
		      param->decimals ? "" : "whole ", low, high);
}

int mlc_settings_policy(const char *text, const struct mlc_policy **policy, char *why)
{
	s32 index;
	int err = mlc_settings_value(&mlc_keys[MLC_KEY_POLICY], text, &index, why);

	if (!err)
		*policy = mlc_policies[index];
	return err;
}

int mlc_settings_check_size(u32 pages, u32 shards, char *why)
{
	if (pages < shards)
		return refuse(why, -ERANGE, "a size of %u KiB is below 4 KiB for each of %u shards",
			      pages * 4, shards);
	return 0;
}

int mlc_settings_find_param(const struct mlc_policy *policy, const char *name, char *why)
{
	int row = mlc_policy_find_param(policy, name);

	if (row < 0)
		return refuse(why, -EINVAL, "'%.32s' is neither a setting nor a tunable of %s",
			      name, policy->name);
	return row;
}

static int parse_pair(struct mlc_settings *settings, const char *name, const char *text, char *why)
{
	int key = mlc_key_find(name), row, err;
	s32 value;

	if (key == MLC_KEY_SIZE)
		return refuse(why, -EINVAL, "the size goes after the origin, and is not a key");
	if (key >= 0) {
		err = mlc_settings_value(&mlc_keys[key], text, &value, why);
		if (!err)
			mlc_settings_put(settings, (enum mlc_key)key, value);
		return err;
	}
	row = mlc_settings_find_param(settings->policy, name, why);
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
		if (mlc_key_find(argv[i]) == MLC_KEY_POLICY)
			err = parse_pair(settings, argv[i], argv[i + 1], why);

	for (unsigned int i = 0; i < argc && !err; i += 2) {
		for (unsigned int earlier = 0; earlier < i; earlier += 2)
			if (!strcasecmp(argv[i], argv[earlier]))
				return refuse(why, -EINVAL, "'%.32s' is given twice", argv[i]);
		if (mlc_key_find(argv[i]) != MLC_KEY_POLICY)
			err = parse_pair(settings, argv[i], argv[i + 1], why);
	}
	return err;
}

/* Reads digits and nothing else. The number stops growing at a value above every limit. */
static bool is_number(const char *text, u64 *number)
{
	const char *digit = text;

	for (*number = 0; *digit >= '0' && *digit <= '9'; digit++)
		*number = min_t(u64, *number * 10 + (u64)(*digit - '0'), BIT_ULL(50));
	return digit != text && !*digit;
}

static int parse_sectors(const char *text, u32 *pages, char *why)
{
	u64 sectors;

	if (!is_number(text, &sectors))
		return refuse(why, -EINVAL, "cache size '%.32s' is not a number of sectors", text);
	if (sectors < MLC_BLOCK_SECTORS || sectors > (u64)MLC_MAX_PAGES * MLC_BLOCK_SECTORS)
		return refuse(why, -ERANGE, "cache size '%.32s' is not from 4 KiB to 1 TiB", text);
	if (sectors % MLC_BLOCK_SECTORS)
		return refuse(why, -EINVAL, "cache size '%.32s' is not a multiple of 4 KiB", text);
	*pages = (u32)(sectors >> MLC_BLOCK_SHIFT);
	return 0;
}

int mlc_settings_parse(struct mlc_settings *settings, unsigned int argc, char **argv, char *why)
{
	u64 words = 0;
	int err;

	mlc_settings_init(settings);
	if (!argc)
		return refuse(why, -EINVAL, "the cache size is missing");
	err = parse_sectors(argv[0], &settings->pages, why);
	if (err)
		return err;
	if (argc > 1 && (!is_number(argv[1], &words) || words != argc - 2))
		return refuse(why, -EINVAL, "argument count '%.32s' should be %u", argv[1],
			      argc - 2);
	if (words & 1)
		return refuse(why, -EINVAL, "'%.32s' has no value", argv[argc - 1]);
	err = parse_pairs(settings, (unsigned int)words, argv + argc - words, why);
	if (err)
		return err;
	if (!settings->shards)
		settings->shards = clamp(settings->pages / PAGES_PER_SHARD, 1U, MLC_MAX_SHARDS);
	return mlc_settings_check_size(settings->pages, settings->shards, why);
}
