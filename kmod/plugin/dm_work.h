/* SPDX-License-Identifier: GPL-2.0 */
/* The part of dm-cache's interface that describes a migration. See dm_policy.h. */
#ifndef MLC_PLUGIN_DM_WORK_H
#define MLC_PLUGIN_DM_WORK_H

#include <linux/types.h>

enum policy_operation { POLICY_PROMOTE, POLICY_DEMOTE, POLICY_WRITEBACK };

struct policy_work {
	enum policy_operation op;
	u64 oblock; /* a chunk of the origin */
	u32 cblock; /* a chunk of the fast device */
};

#endif
