/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tunables. One row describes a tunable to sysfs, the table line, the
 * simulator's --set and the help text. Values are decimal fixed point: they
 * are stored multiplied by 10 ^ decimals, so what is set reads back exactly.
 */
#ifndef MLC_CORE_PARAM_H
#define MLC_CORE_PARAM_H

#include <linux/types.h>

#define MLC_MAX_PARAMS 8
#define MLC_PARAM_TEXT 16 /* room for any formatted value */

struct mlc_param {
	const char *name;
	const char *help;
	s32 min;
	s32 max;
	s32 initial;
	u8 decimals; /* at most 6 */
	bool learned; /* the policy changes it too, so a table line does not list it */
};

/* Returns 0, -EINVAL if @text is no number of that precision, or -ERANGE. */
int mlc_param_parse(const struct mlc_param *param, const char *text, s32 *value);
void mlc_param_format(const struct mlc_param *param, s32 value, char text[MLC_PARAM_TEXT]);

#endif
