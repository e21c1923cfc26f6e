// SPDX-License-Identifier: GPL-2.0
/*
 * The linker's --wrap option (see mk/libsvm.mk) sends the trainer's uses of the allocator, of exit()
 * and of svm_run_team() here. Each call keeps the set of blocks that it has allocated. In place of
 * exiting, a thread jumps back to where it joined the call.
 */
#include <errno.h>
#include <linux/kernel.h>
#include <locale.h>
#include <pthread.h>
#include <search.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "svm/libsvm/call.h"
#include "svm/parallel.h"
#include "util/report.h"

#define MAX_THREADS 1024U

struct call {
	pthread_mutex_t lock; /* guards @blocks */
	void *blocks; /* a tree of tsearch() */
	locale_t locale;
	atomic_bool abandoned;
	u32 threads; /* that a team may have; 0 until one is needed */
};

/* A thread's part in a call. */
struct frame {
	struct call *call;
	jmp_buf start;
};

struct team {
	struct call *call;
	svm_step *step;
	void *context;
};

static __thread struct frame *frame;

/* OpenMP's threads do not survive a fork, and a child would wait for them for ever. */
static atomic_bool had_team, lost_team;

/* The linker's names for a function itself, and for what its callers get instead. */
#define REAL(name) __asm__("__real_" #name)
#define WRAPPED(name) __asm__("__wrap_" #name)

void *real_malloc(size_t bytes) REAL(malloc);
void *real_calloc(size_t count, size_t size) REAL(calloc);
void *real_aligned_alloc(size_t alignment, size_t bytes) REAL(aligned_alloc);
int real_posix_memalign(void **block, size_t alignment, size_t bytes) REAL(posix_memalign);
void *real_reallocarray(void *block, size_t count, size_t size) REAL(reallocarray);
void real_free(void *block) REAL(free);
void real_svm_run_team(u32 threads, u32 count, svm_step *step, void *context) REAL(svm_run_team);

void *wrapped_malloc(size_t bytes) WRAPPED(malloc);
void *wrapped_calloc(size_t count, size_t size) WRAPPED(calloc);
void *wrapped_aligned_alloc(size_t alignment, size_t bytes) WRAPPED(aligned_alloc);
int wrapped_posix_memalign(void **block, size_t alignment, size_t bytes) WRAPPED(posix_memalign);
void *wrapped_realloc(void *block, size_t bytes) WRAPPED(realloc);
void *wrapped_reallocarray(void *block, size_t count, size_t size) WRAPPED(reallocarray);
void wrapped_free(void *block) WRAPPED(free);
void wrapped_exit(int status) WRAPPED(exit);
void wrapped_svm_run_team(u32 threads, u32 count, svm_step *step, void *context)
	WRAPPED(svm_run_team);

