// SPDX-License-Identifier: GPL-2.0
/*
 * The payload of a forecast model file. All numbers are little-endian.
 *
 *   0  4  version
 *   4  4  samples learned from
 *   8     for each row and each of its bins: the stored weight (2), the errors (2)
 */
#include "core/bytes.h"
#include "policy/forecast/model.h"

#define VERSION 1

enum {
	AT_SAMPLES = 4,
	AT_ROWS = 8,
	CELL_BYTES = 4,
	BYTES = AT_ROWS + FC_ROWS * FC_BINS * CELL_BYTES
};

static const char *decode(void *data, const u8 *payload, size_t bytes)
{
	struct fc_model *model = data;

	if (bytes >= AT_SAMPLES && mlc_get_le32(payload) != VERSION)
		return "unknown version of the forecast model";
	if (bytes != BYTES)
		return "wrong length for a forecast model";
	model->samples = mlc_get_le32(payload + AT_SAMPLES);
	payload += AT_ROWS;
	for (struct fc_row *row = model->rows; row < model->rows + FC_ROWS; row++) {
		for (u32 bin = 0; bin < FC_BINS; bin++, payload += CELL_BYTES) {
			row->weights.of[bin] = mlc_get_le16(payload);
			row->errors[bin] = mlc_get_le16(payload + 2);
			if (row->weights.of[bin] > FC_MAX_WEIGHT)
				return "a weight is out of range";
		}
	}
	return NULL;
}

/* The model may be learning meanwhile. */
static size_t encode(const void *data, u8 *payload)
{
	const struct fc_model *model = data;

	mlc_put_le32(payload, VERSION);
	mlc_put_le32(payload + AT_SAMPLES, READ_ONCE(model->samples));
	payload += AT_ROWS;
	for (const struct fc_row *row = model->rows; row < model->rows + FC_ROWS; row++) {
		for (u32 bin = 0; bin < FC_BINS; bin++, payload += CELL_BYTES) {
			mlc_put_le16(payload, READ_ONCE(row->weights.of[bin]));
			mlc_put_le16(payload + 2, READ_ONCE(row->errors[bin]));
		}
	}
	return BYTES;
}

const struct mlc_model_ops fc_model_ops = {
	.data_size = sizeof(struct fc_model),
	.max_payload = BYTES,
	.blank = fc_model_blank,
	.decode = decode,
	.encode = encode,
};
