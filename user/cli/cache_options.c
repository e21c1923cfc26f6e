// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "cli/cache_options.h"
#include "cli/commands.h"
#include "device/settings.h"

/* The settings that have an effect in the simulator. It refuses the others. */
static const bool simulated[MLC_NR_KEYS] = {
	[MLC_KEY_MODE] = true,
	[MLC_KEY_SHARDS] = true,
};

void cache_options_init(struct cache_options *options)
{
	mlc_settings_init(&options->settings);
	options->settings.mode = MLC_WRITEBACK;
	options->settings.shards = 1;
	options->nr_tunables = 0;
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
	fprintf(out, "%*sor one of the settings %s\n", column, "", keys);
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

int cache_options_take(struct cache_options *options, int option, char *text)
{
	if (option == CACHE_OPTION_MODE)
		return take_setting(options, "--mode", MLC_KEY_MODE, text);
	if (option == CACHE_OPTION_SHARDS)
		return take_setting(options, "--shards", MLC_KEY_SHARDS, text);
	while (text)
		if (take_pair(options, strsep(&text, ",")))
			return EXIT_USAGE;
	return 0;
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
