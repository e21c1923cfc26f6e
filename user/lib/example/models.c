// SPDX-License-Identifier: GPL-2.0
/*
 * A server has 1,000 predictive models of different sizes and memory for about
 * a tenth of them. This shows how often each policy has the model that a
 * request needs, while the popular models slowly change.
 *
 *	cc models.c $(pkg-config --cflags --libs mlcache)
 */
#include <mlcache.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MODELS 1000
#define REQUESTS 100000

static void unload(const struct mlcache_object *object, enum mlcache_reason reason, void *context)
{
	free(object->value);
}

/* Returns the prediction, or -1 if the model could not be loaded. */
static int serve(struct mlcache *cache, uint64_t id)
{
	const struct mlcache_object *object = mlcache_get(cache, id);
	size_t size = 1024 * (1 + id % 19);
	unsigned char *model;
	int prediction;

	if (object) {
		/* The pin keeps the model in memory, whatever other threads do. */
		prediction = *(unsigned char *)object->value;
		mlcache_unpin(cache, object);
		return prediction;
	}

	model = malloc(size);
	if (!model)
		return -1;
	memset(model, id % 256, size);
	prediction = *model;
	if (mlcache_put(cache, id, model, size, NULL))
		free(model); /* not admitted, so it is still ours */
	return prediction;
}

static int try_policy(const char *policy)
{
	struct mlcache_options options = {
		.budget = 1 << 20,
		.max_objects = 200,
		.policy = policy,
		.release = unload,
	};
	struct mlcache_stats stats;
	struct mlcache *cache;
	int error = mlcache_create(&options, &cache);

	if (error) {
		fprintf(stderr, "%s: %s\n", policy, strerror(-error));
		return error;
	}
	srand48(1);
	for (int i = 0; i < REQUESTS && !error; i++) {
		double draw = drand48();
		uint64_t rank = draw * draw * draw * draw * MODELS;

		error = serve(cache, (rank + MODELS - i / 5000) % MODELS) < 0;
	}
	mlcache_get_stats(cache, &stats);
	printf("%-10s %.1f%% hits\n", policy, 100.0 * stats.hits / (stats.hits + stats.misses));
	mlcache_destroy(cache);
	return error;
}

int main(void)
{
	for (unsigned int i = 0; mlcache_policy_name(i); i++) {
		if (try_policy(mlcache_policy_name(i)))
			return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}
