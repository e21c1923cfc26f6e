// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "cli/commands.h"
#include "device/control.h"
#include "learn/trainer.h"
#include "util/model_file.h"

static const char help[] =
	"Usage: mlcache model load NAME MODEL\n"
	"       mlcache model save NAME MODEL [--policy POLICY]\n"
	"       mlcache model show MODEL\n"
	"Give a running cache the model in a file, save the one that it has, or describe a file.\n\n"
	"  -p, --policy POLICY  save the model of POLICY, not that of the current policy\n";

static int load(const char *name, const char *path)
{
	struct device device;

	return exit_status(device_find(name, &device) || control_load_file(&device, path));
}

static int save(const char *name, const char *path, const char *policy_name)
{
	const struct mlc_policy *policy = policy_name ? mlc_policy_find(policy_name) : NULL;
	struct mlc_model *model = NULL;
	struct device device;
	int error;

	if (policy_name && !policy)
		return usage_error("unknown policy '%s'", policy_name);
	if (expect_no_terminal("a model", path))
		return EXIT_USAGE;
	if (device_find(name, &device))
		return EXIT_FAILED;
	policy = policy ?: device_policy(&device, NULL);
	if (!policy || control_get_model(&device, policy, &model))
		return EXIT_FAILED;
	if (model)
		error = model_file_write(path, model);
	else
		error = report_error("%s has no model for %s", device.name, policy->name);
	mlc_model_destroy(model);
	return exit_status(error);
}

static int show(const char *path)
{
	struct mlc_model *model = model_file_read(path);
	const struct trainer *trainer;

	if (!model)
		return EXIT_FAILED;
	printf("policy: %s\nblocks: %llu\nbytes: %u\ncrc32: %08x\n", model->policy->name,
	       model->trained_blocks, model->file_bytes, model->checksum);
	trainer = trainer_find(model->policy);
	if (trainer && trainer->describe)
		trainer->describe(model, stdout);
	mlc_model_destroy(model);
	return EXIT_OK;
}

int cmd_model(int argc, char **argv)
{
	static const struct option options[] = {
		{ "policy", required_argument, NULL, 'p' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	const char *action, *policy = NULL;
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option != 'p')
			return help_or_usage(option, help);
		policy = optarg;
	}
	if (expect_arguments(argc, argv, 1, argc, "load, save or show"))
		return EXIT_USAGE;
	action = argv[optind++];
	if (!strcmp(action, "save"))
		return expect_arguments(argc, argv, 2, 2, "NAME and MODEL") ?:
			       save(argv[optind], argv[optind + 1], policy);
	if (policy)
		return usage_error("--policy goes only with save");
	if (!strcmp(action, "load"))
		return expect_arguments(argc, argv, 2, 2, "NAME and MODEL") ?:
			       load(argv[optind], argv[optind + 1]);
	if (!strcmp(action, "show"))
		return expect_arguments(argc, argv, 1, 1, "MODEL") ?: show(argv[optind]);
	return usage_error("expected load, save or show, not '%s'", action);
}
