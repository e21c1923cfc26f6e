// SPDX-License-Identifier: GPL-2.0
/*
 * What dm-mlcache.ko lends to dm-cache-mlcache.ko. The list is here so that the
 * core stays free of the kernel's module machinery.
 */
#include <linux/export.h>

#include "core/cache.h"
#include "core/settings.h"
#include "lib/history.h"
#include "lib/tree.h"

/* None of this is a stable interface: the two modules are built together. */
EXPORT_SYMBOL_GPL(mlc_arena_alloc);
EXPORT_SYMBOL_GPL(mlc_arena_free);
EXPORT_SYMBOL_GPL(mlc_cache_adopt);
EXPORT_SYMBOL_GPL(mlc_cache_create);
EXPORT_SYMBOL_GPL(mlc_cache_destroy);
EXPORT_SYMBOL_GPL(mlc_cache_evict);
EXPORT_SYMBOL_GPL(mlc_cache_insert);
EXPORT_SYMBOL_GPL(mlc_cache_miss);
EXPORT_SYMBOL_GPL(mlc_cache_remove);
EXPORT_SYMBOL_GPL(mlc_cache_set_dirty);
EXPORT_SYMBOL_GPL(mlc_cache_unpin);
EXPORT_SYMBOL_GPL(mlc_cache_victim);
EXPORT_SYMBOL_GPL(mlc_default_policy);
EXPORT_SYMBOL_GPL(mlc_history_add);
EXPORT_SYMBOL_GPL(mlc_history_init);
EXPORT_SYMBOL_GPL(mlc_index_add);
EXPORT_SYMBOL_GPL(mlc_index_del);
EXPORT_SYMBOL_GPL(mlc_index_init);
EXPORT_SYMBOL_GPL(mlc_param_format);
EXPORT_SYMBOL_GPL(mlc_param_parse);
EXPORT_SYMBOL_GPL(mlc_policies);
EXPORT_SYMBOL_GPL(mlc_policy_defaults);
EXPORT_SYMBOL_GPL(mlc_settings_policy);
EXPORT_SYMBOL_GPL(mlc_settings_value);
EXPORT_SYMBOL_GPL(mlc_tree_add);
EXPORT_SYMBOL_GPL(mlc_tree_ceiling);
EXPORT_SYMBOL_GPL(mlc_tree_del);
EXPORT_SYMBOL_GPL(mlc_tree_init);
EXPORT_SYMBOL_GPL(mlc_zalloc);
