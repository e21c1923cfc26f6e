// SPDX-License-Identifier: GPL-2.0
/*
 * swap_models NAME MODEL MODEL COMMAND...
 *
 * Loads the two models into a cache by turns for as long as COMMAND runs, then
 * prints how many times it did. Fails if COMMAND or any load does.
 */
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "device/control.h"
#include "util/model_file.h"
#include "util/report.h"

#define PAUSE_US 10000

int main(int argc, char **argv)
{
	struct mlc_model *models[2];
	int status = -1, error = 0;
	unsigned int swaps = 0;
	struct device device;
	pid_t child;

	if (argc < 5)
		return EXIT_USAGE;
	models[0] = model_file_read(argv[2]);
	models[1] = model_file_read(argv[3]);
	if (!models[0] || !models[1] || device_find(argv[1], &device))
		return EXIT_FAILED;
	if (posix_spawnp(&child, argv[4], NULL, NULL, argv + 4, environ)) {
		report_error("cannot run %s", argv[4]);
		return EXIT_FAILED;
	}
	while (!waitpid(child, &status, error ? 0 : WNOHANG)) {
		error = control_set_model(&device, models[swaps++ % 2]);
		usleep(PAUSE_US);
	}
	printf("%u\n", swaps);
	return error || status ? EXIT_FAILED : EXIT_OK;
}
