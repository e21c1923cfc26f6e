// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "cli/commands.h"
#include "device/settings.h"

static void print_param(const struct mlc_param *param)
{
	char low[MLC_PARAM_TEXT], high[MLC_PARAM_TEXT], initial[MLC_PARAM_TEXT];
	char list[CHOICES_TEXT];

	printf("  %-23s %s\n", param->name, param->help);
	if (param->size)
		return;
	mlc_param_format(param, param->min, low);
	mlc_param_format(param, param->max, high);
	mlc_param_format(param, param->initial, initial);
	if (param == &mlc_keys[MLC_KEY_POLICY]) {
		printf("%26s(see 'mlcache create --help', at first %s)\n", "", initial);
	} else if (param->choice) {
		settings_list_choices(param, list);
		printf("%26s(%s; at first %s)\n", "", list, initial);
	} else {
		printf("%26s(%s to %s, at first %s)\n", "", low, high, initial);
	}
}

static int print_help(void)
{
	fputs("Usage: mlcache set NAME [KEY=VALUE]...\n"
	      "Change a running cache, keeping its contents, or print its settings.\n\n",
	      stdout);
	for (size_t key = 0; key < MLC_NR_KEYS; key++)
		if (!mlc_keys[key].fixed)
			print_param(&mlc_keys[key]);
	for (const struct mlc_policy *const *policy = mlc_policies; *policy; policy++) {
		if ((*policy)->nr_params)
			printf("\nWith policy=%s:\n", (*policy)->name);
		for (u32 row = 0; row < (*policy)->nr_params; row++)
			print_param(&(*policy)->params[row]);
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
	for (size_t key = 0; key < MLC_NR_KEYS; key++)
		if (mlc_keys[key].fixed && settings_get(&settings, mlc_keys[key].name))
			return usage_error("%s is fixed when a cache is created",
					   mlc_keys[key].name);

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
