// SPDX-License-Identifier: GPL-2.0
#include <stddef.h>
#include <strings.h>

#include "svm/kernels/simd.h"
#include "util/report.h"

const struct svm_simd *const svm_simds[] = {
#ifdef __x86_64__
	&svm_simd_avx512,
	&svm_simd_avx2,
#endif
	&svm_simd_portable,
	NULL,
};

static const struct svm_simd *chosen;

const struct svm_simd *svm_simd(void)
{
	if (chosen)
		return chosen;
	for (size_t i = 0; svm_simds[i]; i++) {
		if (svm_simds[i]->usable())
			return svm_simds[i];
	}
	return &svm_simd_portable;
}

int svm_simd_choose(const char *name)
{
	for (size_t i = 0; svm_simds[i]; i++) {
		if (!strcasecmp(name, svm_simds[i]->name) && svm_simds[i]->usable()) {
			chosen = svm_simds[i];
			return 0;
		}
	}
	return report_error("this CPU has no instruction set '%s'; its best is %s", name,
			    svm_simd()->name);
}
