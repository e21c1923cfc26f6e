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
	char why[MLC_WHY_BYTES] = "", canonical[MLC_PARAM_TEXT];
	s32 value, again;

	for (const struct mlc_param *key = mlc_keys; key < mlc_keys + MLC_NR_KEYS; key++) {
		if (!accepted(mlc_settings_value(key, text, &value, why), why))
			continue;
		assert(value >= key->min && value <= key->max);
		mlc_param_format(key, value, canonical);
		assert(!key->choice || !strcasecmp(text, canonical));
		assert(!mlc_param_parse(key, canonical, &again) && again == value);
	}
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
