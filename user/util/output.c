// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <linux/kernel.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/output.h"
#include "util/report.h"

#define NAME_TRIES 100

struct output {
	struct output *next;
	FILE *stream;
	char *path; /* as the user gave it */
	char *target; /* with links resolved; NULL if written directly */
	char *directory;
	char temporary[PATH_MAX];
	volatile sig_atomic_t named; /* @temporary exists */
};

static struct output *open_outputs;

static void remove_temporaries(void)
{
	for (const struct output *output = open_outputs; output; output = output->next)
		if (output->named)
			unlink(output->temporary);
}

static void die_cleanly(int number)
{
	remove_temporaries();
	raise(number);
}

/* Takes only the signals that the program has no use for. */
static void install_cleanup(void)
{
	static const int fatal[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE };
	const struct sigaction action = { .sa_handler = die_cleanly, .sa_flags = SA_RESETHAND };
	static bool installed;

	if (installed)
		return;
	installed = true;
	atexit(remove_temporaries);
	signal(SIGXFSZ, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++) {
		struct sigaction old;

		if (!sigaction(fatal[i], NULL, &old) && old.sa_handler == SIG_DFL)
			sigaction(fatal[i], &action, NULL);
	}
}

/* Gives the nameless file @fd a temporary name, or creates a file if @fd is negative. */
static int take_name(struct output *output, int fd)
{
	char self[32];
	int result = -1;

	snprintf(self, sizeof(self), "/proc/self/fd/%d", fd);
	for (int attempt = 0; attempt < NAME_TRIES; attempt++) {
		snprintf(output->temporary, sizeof(output->temporary), "%s/.mlcache-%d-%d",
			 output->directory, getpid(), attempt);
		if (fd < 0)
			result = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
				      0666);
		else
			result = linkat(AT_FDCWD, self, AT_FDCWD, output->temporary,
					AT_SYMLINK_FOLLOW);
		if (result >= 0 || errno != EEXIST)
			break;
	}
	output->named = result >= 0;
	return result;
}

/* @old describes the file to be replaced, if there is one. */
static int open_replacement(struct output *output, const struct stat *old)
{
	char *copy;
	int fd = -1;

	if (old && access(output->path, W_OK))
		return -1;
	output->target = old ? realpath(output->path, NULL) : xstrdup(output->path);
	if (!output->target)
		return -1;
	copy = xstrdup(output->target);
	output->directory = xstrdup(dirname(copy));
	free(copy);

	if (!access("/proc/self/fd", X_OK))
		fd = open(output->directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
	if (fd < 0)
		fd = take_name(output, -1);
	/* Some file systems have no modes, and the data matters more. */
	if (fd >= 0 && old)
		fchmod(fd, old->st_mode & 0777);
	return fd;
}

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool output_would_destroy(const char *path, const char *input)
{
	struct stat old, source;

	/* A terminal or a pipe may well be both, and loses nothing. */
	if (!strcmp(path, "-") || stat(path, &old) ||
	    !(S_ISREG(old.st_mode) || S_ISBLK(old.st_mode)))
		return false;
	if (strcmp(input, "-") ? stat(input, &source) : fstat(STDIN_FILENO, &source))
		return false;
	return same_file(&old, &source);
}

static bool is_open_as(const struct stat *file, int fd)
{
	struct stat other;

	return !fstat(fd, &other) && same_file(file, &other);
}

static int open_descriptor(struct output *output)
{
	const char *path = output->path;
	struct stat old;

	if (!strcmp(path, "-"))
		return dup(STDOUT_FILENO);
	if (stat(path, &old)) {
		if (errno != ENOENT || !*path || path[strlen(path) - 1] == '/')
			return -1;
		return open_replacement(output, NULL);
	}
	/* /dev/stdout may lead to a regular file, which the shell has opened already. */
	for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++)
		if (is_open_as(&old, fd))
			return dup(fd);
	if (!S_ISREG(old.st_mode))
		return open(path, O_WRONLY | O_CLOEXEC);
	return open_replacement(output, &old);
}

struct output *output_open(const char *path)
{
	struct output *output = xcalloc(1, sizeof(*output));
	int fd;

	install_cleanup();
	output->path = xstrdup(path);
	output->next = open_outputs;
	open_outputs = output;

	fd = open_descriptor(output);
	if (fd >= 0)
		output->stream = fdopen(fd, "w");
	if (output->stream)
		return output;
	report_error("cannot write %s: %s", path, strerror(errno));
	if (fd >= 0)
		close(fd);
	output_abort(output);
	return NULL;
}

FILE *output_stream(const struct output *output)
{
	return output->stream;
}

/* Returns 0 or an errno. A write that failed earlier has left its cause in errno. */
static int flush_stream(FILE *stream)
{
	if (fflush(stream) || ferror(stream))
		return errno ? errno : EIO;
	return 0;
}

static int publish(struct output *output)
{
	int fd = fileno(output->stream);

	if ((fsync(fd) && errno != EINVAL) || (!output->named && take_name(output, fd)) ||
	    rename(output->temporary, output->target))
		return errno;
	output->named = false;
	return 0;
}

int output_commit(struct output *output)
{
	int error = flush_stream(output->stream);

	if (!error && output->target)
		error = publish(output);
	if (error)
		report_error("cannot write %s: %s", output->path, strerror(error));
	output_abort(output);
	return error ? -1 : 0;
}

void output_abort(struct output *output)
{
	struct output **link = &open_outputs;

	if (!output)
		return;
	if (output->stream)
		fclose(output->stream);
	if (output->named)
		unlink(output->temporary);
	while (*link != output)
		link = &(*link)->next;
	*link = output->next;
	free(output->directory);
	free(output->target);
	free(output->path);
	free(output);
}

int output_flush_stdout(void)
{
	int error = flush_stream(stdout);

	if (!error)
		return 0;
	clearerr(stdout);
	return report_error("cannot write standard output: %s", strerror(error));
}
