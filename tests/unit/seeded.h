/* SPDX-License-Identifier: GPL-2.0 */
/* cmocka, and random numbers that repeat. SEED in the environment chooses another sequence. */
#ifndef MLC_TESTS_SEEDED_H
#define MLC_TESTS_SEEDED_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "lib/hash.h"

static u64 seeded_counter;

/* A group's setup. */
static inline int seeded_setup(void **state)
{
	const char *text = getenv("SEED");
	u64 seed = text ? strtoull(text, NULL, 0) : 1;

	print_message("SEED=%llu\n", seed);
	seeded_counter = seed << 40;
	return 0;
}

static inline u32 random_below(u32 limit)
{
	return mlc_hash_scale(mlc_hash(++seeded_counter), limit);
}

static inline bool one_in(u32 n)
{
	return !random_below(n);
}

#endif
