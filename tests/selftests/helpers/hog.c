// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: hog MIB
 *
 * Fills that much memory and checks it, as the first choice of the OOM killer.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "checker/history.h"

int main(int argc, char **argv)
{
	FILE *score = fopen("/proc/self/oom_score_adj", "w");
	char(*memory)[SECTOR_BYTES];
	uint32_t sectors;

	if (argc != 2)
		errx(2, "usage: hog MIB");
	if (!score || fputs("1000", score) < 0 || fclose(score))
		err(1, "oom_score_adj");
	sectors = (uint32_t)atoi(argv[1]) * ((1U << 20) / SECTOR_BYTES);
	memory = calloc(sectors, SECTOR_BYTES);
	if (!memory)
		err(1, "%s MiB", argv[1]);

	for (uint32_t i = 0; i < sectors; i++)
		stamp_sector(memory[i], i, 0);
	for (uint32_t i = sectors; i--;)
		if (sector_content(memory[i], i))
			errx(1, "WRONG DATA in sector %u of memory", i);
	free(memory);
	return 0;
}
