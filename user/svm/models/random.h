/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The sequence of the GNU C library's rand() when it is not seeded. LIBSVM draws
 * its folds from that, so with it cross-validation and probabilities come out as
 * LIBSVM's do. Unlike the library's, this state can be copied for another thread.
 */
#ifndef MLC_SVM_RANDOM_H
#define MLC_SVM_RANDOM_H

#include <linux/types.h>

#define SVM_RANDOM_LAG 31

struct svm_random {
	u32 words[SVM_RANDOM_LAG];
	u32 at;
	const u32 *drawn; /* if set, the numbers are taken from this array instead */
};

static inline u32 svm_random_next(struct svm_random *random)
{
	u32 *word = &random->words[(random->at + 3) % SVM_RANDOM_LAG];

	if (random->drawn)
		return *random->drawn++;
	*word += random->words[random->at];
	random->at = (random->at + 1) % SVM_RANDOM_LAG;
	return *word >> 1;
}

static inline void svm_random_skip(struct svm_random *random, u64 count)
{
	while (count--)
		svm_random_next(random);
}

static inline void svm_random_init(struct svm_random *random)
{
	*random = (struct svm_random){ .words = { 1 } };
	for (u32 i = 1; i < SVM_RANDOM_LAG; i++)
		random->words[i] = 16807ULL * random->words[i - 1] % 2147483647;
	svm_random_skip(random, 10 * SVM_RANDOM_LAG);
}

/* Draws @count numbers. */
static inline void svm_shuffle(struct svm_random *random, u32 *values, u32 count)
{
	for (u32 i = 0; i < count; i++) {
		u32 other = i + svm_random_next(random) % (count - i);
		u32 value = values[other];

		values[other] = values[i];
		values[i] = value;
	}
}

#endif
