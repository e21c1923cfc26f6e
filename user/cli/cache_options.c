// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "cli/cache_options.h"
#include "cli/commands.h"
#include "device/settings.h"
#include "util/units.h"

/* The settings that have an effect in the simulator. It refuses the others. */
static const bool simulated[MLC_NR_KEYS] = {
	[MLC_KEY_MODE] = true,
	[MLC_KEY_SHARDS] = true,
	[MLC_KEY_LIMITS + MLC_BYPASS_KB] = true,
	[MLC_KEY_LIMITS + MLC_READAHEAD_KB] = true,
	[MLC_KEY_LIMITS + MLC_FETCH] = true,
};

/* Only the simulator has this setting. A device measures its origin. */
static const struct mlc_param breakeven = {
	.name = "breakeven_kb",
	.min = 1,
	.max = SIM_MAX_BREAKEVEN_KB,
};

void cache_options_init(struct cache_options *options)
{
	mlc_settings_init(&options->settings);
	options->settings.mode = MLC_WRITEBACK;
	options->settings.shards = 1;
	options->nr_tunables = 0;
	options->costs = sim_ssd_costs;
	options->breakeven_kb = 0;
	options->sectors = 0;
}

void cache_options_print_help(FILE *out, int column)
{
	char keys[CHOICES_TEXT] = "";

	for (size_t key = 0; key < MLC_NR_KEYS; key++)
		if (simulated[key])
			add_choice(keys, mlc_keys[key].name);
	fprintf(out, "%-*swriteback, writethrough or writearound (writeback)\n", column,
		"  -m, --mode MODE");
	fprintf(out, "%-*sdivide the cache as the module does (1)\n", column, "      --shards N");
	fprintf(out, "%-*sa tunable of each policy that has it, or POLICY.KEY=VALUE,\n", column,
		"      --set KEY=VALUE");
	fprintf(out, "%*sor one of %s,\n", column, "", keys);
	fprintf(out, "%*sor %s: the KiB that cost as much as a request (%d)\n", column, "",
		breakeven.name, SIM_BREAKEVEN_KB);
	fprintf(out, "%-*sssd, hdd, or times as in hdd,seek=4ms,read=30us (ssd)\n", column,
		"      --costs LIST");
	fprintf(out, "%-*swhere readahead has to stop, as in 20G (nowhere)\n", column,
		"      --origin-size SIZE");
}

static int parse_value(const char *option, const struct mlc_param *param, const char *text,
		       s32 *value)
{
	char why[MLC_WHY_BYTES], list[CHOICES_TEXT];

	if (!mlc_settings_value(param, text, value, why))
		return 0;
	if (param->choice) {
		settings_list_choices(param, list);
		return usage_error("%s: %s; choose from %s", option, why, list);
	}
	if (param->decimals)
		return usage_error("%s: %s with at most %u decimals", option, why, param->decimals);
	return usage_error("%s: %s", option, why);
}

static int take_setting(struct cache_options *options, const char *option, enum mlc_key key,
			const char *text)
{
	s32 value;

	if (!simulated[key])
		return usage_error("%s: the simulator does not take the setting '%s'", option,
				   mlc_keys[key].name);
	if (parse_value(option, &mlc_keys[key], text, &value))
		return EXIT_USAGE;
	mlc_settings_put(&options->settings, key, value);
	return 0;
}

static int take_pair(struct cache_options *options, char *text)
{
	char *name = strsep(&text, "=");
	const char *policy = NULL;
	int key = mlc_key_find(name);

	if (!text)
		return usage_error("--set: '%s' is not KEY=VALUE", name);
	if (!strcasecmp(name, breakeven.name))
		return parse_value("--set", &breakeven, text, &options->breakeven_kb);
	if (key >= 0)
		return take_setting(options, "--set", (enum mlc_key)key, text);
	if (options->nr_tunables == CACHE_OPTIONS_MAX_TUNABLES)
		return usage_error("--set: '%s' is past the limit of %u values", name,
				   options->nr_tunables);
	if (strchr(name, '.'))
		policy = strsep(&name, ".");
	options->tunables[options->nr_tunables++] =
		(struct tunable_option){ .policy = policy, .name = name, .value = text };
	return 0;
}

static int take_origin_size(struct cache_options *options, const char *text)
{
	bool has_unit;
	u64 bytes;

	if (!parse_bytes(text, &bytes, &has_unit) || !bytes || bytes % TRACE_SECTOR ||
	    bytes / TRACE_SECTOR > BIT_ULL(TRACE_VOLUME_SHIFT))
		return usage_error(
			"--origin-size: '%s' is not a multiple of 512 bytes up to 128 PiB", text);
	options->sectors = bytes / TRACE_SECTOR;
	return 0;
}

static int take_option(struct cache_options *options, int option, char *text)
{
	if (option == CACHE_OPTION_COSTS)
		return sim_costs_parse(text, &options->costs) ? EXIT_USAGE : 0;
	if (option == CACHE_OPTION_ORIGIN_SIZE)
		return take_origin_size(options, text);
	if (option == CACHE_OPTION_MODE)
		return take_setting(options, "--mode", MLC_KEY_MODE, text);
	if (option == CACHE_OPTION_SHARDS)
		return take_setting(options, "--shards", MLC_KEY_SHARDS, text);
	while (text)
		if (take_pair(options, strsep(&text, ",")))
			return EXIT_USAGE;
	return 0;
}

int cache_options_take(struct cache_options *options, int option, char *text)
{
	int status = take_option(options, option, text);

	if (options->breakeven_kb)
		options->costs.breakeven_kb = (u32)options->breakeven_kb;
	return status;
}

int cache_options_tune(struct cache_options *options, const struct mlc_policy *policy,
		       s32 params[MLC_MAX_PARAMS])
{
	for (u32 i = 0; i < options->nr_tunables; i++) {
		struct tunable_option *tunable = &options->tunables[i];
		int row = mlc_policy_find_param(policy, tunable->name);

		if (row < 0 || (tunable->policy && strcasecmp(tunable->policy, policy->name) != 0))
			continue;
		if (parse_value("--set", &policy->params[row], tunable->value, &params[row]))
			return EXIT_USAGE;
		tunable->used = true;
	}
	return 0;
}

int cache_options_check_used(const struct cache_options *options)
{
	for (u32 i = 0; i < options->nr_tunables; i++)
		if (!options->tunables[i].used)
			return usage_error("--set: no chosen policy has the tunable '%s'",
					   options->tunables[i].name);
	return 0;
}

int cache_options_check_trace(const struct cache_options *options, const struct trace *trace)
{
	const struct trace_info *info = trace_info(trace);

	for (u32 i = 0; options->sectors && i < info->volumes; i++)
		if (info->volume_sectors[i] > options->sectors)
			return usage_error("--origin-size: %s needs at least %llu bytes",
					   info->name, info->volume_sectors[i] * TRACE_SECTOR);
	return 0;
}
