// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "policy/forecast/samples.h"

#define MIN_SAMPLES 2048 /* in all the shards together */
#define BLOCKS_PER_SAMPLE 16
#define BUCKETS_PER_SAMPLE 2U
#define GROUP 16U /* neighbouring blocks, which share a cache line of buckets */

/* A new model samples every miss. The interval grows by one with each this many samples. */
#define EAGER_SAMPLES 1024

/*
 * As a bin's queue nears a third of all the samples, it takes ever fewer from the bin before. That
 * frees samples for new accesses.
 */
#define QUEUE_SHARE 3

#define STEPS_PER_CALL 8U
#define LEARNING_PERIOD (FC_TURN / 128)

#define WAITING U8_MAX

struct fc_sample {
	u64 block;
	u32 time;
	u32 next; /* in its queue, or among the free */
	u32 chain; /* in its bucket */
	struct fc_rows rows;
	u8 returned; /* the bin in which the block returned, or WAITING */
};

int fc_samples_init(struct fc_samples *samples, struct mlc_cache *cache)
{
	u32 size = max_t(u32, MIN_SAMPLES / cache->shards + 1, cache->capacity / BLOCKS_PER_SAMPLE);

	samples->all = mlc_arena_alloc(&cache->arena, size + 1, sizeof(*samples->all));
	samples->buckets =
		mlc_arena_alloc(&cache->arena, size * BUCKETS_PER_SAMPLE + GROUP, sizeof(u32));
	if (!samples->all || !samples->buckets)
		return -ENOMEM;
	samples->size = size;
	samples->free = size;
	for (u32 id = 1; id <= size; id++)
		samples->all[id].next = id - 1;
	return 0;
}

static u32 draw(struct fc_samples *samples)
{
	return mlc_hash(++samples->random);
}

static u32 *bucket_of(const struct fc_samples *samples, u64 block)
{
	u32 first = mlc_hash_scale(mlc_hash(block / GROUP), samples->size * BUCKETS_PER_SAMPLE);

	return &samples->buckets[first + block % GROUP];
}

/* Takes the sample that waits for @block, if any, out of its bucket. */
static struct fc_sample *stop_waiting(struct fc_samples *samples, u64 block)
{
	for (u32 *link = bucket_of(samples, block); *link; link = &samples->all[*link].chain) {
		struct fc_sample *sample = &samples->all[*link];

		if (sample->block == block) {
			*link = sample->chain;
			return sample;
		}
	}
	return NULL;
}

static void enqueue(struct fc_samples *samples, u32 bin, u32 id)
{
	struct fc_queue *queue = &samples->queues[bin];

	if (queue->count++)
		samples->all[queue->tail].next = id;
	else
		queue->head = id;
	queue->tail = id;
}

void fc_samples_add(struct fc_samples *samples, struct mlc_cache *cache, u64 block,
		    const struct fc_rows *rows, u32 now, u32 interval)
{
	struct fc_model *model = fc_model_of(cache->model);
	u32 taken = READ_ONCE(model->samples), id = samples->free;
	u32 *bucket = bucket_of(samples, block);

	interval = min(interval, 1 + taken / EAGER_SAMPLES);
	samples->countdown =
		(s32)mlc_hash_scale(draw(samples), (2 * interval - 1) * FC_HITS_PER_MISS);
	if (!id)
		return;
	samples->free = samples->all[id].next;
	samples->all[id] = (struct fc_sample){
		.block = block,
		.time = now,
		.chain = *bucket,
		.rows = *rows,
		.returned = WAITING,
	};
	*bucket = id;
	enqueue(samples, 0, id);
	if (taken < U32_MAX)
		WRITE_ONCE(model->samples, taken + 1);
}

static void train(struct fc_samples *samples, struct mlc_cache *cache,
		  const struct fc_sample *sample, u32 bin)
{
	struct fc_model *model = fc_model_of(cache->model);

	cache->counters[MLC_COUNT_PREDICTIONS]++;
	if (!fc_train(model, &sample->rows, bin, sample->returned == bin, draw(samples)))
		cache->counters[MLC_COUNT_MISPREDICTIONS]++;
}

void fc_samples_return(struct fc_samples *samples, struct mlc_cache *cache, u64 block, u32 now)
{
	const struct fc_model *model = fc_model_of(cache->model);
	struct fc_sample *sample = stop_waiting(samples, block);

	if (!sample)
		return;
	sample->returned = (u8)fc_bin(&model->ages, now - sample->time);
	train(samples, cache, sample, sample->returned);
}

/*
 * Moves on the first sample in the queue of @bin, which has grown older than that bin. Samples are
 * dropped at random, never by whether their block returns later, which would bias the model.
 */
static void advance(struct fc_samples *samples, struct mlc_cache *cache, u32 bin)
{
	struct fc_queue *queue = &samples->queues[bin];
	u32 id = queue->head;
	struct fc_sample *sample = &samples->all[id];

	queue->head = sample->next;
	queue->count--;
	if (sample->returned != bin)
		train(samples, cache, sample, bin);
	if (sample->returned > bin && bin + 1 < FC_BINS &&
	    mlc_hash_scale(draw(samples), samples->size / QUEUE_SHARE) >= queue[1].count) {
		enqueue(samples, bin + 1, id);
		return;
	}
	if (sample->returned == WAITING)
		stop_waiting(samples, sample->block);
	sample->next = samples->free;
	samples->free = id;
}

void fc_samples_learn(struct fc_samples *samples, struct mlc_cache *cache, u32 now)
{
	const struct fc_model *model = fc_model_of(cache->model);
	u32 steps = 0;

	samples->due = now;
	for (u32 bin = FC_BINS; bin--;) {
		const struct fc_queue *queue = &samples->queues[bin];

		while (queue->count &&
		       now - samples->all[queue->head].time >= model->ages.start[bin + 1]) {
			if (steps++ == STEPS_PER_CALL)
				return;
			advance(samples, cache, bin);
		}
	}
	samples->due = now + LEARNING_PERIOD;
}
