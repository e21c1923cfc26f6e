// SPDX-License-Identifier: GPL-2.0
/*
 * The model file. All numbers are little-endian.
 *
 *   0  8  "MLCMODEL"
 *   8  4  CRC-32 (as in zlib) of all that follows it
 *  12  4  format version
 *  16 16  the policy's name, padded with zeroes
 *  32  8  the cache size that it was trained for, in blocks
 *  40  4  length of the payload
 *  44  4  zero
 *  48     the payload, which the policy defines
 */
#include <linux/crc32.h>
#include <linux/errno.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/unaligned.h>

#include "core/model.h"
#include "lib/arena.h"

#define MAGIC "MLCMODEL"
#define VERSION 1

enum {
	AT_CHECKSUM = 8,
	AT_VERSION = 12,
	AT_POLICY = 16,
	AT_BLOCKS = 32,
	AT_LENGTH = 40,
	AT_RESERVED = 44,
	AT_PAYLOAD = 48,
	POLICY_BYTES = AT_BLOCKS - AT_POLICY,
};

static u32 checksum_of(const u8 *file, size_t bytes)
{
	return ~crc32_le(U32_MAX, file + AT_VERSION, bytes - AT_VERSION);
}

static void put_name(u8 *field, const struct mlc_policy *policy)
{
	memset(field, 0, POLICY_BYTES);
	memcpy(field, policy->name, min_t(size_t, strlen(policy->name), POLICY_BYTES));
}

static const struct mlc_policy *policy_of(const u8 *file)
{
	u8 name[POLICY_BYTES];

	for (u32 i = 0; mlc_policies[i]; i++) {
		put_name(name, mlc_policies[i]);
		if (mlc_policies[i]->model && !memcmp(name, file + AT_POLICY, POLICY_BYTES))
			return mlc_policies[i];
	}
	return NULL;
}

static const char *check_header(const u8 *file, size_t bytes)
{
	if (bytes < AT_CHECKSUM || memcmp(file, MAGIC, AT_CHECKSUM) != 0)
		return "not an mlcache model";
	if (bytes > MLC_MODEL_MAX_BYTES)
		return "larger than the limit of 4 MiB";
	if (bytes < AT_PAYLOAD)
		return "truncated";
	if (get_unaligned_le32(file + AT_VERSION) != VERSION)
		return "unknown format version";
	if (get_unaligned_le32(file + AT_LENGTH) > bytes - AT_PAYLOAD)
		return "truncated";
	if (get_unaligned_le32(file + AT_LENGTH) < bytes - AT_PAYLOAD)
		return "data after the end of the model";
	if (get_unaligned_le32(file + AT_CHECKSUM) != checksum_of(file, bytes))
		return "wrong checksum";
	if (get_unaligned_le32(file + AT_RESERVED))
		return "reserved field is not zero";
	return policy_of(file) ? NULL : "made for an unknown policy";
}

struct mlc_model *mlc_model_create(const struct mlc_policy *policy)
{
	struct mlc_model *model = mlc_zalloc(sizeof(*model) + policy->model->data_size);

	if (!model)
		return NULL;
	model->policy = policy;
	if (policy->model->blank)
		policy->model->blank(model->data);
	return model;
}

void mlc_model_destroy(struct mlc_model *model)
{
	kvfree(model);
}

int mlc_model_decode(const u8 *file, size_t bytes, struct mlc_model **model, const char **why)
{
	struct mlc_model *decoded;

	*why = check_header(file, bytes);
	if (*why)
		return -EINVAL;
	decoded = mlc_model_create(policy_of(file));
	if (!decoded) {
		*why = "out of memory";
		return -ENOMEM;
	}
	*why = decoded->policy->model->decode(decoded->data, file + AT_PAYLOAD, bytes - AT_PAYLOAD);
	if (*why) {
		mlc_model_destroy(decoded);
		return -EINVAL;
	}
	decoded->trained_blocks = get_unaligned_le64(file + AT_BLOCKS);
	decoded->checksum = get_unaligned_le32(file + AT_CHECKSUM);
	decoded->file_bytes = (u32)bytes;
	*model = decoded;
	return 0;
}

size_t mlc_model_max_bytes(const struct mlc_policy *policy)
{
	return AT_PAYLOAD + policy->model->max_payload;
}

size_t mlc_model_encode(const struct mlc_model *model, u8 *file)
{
	size_t length = model->policy->model->encode(model->data, file + AT_PAYLOAD);

	memcpy(file, MAGIC, AT_CHECKSUM);
	put_unaligned_le32(VERSION, file + AT_VERSION);
	put_name(file + AT_POLICY, model->policy);
	put_unaligned_le64(model->trained_blocks, file + AT_BLOCKS);
	put_unaligned_le32((u32)length, file + AT_LENGTH);
	put_unaligned_le32(0, file + AT_RESERVED);
	put_unaligned_le32(checksum_of(file, AT_PAYLOAD + length), file + AT_CHECKSUM);
	return AT_PAYLOAD + length;
}
