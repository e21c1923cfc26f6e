/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a table line or a sysfs write may say, and why it is refused.
 *
 * This file touches no device, so it also builds in user space, where it is
 * fuzzed. A function that fails returns -EINVAL or -ERANGE and a sentence in
 * @why that names the value.
 */
#ifndef MLC_CORE_SETTINGS_H
#define MLC_CORE_SETTINGS_H

#include "core/policy.h"

#define MLC_BLOCK_BYTES 4096U
#define MLC_BLOCK_SECTORS 8U
#define MLC_BLOCK_SHIFT 3 /* from sectors */
#define MLC_MAX_SHARDS 64U
#define MLC_MAX_PAGES (1U << 28)
#define MLC_WHY_BYTES 160

enum mlc_limit {
	MLC_DIRTY_RATIO,
	MLC_DIRTY_BACKGROUND_RATIO,
	MLC_DIRTY_EXPIRE_MS,
	MLC_BYPASS_KB,
	MLC_READAHEAD_KB,
	MLC_FLUSH_TARGET_MS,
	MLC_NR_LIMITS
};

extern const struct mlc_param mlc_limits[MLC_NR_LIMITS];

struct mlc_settings {
	u32 pages;
	u32 shards;
	enum mlc_mode mode;
	const struct mlc_policy *policy;
	s32 limits[MLC_NR_LIMITS];
	s32 params[MLC_MAX_PARAMS];
};

/* Reads a table line from the word after the origin: <cache sectors> [<#args> KEY VALUE...] */
int mlc_settings_parse(struct mlc_settings *settings, unsigned int argc, char **argv, char *why);

/* @text is a number of bytes, perhaps with K, M, G or T. */
int mlc_settings_size(const char *text, u32 shards, u32 *pages, char *why);
int mlc_settings_mode(const char *text, enum mlc_mode *mode, char *why);
int mlc_settings_policy(const char *text, const struct mlc_policy **policy, char *why);
int mlc_settings_value(const struct mlc_param *param, const char *text, s32 *value, char *why);

/* Returns the limit called @key, or -ENOENT. */
int mlc_settings_find_limit(const char *key);

/* Returns the row of the policy's tunable called @key, or fails. */
int mlc_settings_find_param(const struct mlc_policy *policy, const char *key, char *why);

#endif
