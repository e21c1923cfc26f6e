/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds the best policy for a trace. Models are trained on its first two
 * thirds, and everything is judged by its modelled time in the last third.
 */
#ifndef MLC_LEARN_CONTEST_H
#define MLC_LEARN_CONTEST_H

#include "sim/sim.h"

struct entrant {
	const struct mlc_policy *policy;
	struct mlc_model *model; /* trained for the contest, or NULL */
	struct sim_result result;
	double seconds;
};

enum verdict {
	VERDICT_TOO_SHORT, /* the last third did not turn the cache over once */
	VERDICT_KEEP,
	VERDICT_CHANGE, /* the best takes over 1% less time than the current setting */
};

struct contest {
	struct entrant current; /* without its model */
	struct entrant *entrants; /* every policy with its default tunables, the best first */
	size_t count;
	enum verdict verdict;
};

/*
 * @current describes the cache. Returns 0, or reports and returns -1.
 * Free @contest either way.
 */
int contest_run(struct contest *contest, const struct trace *trace,
		const struct sim_config *current, const struct sim_costs *costs);
void contest_free(struct contest *contest);

#endif
