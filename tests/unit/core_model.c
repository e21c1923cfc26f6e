// SPDX-License-Identifier: GPL-2.0
/* The model file's envelope. Each policy's payload has tests of its own. */
#include <errno.h>
#include <linux/unaligned.h>
#include <string.h>

#include "core/model.h"
#include "seeded.h"

static size_t encode_toy(const void *data, u8 *payload)
{
	memcpy(payload, "abc", 3);
	return 3;
}

static const struct mlc_model_ops toy_ops = { .max_payload = 3, .encode = encode_toy };
static const struct mlc_policy toy = { .name = "toy", .model = &toy_ops };

/* The checksum is from zlib. */
static const u8 toy_file[] = "MLCMODEL\x1d\x28\x12\x0b\1\0\0\0"
			     "toy\0\0\0\0\0\0\0\0\0\0\0\0\0"
			     "\2\0\0\0\1\0\0\0\3\0\0\0\0\0\0\0abc";

#define TOY_BYTES (sizeof(toy_file) - 1)

/* From a buffer of the exact size, so that the sanitizer sees any read past it. */
static const char *refusal_of(const u8 *file, size_t bytes)
{
	struct mlc_model *model = NULL;
	u8 *copy = malloc(bytes);
	const char *why;

	memcpy(copy, file, bytes);
	assert_int_equal(mlc_model_decode(copy, bytes, &model, &why), -EINVAL);
	assert_null(model);
	free(copy);
	return why;
}

static void a_file_has_the_documented_bytes(void **state)
{
	struct mlc_model *model = mlc_model_create(&toy);
	u8 file[TOY_BYTES];

	model->trained_blocks = (1ULL << 32) + 2;
	assert_int_equal(mlc_model_max_bytes(&toy), TOY_BYTES);
	assert_int_equal(mlc_model_encode(model, file), TOY_BYTES);
	assert_memory_equal(file, toy_file, TOY_BYTES);
	mlc_model_destroy(model);
}

static void a_sound_file_for_an_unknown_policy_is_refused(void **state)
{
	assert_string_equal(refusal_of(toy_file, TOY_BYTES), "made for an unknown policy");
}

static void a_file_of_the_wrong_length_is_refused(void **state)
{
	u8 *large = calloc(1, MLC_MODEL_MAX_BYTES + 1);

	for (size_t bytes = 1; bytes < TOY_BYTES; bytes++)
		assert_string_equal(refusal_of(toy_file, bytes),
				    bytes < 8 ? "not an mlcache model" : "truncated");
	memcpy(large, toy_file, TOY_BYTES);
	assert_string_equal(refusal_of(large, TOY_BYTES + 1), "data after the end of the model");
	assert_string_equal(refusal_of(large, MLC_MODEL_MAX_BYTES + 1),
			    "larger than the limit of 4 MiB");
	free(large);
}

static void any_flipped_bit_is_noticed(void **state)
{
	for (size_t bit = 0; bit < 8 * TOY_BYTES; bit++) {
		size_t at = bit / 8;
		u8 file[TOY_BYTES];
		const char *why;

		memcpy(file, toy_file, TOY_BYTES);
		file[at] ^= (u8)(1 << bit % 8);
		why = refusal_of(file, TOY_BYTES);
		if (at < 8)
			assert_string_equal(why, "not an mlcache model");
		else if (at >= 12 && at < 16)
			assert_string_equal(why, "unknown format version");
		else if (at >= 40 && at < 44)
			assert_string_not_equal(why, "made for an unknown policy");
		else
			assert_string_equal(why, "wrong checksum");
	}
}

static void expect_round_trip(const struct mlc_policy *policy)
{
	struct mlc_model *blank = mlc_model_create(policy);
	u8 *first = malloc(mlc_model_max_bytes(policy));
	u8 *second = malloc(mlc_model_max_bytes(policy));
	struct mlc_model *decoded;
	const char *why;
	size_t bytes;

	blank->trained_blocks = 1234;
	bytes = mlc_model_encode(blank, first);
	assert_int_equal(mlc_model_decode(first, bytes, &decoded, &why), 0);
	assert_ptr_equal(decoded->policy, policy);
	assert_int_equal(decoded->trained_blocks, 1234);
	assert_int_equal(decoded->file_bytes, bytes);
	assert_int_equal(decoded->checksum, get_unaligned_le32(first + 8));
	assert_int_equal(mlc_model_encode(decoded, second), bytes);
	assert_memory_equal(first, second, bytes);
	mlc_model_destroy(decoded);
	mlc_model_destroy(blank);
	free(second);
	free(first);
}

static void every_trainable_policy_reads_back_its_blank_model(void **state)
{
	u32 trainable = 0;

	for (u32 i = 0; mlc_policies[i]; i++) {
		if (mlc_policies[i]->model) {
			expect_round_trip(mlc_policies[i]);
			trainable++;
		}
	}
	if (!trainable)
		skip();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_file_has_the_documented_bytes),
		cmocka_unit_test(a_sound_file_for_an_unknown_policy_is_refused),
		cmocka_unit_test(a_file_of_the_wrong_length_is_refused),
		cmocka_unit_test(any_flipped_bit_is_noticed),
		cmocka_unit_test(every_trainable_policy_reads_back_its_blank_model),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
