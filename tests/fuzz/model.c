// SPDX-License-Identifier: GPL-2.0
/*
 * The validation that the module gives a model, for every policy that takes one.
 *
 * The input is tried as a file, and what follows the header as each policy's
 * payload, since a fuzzer cannot guess checksums. Whatever is accepted must
 * drive a cache without harm, and come back from its own file unchanged.
 */
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "core/model.h"
#include "lib/hash.h"

#define HEADER_BYTES 48U
#define CAPACITY 16U
#define ACCESSES 400U

int LLVMFuzzerTestOneInput(const u8 *data, size_t bytes);

static void require(bool holds)
{
	if (!holds)
		abort();
}

static void check_round_trip(const struct mlc_model *model)
{
	size_t room = mlc_model_max_bytes(model->policy), bytes;
	u8 *file = malloc(room), *again = malloc(room);
	struct mlc_model *copy;
	const char *why;

	require(file && again);
	bytes = mlc_model_encode(model, file);
	require(!mlc_model_decode(file, bytes, &copy, &why));
	require(mlc_model_encode(copy, again) == bytes && !memcmp(file, again, bytes));
	mlc_model_destroy(copy);
	free(again);
	free(file);
}

/* Block 0 is pinned, so it must stay; and a hit must be in the slot that holds its block. */
static void check_cache(struct mlc_model *model)
{
	struct mlc_cache *cache = mlc_cache_create(&(struct mlc_config){
		.policy = model->policy, .capacity = CAPACITY, .model = model });
	u32 pinned;

	require(cache);
	pinned = mlc_cache_adopt(cache, 0);
	mlc_cache_pin(cache, pinned);
	for (u32 i = 0; i < ACCESSES; i++) {
		u32 bits = mlc_hash(i);
		struct mlc_access access = { .block = bits % (4 * CAPACITY),
					     .blocks = 1 + (bits >> 8) % 32,
					     .run = (bits >> 13) % 128,
					     .flags = (bits >> 20) % MLC_DIRTIES };
		struct mlc_outcome outcome;

		mlc_cache_access(cache, &access, &outcome);
		require(!outcome.slot || mlc_slot_block(cache, outcome.slot) == access.block);
		require(mlc_slot_resident(cache, pinned) && outcome.victim != pinned);
		require(cache->resident <= CAPACITY);
	}
	mlc_cache_destroy(cache);
}

static void check(struct mlc_model *model)
{
	check_round_trip(model);
	check_cache(model);
	/* What it has learned since must be fit to save, too. */
	check_round_trip(model);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t bytes)
{
	struct mlc_model *model;
	const char *why;

	if (!mlc_model_decode(data, bytes, &model, &why)) {
		check(model);
		mlc_model_destroy(model);
		return 0;
	}
	require(why && *why);
	for (size_t i = 0; mlc_policies[i] && bytes >= HEADER_BYTES; i++) {
		const struct mlc_model_ops *ops = mlc_policies[i]->model;

		if (!ops)
			continue;
		model = mlc_model_create(mlc_policies[i]);
		require(model);
		if (!ops->decode(model->data, data + HEADER_BYTES, bytes - HEADER_BYTES))
			check(model);
		mlc_model_destroy(model);
	}
	return 0;
}
