/* SPDX-License-Identifier: GPL-2.0 */
/* All the library's output goes to the function that the program has set. */
#ifndef MLC_LIBSVM_PRINT_H
#define MLC_LIBSVM_PRINT_H

void libsvm_print(const char *text);

#endif
