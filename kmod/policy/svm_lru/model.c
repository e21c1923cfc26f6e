// SPDX-License-Identifier: GPL-2.0
/*
 * The payload of an svm-lru model file, in little-endian 32-bit words.
 *
 *   0  kernel
 *   4  guard
 *   8  horizon
 *  12  untrained: nothing
 *      linear: the bias, then a weight for each level of each feature, all signed
 *      others: a bit for each cell, from the low bit of the first byte
 */
#include <linux/string.h>
#include <linux/unaligned.h>

#include "policy/svm_lru/model.h"
#include "policy/svm_lru/order.h"

enum { AT_KERNEL = 0, AT_GUARD = 4, AT_HORIZON = 8, AT_BODY = 12, AT_WEIGHTS = 16 };

#define TABLE_PAYLOAD (AT_BODY + MLC_NR_CELLS / 8)

static size_t payload_bytes(u32 kernel)
{
	if (kernel == SVM_LRU_UNTRAINED)
		return AT_BODY;
	return kernel == SVM_LRU_LINEAR ? AT_WEIGHTS + 4 * MLC_NR_LEVELS : TABLE_PAYLOAD;
}

static bool linear_class(const struct svm_lru_model *model, u32 cell)
{
	const s32 *weights = model->weights;
	u8 levels[MLC_NR_FEATURES];
	s64 sum = model->bias;

	mlc_cell_levels(cell, levels);
	for (u32 i = 0; i < MLC_NR_FEATURES; i++) {
		sum += weights[levels[i]];
		weights += mlc_feature_levels[i];
	}
	return sum > 0;
}

void svm_lru_model_finish(struct svm_lru_model *model)
{
	if (model->kernel == SVM_LRU_LINEAR) {
		memset(model->table, 0, sizeof(model->table));
		for (u32 cell = 0; cell < MLC_NR_CELLS; cell++)
			if (linear_class(model, cell))
				svm_lru_model_set_reused(model, cell);
	}
	model->reused_cells = 0;
	for (u32 cell = 0; cell < MLC_NR_CELLS; cell++)
		model->reused_cells += svm_lru_model_reused(model, cell);
}

static const char *svm_lru_decode(void *data, const u8 *payload, size_t bytes)
{
	struct svm_lru_model *model = data;

	if (bytes < AT_BODY)
		return "svm-lru payload is too short";
	model->kernel = get_unaligned_le32(payload + AT_KERNEL);
	model->guard = get_unaligned_le32(payload + AT_GUARD);
	model->horizon = get_unaligned_le32(payload + AT_HORIZON);
	if (model->kernel >= SVM_LRU_NR_KERNELS)
		return "unknown SVM kernel";
	if (model->guard > SVM_LRU_MAX_GUARD)
		return "guard is above 1024";
	if (bytes != payload_bytes(model->kernel))
		return "svm-lru payload has the wrong length for its kernel";

	if (model->kernel == SVM_LRU_LINEAR) {
		model->bias = (s32)get_unaligned_le32(payload + AT_BODY);
		for (size_t i = 0; i < MLC_NR_LEVELS; i++)
			model->weights[i] = (s32)get_unaligned_le32(payload + AT_WEIGHTS + 4 * i);
	} else {
		memcpy(model->table, payload + AT_BODY, bytes - AT_BODY);
	}
	svm_lru_model_finish(model);
	return NULL;
}

static size_t svm_lru_encode(const void *data, u8 *payload)
{
	const struct svm_lru_model *model = data;
	size_t bytes = payload_bytes(model->kernel);

	put_unaligned_le32(model->kernel, payload + AT_KERNEL);
	put_unaligned_le32(model->guard, payload + AT_GUARD);
	put_unaligned_le32(model->horizon, payload + AT_HORIZON);
	if (model->kernel == SVM_LRU_LINEAR) {
		put_unaligned_le32((u32)model->bias, payload + AT_BODY);
		for (size_t i = 0; i < MLC_NR_LEVELS; i++)
			put_unaligned_le32((u32)model->weights[i], payload + AT_WEIGHTS + 4 * i);
	} else {
		memcpy(payload + AT_BODY, model->table, bytes - AT_BODY);
	}
	return bytes;
}

const struct mlc_model_ops svm_lru_model_ops = {
	.data_size = sizeof(struct svm_lru_model),
	.max_payload = TABLE_PAYLOAD,
	.decode = svm_lru_decode,
	.encode = svm_lru_encode,
};
