// SPDX-License-Identifier: GPL-2.0
/* start, stop and check: the commands for caches that have a configuration file. */
#include <errno.h>
#include <fnmatch.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "device/config.h"
#include "device/control.h"
#include "device/mapper.h"
#include "util/model_file.h"

static const char start_help[] =
	"Usage: mlcache start NAME|FILE\n"
	"Create the cache that " CONFIG_DIRECTORY "/NAME.conf describes, and load its model.\n"
	"systemd does this at boot. See mlcache.conf(5).\n";

static const char stop_help[] =
	"Usage: mlcache stop NAME|FILE\n"
	"Save the model of the cache that " CONFIG_DIRECTORY "/NAME.conf describes, write its\n"
	"dirty data to the origin, and remove it. systemd does this at shutdown.\n";

static const char check_help[] =
	"Usage: mlcache check [NAME|FILE]\n"
	"Check " CONFIG_DIRECTORY "/NAME.conf and print what it means, or check all such files.\n";

/* Returns -1 to go on with argv[optind], or the exit status. */
static int parse_line(int argc, char **argv, int least, const char *help)
{
	int option = next_option(argc, argv, only_help);

	if (option != -1)
		return help_or_usage(option, help);
	return expect_arguments(argc, argv, least, 1, "NAME") ?: -1;
}

static bool is_missing(const char *path)
{
	return access(path, F_OK) && errno == ENOENT;
}

/* A model only raises the hit ratio, so no trouble with it may keep a file system down. */
static void load_model(const struct config *config, const struct device *device)
{
	if (!config->model[0] || (!config->model_named && is_missing(config->model)))
		return;
	if (control_load_file(device, config->model))
		report_note("warning: %s starts without its model", config->name);
}

int cmd_start(int argc, char **argv)
{
	int status = parse_line(argc, argv, 1, start_help);
	struct config config;
	struct device device;

	if (status >= 0)
		return status;
	if (config_locate(&config, argv[optind]) || config_load(&config))
		return EXIT_FAILED;
	if (device_exists(config.name, &device)) {
		report_note("%s is running already", config.name);
		return EXIT_OK;
	}
	if (mapper_create(config.name, config.origin, &config.settings,
			  (config.read_only ? MAPPER_READ_ONLY : 0) |
				  (config.partitions ? MAPPER_PARTITIONS : 0)) ||
	    device_find(config.name, &device))
		return EXIT_FAILED;
	load_model(&config, &device);
	return EXIT_OK;
}

/* A file that this cache could not have written may be someone's only copy of something. */
static bool may_replace(const struct config *config)
{
	struct mlc_model *old;
	bool ours;

	if (is_missing(config->model))
		return true;
	old = model_file_read(config->model);
	ours = old && old->policy == config->policy;
	if (old && !ours)
		report_note("%s holds a model of %s", config->model, old->policy->name);
	mlc_model_destroy(old);
	return ours;
}

static int save_model(const struct config *config, const struct device *device)
{
	struct mlc_model *model;
	int error = 0;

	if (!config->model[0])
		return 0;
	if (control_get_model(device, config->policy, &model))
		return -1;
	if (model)
		error = may_replace(config) ? model_file_write(config->model, model) : -1;
	mlc_model_destroy(model);
	return error;
}

int cmd_stop(int argc, char **argv)
{
	int status = parse_line(argc, argv, 1, stop_help);
	struct config config;
	struct device device;

	if (status >= 0)
		return status;
	if (config_locate(&config, argv[optind]))
		return EXIT_FAILED;
	if (!device_exists(config.name, &device)) {
		report_note("%s is not running", config.name);
		return EXIT_OK;
	}
	/* The data must get out whatever has become of the file since the start. */
	if (config_load(&config) || save_model(&config, &device))
		report_note("warning: the model of %s is not saved", config.name);
	return exit_status(mapper_flush_if_dirty(&device) || mapper_remove(&device, false));
}

static int check(const char *word, struct config *config)
{
	static const char *const numbered[] = { "/dev/[shv]d*", "/dev/xvd*", "/dev/nvme*",
						"/dev/dm-*", "/dev/mmcblk*" };

	if (config_locate(config, word) || config_load(config))
		return -1;
	for (size_t i = 0; i < ARRAY_SIZE(numbered); i++)
		if (!fnmatch(numbered[i], config->origin, FNM_PATHNAME))
			report_note("warning: %s: %s may be another disk after a reboot; see %s",
				    config->path, config->origin, "/dev/disk/by-id");
	return 0;
}

static int check_all(void)
{
	struct config config;
	bool failed = false;
	glob_t files;

	if (glob(CONFIG_DIRECTORY "/*" CONFIG_SUFFIX, 0, NULL, &files)) {
		report_note("there are no files " CONFIG_DIRECTORY "/NAME" CONFIG_SUFFIX);
		return EXIT_OK;
	}
	for (size_t i = 0; i < files.gl_pathc; i++) {
		if (check(files.gl_pathv[i], &config))
			failed = true;
		else
			printf("%s: ok\n", config.path);
	}
	globfree(&files);
	return exit_status(failed);
}

int cmd_check(int argc, char **argv)
{
	int status = parse_line(argc, argv, 0, check_help);
	struct config config;

	if (status >= 0)
		return status;
	if (optind == argc)
		return check_all();
	if (check(argv[optind], &config))
		return EXIT_FAILED;
	config_print(&config, stdout);
	return EXIT_OK;
}
