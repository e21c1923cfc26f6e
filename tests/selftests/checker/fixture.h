/* SPDX-License-Identifier: GPL-2.0 */
/* A small write-back cache that keeps its dirty pages, and calls to /dev/mlcache-control. */
#ifndef CHECKER_FIXTURE_H
#define CHECKER_FIXTURE_H

#include "dm.h"

struct model {
	void *data;
	uint32_t bytes;
};

void fixture_line(struct dm_line *line, const char *origin);
dev_t fixture_create(const char *origin);

/* Dirties a few pages with data that tells one @generation from another. */
void fixture_write(dev_t dev, uint32_t generation);

/* Exits, naming @when, unless the device holds what fixture_write() wrote. */
void fixture_verify(dev_t dev, uint32_t generation, const char *when);

void model_read(struct model *model, const char *path);

/* These return -1 and set errno if they fail. */
int model_set(dev_t dev, const struct model *model);
int model_get(dev_t dev, const char *policy);
int recording_open(dev_t dev);

#endif
