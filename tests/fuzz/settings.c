// SPDX-License-Identifier: GPL-2.0
/*
 * The module's table line and sysfs values. What is refused must come with a
 * reason; what is accepted must be in range, mean the same when written out
 * again, and give a cache that works.
 */
#undef NDEBUG
#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "core/settings.h"
#include "lib/hash.h"

#define MAX_WORDS 64
#define LINE_BYTES 1024
#define TRIAL_PAGES 32U
#define TRIAL_ACCESSES 256U

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static unsigned int split(char *text, char *words[MAX_WORDS])
{
	unsigned int count = 0;

	while (count < MAX_WORDS && (words[count] = strtok_r(text, " \t\n", &text)))
		count++;
	return count;
}

/* Empties @why for the next call. */
static bool accepted(int err, char *why)
{
	assert(!err || err == -EINVAL || err == -ERANGE);
	assert(!err == !why[0]);
	why[0] = '\0';
	return !err;
}

static void print_values(FILE *line, const struct mlc_param *params, const s32 *values, u32 count)
{
	char text[MLC_PARAM_TEXT];

	for (u32 i = 0; i < count; i++) {
		assert(values[i] >= params[i].min && values[i] <= params[i].max);
		mlc_param_format(&params[i], values[i], text);
		fprintf(line, " %s %s", params[i].name, text);
	}
}

static void check_round_trip(const struct mlc_settings *settings)
{
	const struct mlc_policy *policy = settings->policy;
	char text[LINE_BYTES], why[MLC_WHY_BYTES] = "", *words[MAX_WORDS];
	FILE *line = fmemopen(text, sizeof(text), "w");
	struct mlc_settings again;

	assert(line);
	fprintf(line, "%llu %u mode %s policy %s shards %u",
		(unsigned long long)settings->pages * MLC_BLOCK_SECTORS,
		2 * (3 + MLC_NR_LIMITS + policy->nr_params), mlc_mode_names[settings->mode],
		policy->name, settings->shards);
	print_values(line, mlc_limits, settings->limits, MLC_NR_LIMITS);
	print_values(line, policy->params, settings->params, policy->nr_params);
	fclose(line);

	assert(accepted(mlc_settings_parse(&again, split(text, words), words, why), why));
	assert(again.pages == settings->pages && again.shards == settings->shards);
	assert(again.mode == settings->mode && again.policy == policy);
	assert(!memcmp(again.limits, settings->limits, sizeof(again.limits)));
	assert(!memcmp(again.params, settings->params, policy->nr_params * sizeof(s32)));
}

/* No tunable in its range may make a policy overflow, or divide by zero. */
static void try_cache(struct mlc_settings *settings)
{
	struct mlc_config config = {
		.policy = settings->policy,
		.capacity = min(settings->pages / settings->shards, TRIAL_PAGES),
		.shards = settings->shards,
		.params = settings->params,
	};
	struct mlc_cache *cache = mlc_cache_create(&config);
	struct mlc_outcome outcome;

	assert(cache);
	for (u32 i = 0; i < TRIAL_ACCESSES; i++) {
		struct mlc_access access = {
			.block = mlc_hash_scale(mlc_hash(i), 3 * config.capacity),
			.blocks = 1,
			.flags = i % 3 ? 0 : mlc_write_flags(settings->mode, false),
		};

		mlc_cache_access(cache, &access, &outcome);
		if (outcome.slot && access.flags & MLC_DIRTIES)
			mlc_cache_set_dirty(cache, outcome.slot, true);
		assert(cache->resident <= config.capacity);
	}
	mlc_cache_destroy(cache);
}

static void try_as_sysfs_value(const char *text)
{
	const struct mlc_param *limit = &mlc_limits[strlen(text) % MLC_NR_LIMITS];
	const struct mlc_policy *policy;
	char why[MLC_WHY_BYTES] = "";
	enum mlc_mode mode;
	u32 pages;
	s32 value;

	if (accepted(mlc_settings_size(text, 3, &pages, why), why))
		assert(pages >= 3 && pages <= MLC_MAX_PAGES);
	if (accepted(mlc_settings_mode(text, &mode, why), why))
		assert(!strcasecmp(text, mlc_mode_names[mode]));
	if (accepted(mlc_settings_policy(text, &policy, why), why))
		assert(!strcasecmp(text, policy->name));
	if (accepted(mlc_settings_value(limit, text, &value, why), why))
		assert(value >= limit->min && value <= limit->max);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	char why[MLC_WHY_BYTES] = "", *words[MAX_WORDS];
	struct mlc_settings settings;
	unsigned int count;

	assert(text);
	try_as_sysfs_value(text);
	count = split(text, words);
	if (accepted(mlc_settings_parse(&settings, count, words, why), why)) {
		assert(settings.shards >= 1 && settings.shards <= MLC_MAX_SHARDS);
		assert(settings.pages >= settings.shards && settings.pages <= MLC_MAX_PAGES);
		check_round_trip(&settings);
		try_cache(&settings);
	}
	free(text);
	return 0;
}
