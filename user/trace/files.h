/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The files that a user means by some names.
 *
 * blktrace writes BASE.blktrace.N for each CPU, and none of them is a trace by
 * itself. So the base name, the folder, or any one of them stands for them all.
 */
#ifndef MLC_TRACE_FILES_H
#define MLC_TRACE_FILES_H

#include <stdbool.h>
#include <stddef.h>

struct trace_files {
	char **paths;
	size_t count;
};

/* A name that stands for no others is kept as it is, whether there is such a file or not. */
void trace_files_find(struct trace_files *files, char *const *names, size_t count);
void trace_files_free(struct trace_files *files);

bool trace_is_cpu_file(const char *path);

#endif
