/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The table of settings. The table line, the files in sysfs, the message "set", the command, its
 * help and the configuration file all follow from it. A policy adds its own tunables.
 *
 * To add a setting, add a name to enum mlc_limit and a row to mlc_keys. It can then be set
 * everywhere, and the device reads it with mlc_limit().
 *
 * A function that fails returns -EINVAL or -ERANGE, and in @why a sentence that names the value.
 */
#ifndef MLC_CORE_SETTINGS_H
#define MLC_CORE_SETTINGS_H

#include "core/policy.h"

#define MLC_BLOCK_SECTORS 8U
#define MLC_BLOCK_SHIFT 3 /* from sectors */
#define MLC_MAX_SHARDS 64U
#define MLC_MAX_PAGES (1U << 28)
#define MLC_WHY_BYTES 160

/* The settings that are one word which requests read as they go. */
enum mlc_limit {
	MLC_DIRTY_RATIO,
	MLC_DIRTY_BACKGROUND_RATIO,
	MLC_DIRTY_EXPIRE_MS,
	MLC_BYPASS_KB,
	MLC_READAHEAD_KB,
	MLC_FLUSH_TARGET_MS,
	MLC_FETCH,
	MLC_NR_LIMITS
};

/* The values of MLC_FETCH: how a read that misses is sent to the origin. */
enum mlc_fetch {
	MLC_FETCH_AUTO, /* span under the policy forecast, and otherwise exact */
	MLC_FETCH_EXACT, /* each run of missing sectors is a read of its own */
	MLC_FETCH_SPAN, /* one read from the first missing sector to the last */
	MLC_NR_FETCHES
};

/* Every setting: first those that shape the cache, and then the limits in their order. */
enum mlc_key {
	MLC_KEY_SIZE,
	MLC_KEY_MODE,
	MLC_KEY_POLICY,
	MLC_KEY_SHARDS,
	MLC_KEY_LIMITS,
	MLC_NR_KEYS = MLC_KEY_LIMITS + MLC_NR_LIMITS
};

extern const struct mlc_param mlc_keys[MLC_NR_KEYS];

/* The rows of the limits, indexed by enum mlc_limit. */
#define mlc_limits (&mlc_keys[MLC_KEY_LIMITS])

struct mlc_settings {
	u32 pages;
	u32 shards;
	enum mlc_mode mode;
	const struct mlc_policy *policy;
	s32 limits[MLC_NR_LIMITS];
	s32 params[MLC_MAX_PARAMS];
};

/* Gives every setting its default. The size and the number of shards, which have none, are 0. */
void mlc_settings_init(struct mlc_settings *settings);

/* Reads a table line from the word after the origin: <cache sectors> [<#args> KEY VALUE...] */
int mlc_settings_parse(struct mlc_settings *settings, unsigned int argc, char **argv, char *why);

s32 mlc_settings_get(const struct mlc_settings *settings, enum mlc_key key);

/* @value must be in the key's range. Setting the policy resets the tunables to its defaults. */
void mlc_settings_put(struct mlc_settings *settings, enum mlc_key key, s32 value);

/* As mlc_param_parse(), but says why it refuses. */
int mlc_settings_value(const struct mlc_param *param, const char *text, s32 *value, char *why);
int mlc_settings_policy(const char *text, const struct mlc_policy **policy, char *why);

/* Fails unless each shard gets a page. */
int mlc_settings_check_size(u32 pages, u32 shards, char *why);

/* Returns the key called @name, or -ENOENT. */
static inline int mlc_key_find(const char *name)
{
	return mlc_param_find(mlc_keys, MLC_NR_KEYS, name);
}

/* Returns the row of the policy's tunable called @name, or fails. */
int mlc_settings_find_param(const struct mlc_policy *policy, const char *name, char *why);

#endif
