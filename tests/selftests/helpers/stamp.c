// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: stamp write|check DEVICE FIRST-SECTOR SECTORS NUMBER|zeroes
 *
 * Writes sectors that say where they are and bear NUMBER, in one direct request
 * that nothing flushes; or checks that they do. One process does what would
 * take dd and cksum several, and processes are slow under emulation.
 */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "checker/history.h"

int main(int argc, char **argv)
{
	uint32_t first, sectors, content;
	char(*data)[SECTOR_BYTES];
	ssize_t bytes, done;
	bool writing;
	int fd;

	if (argc != 6)
		errx(2, "usage: stamp write|check DEVICE FIRST-SECTOR SECTORS NUMBER|zeroes");
	writing = !strcmp(argv[1], "write");
	first = (uint32_t)atoi(argv[3]);
	sectors = (uint32_t)atoi(argv[4]);
	content = strcmp(argv[5], "zeroes") ? (uint32_t)atoi(argv[5]) : CONTENT_ZEROES;
	bytes = (ssize_t)sectors * SECTOR_BYTES;
	data = valloc((size_t)bytes);
	fd = open(argv[2], O_DIRECT | (writing ? O_WRONLY : O_RDONLY));
	if (!data || fd < 0 || lseek(fd, (off_t)first * SECTOR_BYTES, SEEK_SET) < 0)
		err(1, "%s", argv[2]);

	/* A read has to replace what is in the buffer. */
	for (uint32_t i = 0; i < sectors; i++)
		stamp_sector(data[i], first + i, writing ? content : CONTENT_GARBAGE);
	done = writing ? write(fd, data, (size_t)bytes) : read(fd, data, (size_t)bytes);
	if (done != bytes)
		err(1, "%s", argv[2]);
	for (uint32_t i = 0; i < sectors; i++)
		if (sector_content(data[i], first + i) != content)
			errx(1, "WRONG DATA in sector %u of %s", first + i, argv[2]);
	return 0;
}