static int compare_addresses(const void *a, const void *b)
{
	return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

/* Adds @block to those of this thread's call, if any. Returns false if memory is short. */
static bool remember(void *block)
{
	bool remembered;

	if (!frame || !block)
		return true;
	pthread_mutex_lock(&frame->call->lock);
	remembered = tsearch(block, &frame->call->blocks, compare_addresses);
	pthread_mutex_unlock(&frame->call->lock);
	return remembered;
}

static void forget(void *block)
{
	if (!frame || !block)
		return;
	pthread_mutex_lock(&frame->call->lock);
	tdelete(block, &frame->call->blocks, compare_addresses);
	pthread_mutex_unlock(&frame->call->lock);
}

/* Once one thread has given up, the others fail at their next allocation. */
static void *admit(void *block)
{
	if (!(frame && frame->call->abandoned) && remember(block))
		return block;
	real_free(block);
	return NULL;
}

void *wrapped_malloc(size_t bytes)
{
	return admit(real_malloc(bytes));
}

void *wrapped_calloc(size_t count, size_t size)
{
	return admit(real_calloc(count, size));
}

void *wrapped_aligned_alloc(size_t alignment, size_t bytes)
{
	return admit(real_aligned_alloc(alignment, bytes));
}

int wrapped_posix_memalign(void **block, size_t alignment, size_t bytes)
{
	int error = real_posix_memalign(block, alignment, bytes);

	return error ?: admit(*block) ? 0 : ENOMEM;
}

void *wrapped_reallocarray(void *block, size_t count, size_t size)
{
	void *moved;

	forget(block);
	moved = real_reallocarray(block, count, size);
	remember(moved || !count || !size ? moved : block);
	return moved;
}

void *wrapped_realloc(void *block, size_t bytes)
{
	return wrapped_reallocarray(block, bytes, 1);
}

void wrapped_free(void *block)
{
	forget(block);
	real_free(block);
}

__attribute__((noreturn)) static void abandon(void)
{
	frame->call->abandoned = true;
	longjmp(frame->start, 1);
}

void wrapped_exit(int status)
{
	abandon();
}

/* The library links these in place of the allocators of util/report.c. */
static void *checked(void *memory)
{
	if (!memory)
		abandon();
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return checked(calloc(count ?: 1, size));
}

void *xreallocarray(void *memory, size_t count, size_t size)
{
	return checked(reallocarray(memory, count ?: 1, size));
}

char *xstrdup(const char *text)
{
	size_t bytes = strlen(text) + 1;

	return memcpy(xcalloc(bytes, 1), text, bytes);
}

/* Runs one step of @team on this thread, as a part of the team's call. */
static void run_step(void *context, u32 index, u32 thread)
{
	const struct team *team = context;
	struct frame *outer = frame, here = { .call = team->call };
	locale_t locale = uselocale(team->call->locale);

	frame = &here;
	if (!team->call->abandoned && !setjmp(here.start))
		team->step(team->context, index, thread);
	frame = outer;
	uselocale(locale);
}

static void *do_nothing(void *context)
{
	return NULL;
}

/* OpenMP exits if it cannot start a thread, so this finds out first how many can be started. */
static u32 count_possible_threads(void)
{
	u32 wanted = min_t(u32, omp_get_max_threads(), MAX_THREADS), started = 0;
	pthread_t threads[MAX_THREADS];

	while (started + 1 < wanted && !pthread_create(&threads[started], NULL, do_nothing, NULL))
		started++;
	for (u32 i = 0; i < started; i++)
		pthread_join(threads[i], NULL);
	return started + 1;
}

static void note_fork(void)
{
	lost_team = had_team;
}

__attribute__((constructor)) static void watch_for_forks(void)
{
	pthread_atfork(NULL, NULL, note_fork);
}

void wrapped_svm_run_team(u32 threads, u32 count, svm_step *step, void *context)
{
	struct team team = { frame->call, step, context };

	if (!team.call->threads)
		team.call->threads = lost_team ? 1 : count_possible_threads();
	if (team.call->threads == 1) {
		svm_parallel(1, count, step, context);
		return;
	}
	had_team = true;
	real_svm_run_team(min(threads, team.call->threads), count, run_step, &team);
	if (team.call->abandoned)
		abandon();
}

struct work {
	int (*run)(void *context);
	void *context;
	int result;
};

static void run_work(void *context, u32 index, u32 thread)
{
	struct work *work = context;

	work->result = work->run(work->context);
}

static void keep_block(void *block)
{
}

int libsvm_call(int (*run)(void *context), void *context)
{
	struct call call = { .lock = PTHREAD_MUTEX_INITIALIZER,
			     .locale = newlocale(LC_ALL_MASK, "C", (locale_t)0) };
	struct work work = { run, context, -1 };

	if (!call.locale)
		return report_error("out of memory");
	run_step(&(struct team){ &call, run_work, &work }, 0, 0);
	tdestroy(call.blocks, call.abandoned ? real_free : keep_block);
	freelocale(call.locale);
	return call.abandoned ? report_error("out of memory") : work.result;
}
