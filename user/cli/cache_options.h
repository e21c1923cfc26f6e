/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The options that describe a simulated cache, for the commands that run one: --mode, --shards,
 * --set, and --costs and --origin-size for its origin. Keys and values are checked against the table
 * of settings and the policies' tunables.
 */
#ifndef MLC_CLI_CACHE_OPTIONS_H
#define MLC_CLI_CACHE_OPTIONS_H

#include <stdio.h>

#include "sim/sim.h"

#define CACHE_OPTIONS_MAX_TUNABLES 256

/* A tunable from --set, which is kept until the policies are known. The text is in argv. */
struct tunable_option {
	const char *policy; /* the one that it is for, or NULL for each that has it */
	const char *name;
	const char *value;
	bool used;
};

struct cache_options {
	struct mlc_settings settings; /* all but the size, the policy and its tunables */
	struct tunable_option tunables[CACHE_OPTIONS_MAX_TUNABLES];
	u32 nr_tunables;
	struct sim_costs costs;
	s32 breakeven_kb; /* from --set, which overrides that of --costs; 0 if not given */
	u64 sectors; /* of the origin; 0 if not given */
};

enum {
	CACHE_OPTION_MODE = 'm',
	CACHE_OPTION_SHARDS = 0x2000,
	CACHE_OPTION_SET,
	CACHE_OPTION_COSTS,
	CACHE_OPTION_ORIGIN_SIZE
};

/* Rows for a command's table of struct option. */
/* clang-format off */
#define CACHE_LONG_OPTIONS \
	{ "mode", required_argument, NULL, CACHE_OPTION_MODE }, \
	{ "shards", required_argument, NULL, CACHE_OPTION_SHARDS }, \
	{ "set", required_argument, NULL, CACHE_OPTION_SET }, \
	{ "costs", required_argument, NULL, CACHE_OPTION_COSTS }, \
	{ "origin-size", required_argument, NULL, CACHE_OPTION_ORIGIN_SIZE }
/* clang-format on */

/* Sets the simulator's defaults, which are one shard in write-back mode. */
void cache_options_init(struct cache_options *options);

/* Prints the lines of help, whose descriptions start at @column. */
void cache_options_print_help(FILE *out, int column);

/* The functions below return 0, or EXIT_USAGE after a usage error. */

/* Takes one of CACHE_LONG_OPTIONS. It cuts @text into words, and keeps pointers to them. */
int cache_options_take(struct cache_options *options, int option, char *text);

/* Changes those of @params that the options give for @policy. */
int cache_options_tune(struct cache_options *options, const struct mlc_policy *policy,
		       s32 params[MLC_MAX_PARAMS]);

/* Refuses a tunable that none of the policies given to cache_options_tune() has. */
int cache_options_check_used(const struct cache_options *options);

/* Refuses a trace that reaches past --origin-size. */
int cache_options_check_trace(const struct cache_options *options, const struct trace *trace);

#endif
