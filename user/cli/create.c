// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "cli/commands.h"
#include "device/mapper.h"

enum { OPTION_SHARDS = 256, OPTION_SET, OPTION_NO_PARTITIONS };

static const struct option options[] = {
	{ "size", required_argument, NULL, 's' },
	{ "mode", required_argument, NULL, 'm' },
	{ "policy", required_argument, NULL, 'p' },
	{ "shards", required_argument, NULL, OPTION_SHARDS },
	{ "set", required_argument, NULL, OPTION_SET },
	{ "read-only", no_argument, NULL, 'r' },
	{ "no-partitions", no_argument, NULL, OPTION_NO_PARTITIONS },
	{ "help", no_argument, NULL, 'h' },
	{},
};

static int print_help(void)
{
	fputs("Usage: mlcache create NAME ORIGIN --size SIZE [OPTION]...\n"
	      "Make /dev/mapper/NAME, a cache in RAM in front of the block device ORIGIN.\n"
	      "The data on ORIGIN is kept. From then on, use it only through the cache.\n"
	      "ORIGIN is a path, or UUID=, LABEL=, PARTUUID= or PARTLABEL= and a value.\n\n"
	      "  -s, --size SIZE      how much RAM, as in 512M or 2G\n"
	      "  -m, --mode MODE      writethrough (the default), writeback or writearound\n"
	      "  -p, --policy POLICY  what to keep; see below\n"
	      "      --shards N       parts with a lock each, 1 to 64; by default from the size\n"
	      "      --set KEY=VALUE  any other setting of 'mlcache set'; may be repeated\n"
	      "  -r, --read-only      refuse writes\n"
	      "      --no-partitions  do not show ORIGIN's partitions as /dev/mapper/NAME-partN\n\n"
	      "Policies:\n",
	      stdout);
	for (size_t i = 0; mlc_policies[i]; i++)
		printf("  %-9s %s%s\n", mlc_policies[i]->name, mlc_policies[i]->summary,
		       mlc_policies[i] == mlc_default_policy ? " (the default)" : "");
	return EXIT_OK;
}

static int add_setting(struct settings *settings, int option)
{
	if (option == OPTION_SET)
		return settings_add_pair(settings, optarg);
	for (const struct option *known = options; known->name; known++)
		if (known->val == option)
			return settings_add(settings, known->name, optarg, 0);
	return -1;
}

int cmd_create(int argc, char **argv)
{
	unsigned int flags = MAPPER_PARTITIONS;
	struct settings settings = {};
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'h')
			return print_help();
		if (option == 'r')
			flags |= MAPPER_READ_ONLY;
		else if (option == OPTION_NO_PARTITIONS)
			flags &= ~MAPPER_PARTITIONS;
		else if (add_setting(&settings, option))
			return EXIT_USAGE;
	}
	if (expect_arguments(argc, argv, 2, 2, "NAME and ORIGIN"))
		return EXIT_USAGE;
	if (!settings_get(&settings, "size"))
		return usage_error("say how much RAM to use, as in --size 512M");
	if (mapper_check_name(argv[optind]) || settings_check(&settings, mlc_default_policy))
		return EXIT_USAGE;
	return exit_status(mapper_create(argv[optind], argv[optind + 1], &settings, flags));
}
