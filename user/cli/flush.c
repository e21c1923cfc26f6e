// SPDX-License-Identifier: GPL-2.0
#include "cli/commands.h"
#include "device/mapper.h"

static const char help[] = "Usage: mlcache flush NAME\n"
			   "Write the cache's dirty data to its origin, and flush the origin.\n";

int cmd_flush(int argc, char **argv)
{
	int option = next_option(argc, argv, only_help);
	struct device device;

	if (option != -1)
		return help_or_usage(option, help);
	if (expect_arguments(argc, argv, 1, 1, "NAME"))
		return EXIT_USAGE;
	return exit_status(device_find(argv[optind], &device) || mapper_flush(&device));
}
