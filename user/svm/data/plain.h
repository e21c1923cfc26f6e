/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading the plain lines of LIBSVM's format on all threads. A plain line is
 * blank, or has a label and then INDEX:VALUE pairs with rising indices, and ends
 * in LF or CRLF. Nearly every large file has no others.
 *
 * The file is taken a window at a time. A window with any other line is left to
 * the ordinary reader, which alone knows the rest of the format and reports faults.
 */
#ifndef MLC_SVM_PLAIN_H
#define MLC_SVM_PLAIN_H

#include "svm/data/samples.h"

/*
 * Adds samples until the input ends or a window is not plain. Returns how many
 * bytes the caller should read by itself before it calls again, or -1.
 */
ssize_t svm_read_plain(struct svm_reader *reader);

#endif
