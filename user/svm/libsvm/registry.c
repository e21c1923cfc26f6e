// SPDX-License-Identifier: GPL-2.0
#include <pthread.h>
#include <search.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "svm/libsvm/registry.h"

struct known_model {
	uintptr_t key;
	struct libsvm_transposed *_Atomic transposed;
	int nr_vectors;
	struct libsvm_node *vectors[]; /* as the model had them when it was made */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *entries; /* a tree of tsearch(), guarded by the lock */

static void take_lock(void)
{
	pthread_mutex_lock(&lock);
}

static void drop_lock(void)
{
	pthread_mutex_unlock(&lock);
}

/* A child must not inherit the lock from a thread that it does not have. */
__attribute__((constructor)) static void watch_for_forks(void)
{
	pthread_atfork(take_lock, drop_lock, drop_lock);
}

/* Each argument is an entry, or only a key. */
static int compare_keys(const void *a, const void *b)
{
	uintptr_t x = *(const uintptr_t *)a, y = *(const uintptr_t *)b;

	return (x > y) - (x < y);
}

static struct known_model *find(const struct libsvm_model *model, bool remove)
{
	uintptr_t key = (uintptr_t)model->vectors;
	struct known_model **found, *entry;

	take_lock();
	found = tfind(&key, &entries, compare_keys);
	entry = found ? *found : NULL;
	if (entry && remove)
		tdelete(&key, &entries, compare_keys);
	drop_lock();
	return entry;
}

static size_t pointer_bytes(const struct libsvm_model *model)
{
	return model->nr_vectors * sizeof(struct libsvm_node *);
}

void libsvm_register_model(const struct libsvm_model *model)
{
	struct known_model *entry = calloc(1, sizeof(*entry) + pointer_bytes(model));

	/* The program may have freed an earlier model at this address by itself. */
	libsvm_unregister_model(model);
	if (!entry)
		return;
	entry->key = (uintptr_t)model->vectors;
	entry->nr_vectors = model->nr_vectors;
	memcpy(entry->vectors, model->vectors, pointer_bytes(model));
	take_lock();
	if (!tsearch(entry, &entries, compare_keys))
		free(entry);
	drop_lock();
}

void libsvm_unregister_model(const struct libsvm_model *model)
{
	struct known_model *entry = find(model, true);

	if (entry)
		libsvm_transposed_destroy(entry->transposed);
	free(entry);
}

const struct libsvm_transposed *libsvm_find_transposed(const struct libsvm_model *model)
{
	struct known_model *entry = find(model, false);
	struct libsvm_transposed *transposed, *made;

	if (!entry || entry->nr_vectors != model->nr_vectors ||
	    memcmp(entry->vectors, model->vectors, pointer_bytes(model)) != 0)
		return NULL;
	transposed = entry->transposed;
	if (transposed)
		return transposed;
	/* Several threads may get here at once. The first to finish wins. */
	made = libsvm_transpose(model);
	if (atomic_compare_exchange_strong(&entry->transposed, &transposed, made))
		return made;
	libsvm_transposed_destroy(made);
	return transposed;
}
