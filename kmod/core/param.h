/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A parameter is a named value with a range: a setting of the cache, or a tunable of a policy.
 * One row describes it to the table line, sysfs, messages, the command line and the help.
 *
 * Every value is an s32. A number is stored multiplied by 10 ^ decimals, so that what is set
 * reads back exactly. A choice among words is stored as the word's place, and a size in pages.
 */
#ifndef MLC_CORE_PARAM_H
#define MLC_CORE_PARAM_H

#include <linux/types.h>

#define MLC_BLOCK_BYTES 4096U

#define MLC_MAX_PARAMS 8
#define MLC_PARAM_TEXT 16 /* room for any formatted value */

struct mlc_param {
	const char *name;
	const char *help;
	const char *(*choice)(s32 value); /* for a choice: the word for each value in the range */
	s32 min;
	s32 max;
	s32 initial; /* below min if there is no one default */
	u8 decimals; /* at most 6 */
	bool size; /* written in bytes, perhaps with K, M, G or T */
	bool fixed; /* it cannot change once the cache exists */
	bool learned; /* the policy changes it too, so a table line does not list it */
};

/* Returns the row called @name, in any letter case, or -ENOENT. */
int mlc_param_find(const struct mlc_param *params, u32 count, const char *name);

/* Returns 0, -EINVAL if @text is no value of that kind, or -ERANGE. A failure leaves @value. */
int mlc_param_parse(const struct mlc_param *param, const char *text, s32 *value);
void mlc_param_format(const struct mlc_param *param, s32 value, char text[MLC_PARAM_TEXT]);

#endif
