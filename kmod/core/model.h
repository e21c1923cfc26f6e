/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Models: what a trainable policy has learned, and the file that carries it.
 *
 * All the shards of a cache point at one model. A policy that learns online
 * updates it without a lock, one word at a time, and must work with any mix
 * of old and new words. A policy must also be safe with whatever its decode()
 * accepts: the worst that a model may do is to lower the hit ratio.
 */
#ifndef MLC_CORE_MODEL_H
#define MLC_CORE_MODEL_H

#include "core/policy.h"

#define MLC_MODEL_MAX_BYTES (4U << 20)

struct mlc_model {
	const struct mlc_policy *policy;
	u64 trained_blocks; /* the cache size that it was trained for; 0 if blank */
	u32 checksum; /* of the file that it came from */
	u32 file_bytes; /* the length of that file; 0 if blank */
	u64 data[]; /* the policy's */
};

struct mlc_model_ops {
	size_t data_size;
	size_t max_payload; /* bytes that encode() may write */

	/* Optional. Makes zeroed @data the untrained model. */
	void (*blank)(void *data);

	/* Fills blank @data from untrusted bytes. Returns NULL, or why they are refused. */
	const char *(*decode)(void *data, const u8 *payload, size_t bytes);

	/* Returns the number of bytes written. */
	size_t (*encode)(const void *data, u8 *payload);
};

/* Returns the untrained model of @policy, which must take one, or NULL if there is no memory. */
struct mlc_model *mlc_model_create(const struct mlc_policy *policy);
void mlc_model_destroy(struct mlc_model *model);

/* Validates a whole file. Returns 0, or -EINVAL or -ENOMEM with the cause in @why. */
int mlc_model_decode(const u8 *file, size_t bytes, struct mlc_model **model, const char **why);

/* Writes the file into a buffer of mlc_model_max_bytes(), and returns its length. */
size_t mlc_model_encode(const struct mlc_model *model, u8 *file);
size_t mlc_model_max_bytes(const struct mlc_policy *policy);

#endif
