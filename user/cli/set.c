// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "cli/commands.h"
#include "device/settings.h"

static void print_params(const struct mlc_param *params, u32 count)
{
	char low[MLC_PARAM_TEXT], high[MLC_PARAM_TEXT], initial[MLC_PARAM_TEXT];

	for (const struct mlc_param *param = params; param < params + count; param++) {
		mlc_param_format(param, param->min, low);
		mlc_param_format(param, param->max, high);
		mlc_param_format(param, param->initial, initial);
		printf("  %-23s %s\n%26s(%s to %s, at first %s)\n", param->name, param->help, "",
		       low, high, initial);
	}
}

static int print_help(void)
{
	fputs("Usage: mlcache set NAME [KEY=VALUE]...\n"
	      "Change a running cache, keeping its contents, or print its settings.\n\n"
	      "  size                    how much RAM, as in 512M or 2G\n"
	      "  mode                    writethrough, writeback or writearound\n"
	      "  policy                  one of those in 'mlcache create --help'\n",
	      stdout);
	print_params(mlc_limits, MLC_NR_LIMITS);
	for (const struct mlc_policy *const *policy = mlc_policies; *policy; policy++) {
		if ((*policy)->nr_params)
			printf("\nWith policy=%s:\n", (*policy)->name);
		print_params((*policy)->params, (*policy)->nr_params);
	}
	return EXIT_OK;
}

int cmd_set(int argc, char **argv)
{
	int option = next_option(argc, argv, only_help);
	const struct mlc_policy *policy;
	struct settings settings = {};
	struct device device;

	if (option != -1)
		return option == 'h' ? print_help() : EXIT_USAGE;
	if (expect_arguments(argc, argv, 1, argc, "NAME"))
		return EXIT_USAGE;
	for (int i = optind + 1; i < argc; i++)
		if (settings_add_pair(&settings, argv[i]))
			return EXIT_USAGE;
	if (settings_get(&settings, "shards"))
		return usage_error("shards is fixed when a cache is created");

	if (device_find(argv[optind], &device))
		return EXIT_FAILED;
	if (!settings.count)
		return exit_status(settings_print_current(&device, stdout));
	policy = device_policy(&device, NULL);
	if (!policy)
		return EXIT_FAILED;
	if (settings_check(&settings, policy))
		return EXIT_USAGE;
	return exit_status(settings_apply(&settings, &device));
}
