// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "trace/files.h"
#include "trace/trace.h"
#include "util/output.h"
#include "util/report.h"

#define MARK ".blktrace"

/* The length of BASE if @name is BASE.blktrace.N, perhaps compressed, or else 0. */
static size_t base_length(const char *name)
{
	static const char *const endings[] = { "", ".gz", ".xz", ".zst", ".bz2" };

	for (const char *at = name; (at = strstr(at, MARK ".")); at++) {
		const char *number = at + strlen(MARK ".");
		size_t digits = strspn(number, "0123456789");

		for (size_t i = 0; digits && i < ARRAY_SIZE(endings); i++)
			if (!strcmp(number + digits, endings[i]))
				return (size_t)(at - name);
	}
	return 0;
}

bool trace_is_cpu_file(const char *path)
{
	return base_length(path);
}

static void add_path(struct trace_files *files, const char *path)
{
	files->paths = xreallocarray(files->paths, files->count + 1, sizeof(char *));
	files->paths[files->count++] = xstrdup(path);
}

/* A compressed copy beside a CPU's file holds the same events, and must not count again. */
static bool has_cpu_file(const struct trace_files *files, const char *path)
{
	size_t length = base_length(path) + strlen(MARK ".");
	struct stat wanted, other;

	length += strspn(path + length, "0123456789");
	if (stat(path, &wanted))
		return false;
	for (size_t i = 0; i < files->count; i++) {
		const char *known = files->paths[i];

		if (!strncmp(known, path, length) && (!known[length] || known[length] == '.'))
			return true;
		if (!stat(known, &other) && other.st_dev == wanted.st_dev &&
		    other.st_ino == wanted.st_ino)
			return true;
	}
	return false;
}

/* Adds the CPUs' files in @folder that have this base, or any base if it is empty. */
static bool add_cpu_files(struct trace_files *files, const char *folder, const char *base)
{
	struct dirent **entries;
	int count = scandir(*folder ? folder : ".", &entries, NULL, versionsort);
	bool found = false;

	for (int i = 0; i < count; i++) {
		const char *name = entries[i]->d_name;
		size_t length = base_length(name);
		char path[PATH_MAX + NAME_MAX + 2];

		if (length &&
		    (!*base || (length == strlen(base) && !strncmp(name, base, length)))) {
			snprintf(path, sizeof(path), "%s%s", folder, name);
			if (!has_cpu_file(files, path))
				add_path(files, path);
			found = true;
		}
		free(entries[i]);
	}
	if (count >= 0)
		free(entries);
	return found;
}

static bool add_set(struct trace_files *files, const char *path)
{
	const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
	char folder[PATH_MAX + 1], base[NAME_MAX + 1];
	size_t length = strlen(name);
	struct stat status;
	bool exists = !stat(path, &status);

	if (exists && S_ISDIR(status.st_mode)) {
		snprintf(folder, sizeof(folder), "%s%s", path, length ? "/" : "");
		return add_cpu_files(files, folder, "");
	}
	if (exists)
		length = base_length(name);
	else if (length > strlen(MARK) && !strcmp(name + length - strlen(MARK), MARK))
		length -= strlen(MARK);
	snprintf(folder, sizeof(folder), "%.*s", (int)(name - path), path);
	snprintf(base, sizeof(base), "%.*s", (int)length, name);
	return length && add_cpu_files(files, folder, base);
}

void trace_files_find(struct trace_files *files, char *const *names, size_t count)
{
	*files = (struct trace_files){ 0 };
	for (size_t i = 0; i < count; i++)
		if (!strcmp(names[i], "-") || !add_set(files, names[i]))
			add_path(files, names[i]);
}

void trace_files_free(struct trace_files *files)
{
	while (files->count)
		free(files->paths[--files->count]);
	free(files->paths);
}

bool trace_would_be_destroyed(char *const *names, size_t count, const char *output)
{
	struct trace_files files;
	bool destroyed = false;

	trace_files_find(&files, names, count);
	for (size_t i = 0; i < files.count; i++)
		destroyed |= output_would_destroy(output, files.paths[i]);
	trace_files_free(&files);
	return destroyed;
}
