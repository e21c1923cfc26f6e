/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What dm-cache expects of a policy.
 *
 * The kernel exports the two functions but does not install their header, so
 * the types are declared here. A mismatch would corrupt data. Hence Kbuild
 * makes the plug-in only for a range of versions, at both ends of which
 * tests/cli/plugin_layout.sh compares the private header with this one.
 */
#ifndef MLC_PLUGIN_DM_POLICY_H
#define MLC_PLUGIN_DM_POLICY_H

#include "plugin/dm_work.h"

struct module;

struct dm_cache_policy {
	void (*destroy)(struct dm_cache_policy *ops);
	int (*lookup)(struct dm_cache_policy *ops, u64 oblock, u32 *cblock, int direction,
		      bool no_copy, bool *wake);
	int (*lookup_with_work)(struct dm_cache_policy *ops, u64 oblock, u32 *cblock, int direction,
				bool no_copy, struct policy_work **work);
	int (*get_background_work)(struct dm_cache_policy *ops, bool idle,
				   struct policy_work **work);
	void (*complete_background_work)(struct dm_cache_policy *ops, struct policy_work *work,
					 bool done);
	void (*set_dirty)(struct dm_cache_policy *ops, u32 cblock);
	void (*clear_dirty)(struct dm_cache_policy *ops, u32 cblock);
	int (*load_mapping)(struct dm_cache_policy *ops, u64 oblock, u32 cblock, bool dirty,
			    u32 hint, bool hinted);
	int (*invalidate_mapping)(struct dm_cache_policy *ops, u32 cblock);
	u32 (*get_hint)(struct dm_cache_policy *ops, u32 cblock);
	u32 (*residency)(struct dm_cache_policy *ops);
	void (*tick)(struct dm_cache_policy *ops, bool may_sleep);
	int (*emit_config_values)(struct dm_cache_policy *ops, char *result, unsigned int maxlen,
				  ssize_t *used);
	int (*set_config_value)(struct dm_cache_policy *ops, const char *key, const char *text);
	void (*allow_migrations)(struct dm_cache_policy *ops, bool allow);
	void *private; /* dm-cache's */
};

struct dm_cache_policy_type {
	struct list_head list; /* dm-cache's */
	char name[16];
	unsigned int version[3];
	struct dm_cache_policy_type *real;
	size_t hint_size;
	struct module *owner;
	struct dm_cache_policy *(*create)(u32 chunks, sector_t origin_sectors,
					  sector_t chunk_sectors);
};

int dm_cache_policy_register(struct dm_cache_policy_type *type);
void dm_cache_policy_unregister(struct dm_cache_policy_type *type);

#endif
