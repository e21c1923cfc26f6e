/* SPDX-License-Identifier: GPL-2.0 */
/* Random acts of administration on a cache that is under load. One thread calls these. */
#ifndef CHECKER_CONTROL_H
#define CHECKER_CONTROL_H

#include "dm.h"

struct control {
	/* From the caller. */
	uint64_t random;
	uint32_t pages; /* of the area under test */
	dev_t cache;
	dev_t flaky; /* a device under the cache to break and mend, or 0 */
	bool keep_mode;
	bool verbose;

	struct policies policies;
	struct dm_line sound; /* the table of @flaky */
	bool broken;
	uint64_t steps;
};

void control_init(struct control *control);
void control_step(struct control *control);

/* Mends @flaky, if it is broken. */
void control_mend(struct control *control);

/* Leaves the cache with no page at all, as a table reload does. */
void control_reload(struct control *control);

#endif
