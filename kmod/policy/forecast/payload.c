// SPDX-License-Identifier: GPL-2.0
/*
 * The payload of a forecast model file. All numbers are little-endian.
 *
 *   0  4  version
 *   4  4  samples learned from
 *   8     the rows that training has changed, in rising order:
 *         the row's number (2), then for each bin the stored weight (2) and the errors (2)
 */
#include <linux/unaligned.h>

#include "policy/forecast/model.h"

#define VERSION 1

enum {
	AT_SAMPLES = 4,
	AT_ROWS = 8,
	AT_CELLS = 2,
	CELL_BYTES = 4,
	ROW_BYTES = AT_CELLS + FC_BINS * CELL_BYTES
};

static const char *decode_row(struct fc_row *row, const u8 *cell)
{
	for (u32 bin = 0; bin < FC_BINS; bin++, cell += CELL_BYTES) {
		row->weights.of[bin] = get_unaligned_le16(cell);
		row->errors[bin] = get_unaligned_le16(cell + 2);
		if (row->weights.of[bin] > FC_MAX_WEIGHT)
			return "a weight is out of range";
	}
	return NULL;
}

static const char *decode(void *data, const u8 *payload, size_t bytes)
{
	struct fc_model *model = data;
	const char *why = NULL;
	u32 least = 0;

	if (bytes >= AT_SAMPLES && get_unaligned_le32(payload) != VERSION)
		return "unknown version of the forecast model";
	if (bytes < AT_ROWS || (bytes - AT_ROWS) % ROW_BYTES)
		return "wrong length for a forecast model";
	model->samples = get_unaligned_le32(payload + AT_SAMPLES);
	for (size_t at = AT_ROWS; at < bytes && !why; at += ROW_BYTES) {
		u32 row = get_unaligned_le16(payload + at);

		if (row < least || row >= FC_ROWS)
			return "a row is out of order or out of range";
		why = decode_row(&model->rows[row], payload + at + AT_CELLS);
		least = row + 1;
	}
	return why;
}

/* Returns false if the row is as in a blank model. */
static bool encode_row(const struct fc_model *model, u32 row, u8 *cell)
{
	bool trained = false;

	for (u32 bin = 0; bin < FC_BINS; bin++, cell += CELL_BYTES) {
		u16 weight = READ_ONCE(model->rows[row].weights.of[bin]);
		u16 errors = READ_ONCE(model->rows[row].errors[bin]);

		put_unaligned_le16(weight, cell);
		put_unaligned_le16(errors, cell + 2);
		trained |= errors || weight != fc_blank_weight(row, bin);
	}
	return trained;
}

/* The model may learn while this runs, so each word is read just once. */
static size_t encode(const void *data, u8 *payload)
{
	const struct fc_model *model = data;
	size_t at = AT_ROWS;

	put_unaligned_le32(VERSION, payload);
	put_unaligned_le32(READ_ONCE(model->samples), payload + AT_SAMPLES);
	for (u32 row = 0; row < FC_ROWS; row++) {
		put_unaligned_le16((u16)row, payload + at);
		if (encode_row(model, row, payload + at + AT_CELLS))
			at += ROW_BYTES;
	}
	return at;
}

const struct mlc_model_ops fc_model_ops = {
	.data_size = sizeof(struct fc_model),
	.max_payload = AT_ROWS + FC_ROWS * ROW_BYTES,
	.blank = fc_model_blank,
	.decode = decode,
	.encode = encode,
};
