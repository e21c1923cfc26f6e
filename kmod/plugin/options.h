/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The settings of a cached volume, as they come from "lvchange --cachesettings".
 *
 * LVM passes only whole numbers, in any order. So a policy has a number as well
 * as a name, a fraction can be given in millionths, and a tunable is kept for
 * every policy that has it, whichever of them is chosen later.
 */
#ifndef MLC_PLUGIN_OPTIONS_H
#define MLC_PLUGIN_OPTIONS_H

#include "core/settings.h"

#define MLC_MAX_MIGRATIONS 1024

enum mlc_option {
	MLC_OPTION_MIGRATIONS,
	MLC_OPTION_COST,
	MLC_OPTION_AHEAD,
	MLC_OPTION_HOLD,
	MLC_NR_OPTIONS
};

struct mlc_options {
	u32 policy; /* a row of mlc_policies */
	s32 values[MLC_NR_OPTIONS];
	s32 params[MLC_NR_POLICIES][MLC_MAX_PARAMS];
};

void mlc_options_init(struct mlc_options *options);

/* Both fail as the functions of core/settings.h do, and then change nothing. */
int mlc_options_find_policy(const char *text, u32 *row, char *why);
int mlc_options_set(struct mlc_options *options, const char *key, const char *text, char *why);

/*
 * Writes "COUNT KEY VALUE ... " for the status line, as far as it fits. Returns
 * the length. COUNT includes @more words, which are the caller's to append.
 */
size_t mlc_options_format(const struct mlc_options *options, u32 more, char *text, size_t size);

#endif
