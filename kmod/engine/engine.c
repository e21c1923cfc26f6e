// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "engine/engine.h"

#define MAX_STAGE 512U

int mlc_engine_init(struct mlc_engine *engine, const struct mlc_config *config, int *waste)
{
	u32 stage_size = waste ? min(config->capacity / 8, MAX_STAGE) : 0;
	struct mlc_config with_stage = *config;

	*engine = (struct mlc_engine){ .stage_size = stage_size };
	engine->waste = waste;
	with_stage.spare += stage_size;
	engine->cache = mlc_cache_create(&with_stage);
	if (!engine->cache)
		return -ENOMEM;
	engine->stage = mlc_arena_alloc(&engine->cache->arena, stage_size, sizeof(*engine->stage));
	if (!engine->cache->arena.failed)
		return 0;
	mlc_engine_free(engine);
	return -ENOMEM;
}

void mlc_engine_free(struct mlc_engine *engine)
{
	mlc_cache_destroy(engine->cache);
	engine->cache = NULL;
}

void mlc_engine_forget(struct mlc_engine *engine, u32 slot, u8 sectors)
{
	struct mlc_cache *cache = engine->cache;

	mlc_slot_set_valid(cache, slot, mlc_slot_valid(cache, slot) & (u8)~sectors);
	if (mlc_slot_staged(cache, slot) || (sectors == U8_MAX && !mlc_slot_dirty(cache, slot)))
		mlc_cache_remove(cache, slot);
}
