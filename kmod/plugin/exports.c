// SPDX-License-Identifier: GPL-2.0
/*
 * What dm-mlcache.ko lends to dm-cache-mlcache.ko. The list is here so that the
 * core stays free of the kernel's module machinery.
 */
#include <linux/export.h>

#include "core/cache.h"
#include "core/history.h"
#include "core/tree.h"
#include "target/settings.h"

#define lend(symbol) EXPORT_SYMBOL_GPL(symbol)

lend(mlc_arena_alloc);
lend(mlc_arena_free);
lend(mlc_cache_adopt);
lend(mlc_cache_create);
lend(mlc_cache_destroy);
lend(mlc_cache_evict);
lend(mlc_cache_insert);
lend(mlc_cache_miss);
lend(mlc_cache_remove);
lend(mlc_cache_set_dirty);
lend(mlc_cache_unpin);
lend(mlc_cache_victim);
lend(mlc_default_policy);
lend(mlc_history_add);
lend(mlc_history_init);
lend(mlc_index_add);
lend(mlc_index_del);
lend(mlc_index_init);
lend(mlc_param_format);
lend(mlc_param_parse);
lend(mlc_policies);
lend(mlc_policy_defaults);
lend(mlc_settings_policy);
lend(mlc_settings_value);
lend(mlc_tree_add);
lend(mlc_tree_ceiling);
lend(mlc_tree_del);
lend(mlc_tree_init);
lend(mlc_zalloc);
