// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/errno.h>

#include "plugin/payback.h"

#define TRAILS_PER_CHUNK 4U
#define MIN_TRAILS 256U

#define MEMORY 512U /* accesses of a class at which its sums are halved */
#define MAX_SUM (MEMORY * 128 * MLC_ONE_OPERATION)
#define MARGIN (MLC_ONE_OPERATION / 10) /* so that noise does not break a tie */

/* Gaps between accesses to a chunk, in accesses to the volume. */
#define COPY_GAP 1U /* too short for a promotion */
#define REPEAT_GAP 4U
#define BURST_GAP 256U

#define VICTIMS CLASSES
#define RENT_FREE (MLC_ONE_OPERATION / 4)

/* High rent stops demotions, and so its own measuring. This many refusals are a worthless victim. */
#define REFUSALS_PER_VICTIM 64U

enum { GAP_NONE, GAP_REPEAT, GAP_SHORT, GAP_LONG, NR_GAPS };
enum { KIND_READ, KIND_WRITE, KIND_OVERWRITE, NR_KINDS };
enum { NR_USES = 6, NR_STREAMS = 10 };
enum { CLASSES = NR_USES * NR_GAPS * NR_KINDS * NR_STREAMS };

_Static_assert(CLASSES == MLC_PAYBACK_CLASSES, "see class_of()");

/* A chunk's last access, and the first of that burst. The counts saturate. */
struct mlc_trail {
	u32 time;
	u32 promotions;
	u32 first_time;
	u16 class;
	u16 first_class;
	u8 uses; /* 0 if blank */
	u8 burst; /* accesses in it */
	u8 run; /* chunks that it passed through on its way to this one */
};

/* The access being judged. */
struct offer {
	u32 flags;
	bool overwrite;
	u32 price;
	u32 rent;
	struct mlc_payback_class *class;
};

int mlc_payback_init(struct mlc_payback *payback, struct mlc_arena *arena, u32 chunks)
{
	payback->lifetime = chunks / 2;
	if (mlc_history_init(&payback->history, arena, max(chunks * TRAILS_PER_CHUNK, MIN_TRAILS)))
		return -ENOMEM;
	payback->trails = mlc_alloc_per_ghost(&payback->history, arena, sizeof(*payback->trails));
	return payback->trails ? 0 : -ENOMEM;
}

static struct mlc_trail *find_trail(const struct mlc_payback *payback, u64 block)
{
	return &payback->trails[mlc_history_find(&payback->history, block)];
}

static struct mlc_trail *take_trail(struct mlc_payback *payback, u64 block)
{
	u32 id = mlc_history_find(&payback->history, block);

	if (id) {
		mlc_history_touch(&payback->history, id);
	} else {
		id = mlc_history_add(&payback->history, block);
		payback->trails[id] = (struct mlc_trail){};
	}
	return &payback->trails[id];
}

static bool in_burst(const struct mlc_payback *payback, const struct mlc_trail *trail)
{
	return trail->uses && payback->now - trail->time <= BURST_GAP;
}

static u32 gap_of(const struct mlc_payback *payback, const struct mlc_trail *trail)
{
	if (!in_burst(payback, trail))
		return trail->uses ? GAP_LONG : GAP_NONE;
	return payback->now - trail->time <= REPEAT_GAP ? GAP_REPEAT : GAP_SHORT;
}

/* A stream tends to treat a chunk as it has just treated the one @before. */
static u32 class_of(const struct mlc_payback *payback, const struct mlc_trail *trail,
		    const struct mlc_trail *before, const struct offer *offer)
{
	u32 uses = min_t(u32, fls(trail->uses), NR_USES - 1);
	u32 kind = offer->flags & MLC_WRITE ? KIND_WRITE + offer->overwrite : KIND_READ;
	u32 stream = 0;

	if (in_burst(payback, before))
		stream = 3 * min_t(u32, fls(before->run), 2) + min_t(u32, fls(before->burst), 3);
	return ((uses * NR_GAPS + gap_of(payback, trail)) * NR_KINDS + kind) * NR_STREAMS + stream;
}

static u32 mean(const struct mlc_payback_class *class, u32 sum)
{
	return sum / (class->accesses + 1);
}

/* Returns can come in a flood, long after the accesses that they belong to. */
static void credit(u32 *sum, u32 worth)
{
	*sum = min(*sum + worth, MAX_SUM);
}

static void count_access(struct mlc_payback_class *class)
{
	if (++class->accesses < MEMORY)
		return;
	class->accesses /= 2;
	class->worth /= 2;
	class->rewrites /= 2;
	class->late /= 2;
	for (u32 i = 0; i < MLC_MAX_AHEAD; i++)
		class->ahead[i] /= 2;
}

static u32 rent(const struct mlc_payback *payback)
{
	const struct mlc_payback_class *victims = &payback->classes[VICTIMS];

	return clamp(mean(victims, victims->worth), RENT_FREE, RENT_FREE + MLC_ONE_OPERATION) -
	       RENT_FREE;
}

static u32 gain(const struct offer *offer)
{
	const struct mlc_payback_class *class = offer->class;

	return mean(class, class->worth + (offer->overwrite ? class->rewrites : 0));
}

static u32 cost(const struct offer *offer)
{
	if (offer->overwrite)
		return offer->rent;
	return offer->rent + offer->price + mean(offer->class, offer->class->late);
}

static u32 rewrites(const struct offer *offer)
{
	return min(mean(offer->class, offer->class->rewrites), MLC_ONE_OPERATION);
}

/*
 * What it is worth that the chunk is cached and clean when this access comes:
 * the operation saved now, and the future, but no more of that than it would
 * cost to promote now. A write is at best put off, and saves only later ones.
 */
static u32 worth_of_hit(const struct offer *offer)
{
	u32 future = min(gain(offer), cost(offer));

	if (!(offer->flags & MLC_WRITE))
		return future + MLC_ONE_OPERATION;
	return offer->flags & MLC_DIRTIES && !offer->overwrite ? future + rewrites(offer) : future;
}

/* A write waits for a promotion of its chunk. A read passes it, and goes to the origin. */
static u32 lateness(const struct mlc_payback *payback, u32 since, const struct offer *offer)
{
	bool late = !(offer->flags & MLC_WRITE) && payback->now - since <= COPY_GAP;

	return late ? MLC_ONE_OPERATION : 0;
}

static void learn_return(struct mlc_payback *payback, const struct mlc_trail *trail,
			 const struct offer *offer, u32 worth)
{
	struct mlc_payback_class *last = &payback->classes[trail->class];

	if (!trail->uses || payback->promotions - trail->promotions > payback->lifetime)
		return;
	credit(&last->worth, worth);
	credit(&last->rewrites, offer->flags & MLC_DIRTIES ? MLC_ONE_OPERATION : rewrites(offer));
	credit(&last->late, lateness(payback, trail->time, offer));
}

/* A burst begins on @block: credits the accesses that began those on the chunks before it. */
static void learn_arrival(struct mlc_payback *payback, u64 block, const struct offer *offer,
			  u32 worth)
{
	for (u32 i = 0; i < MLC_MAX_AHEAD; i++) {
		const struct mlc_trail *before = find_trail(payback, block - 1 - i);

		if (!in_burst(payback, before))
			return;
		credit(&payback->classes[before->first_class].ahead[i],
		       worth - lateness(payback, before->first_time, offer));
	}
}

static void judge(struct mlc_payback *payback, const struct offer *offer,
		  struct mlc_verdict *verdict)
{
	const struct mlc_payback_class *class = offer->class;

	verdict->pays = gain(offer) > cost(offer) + MARGIN;
	if (!verdict->pays && gain(offer) + offer->rent > cost(offer) + MARGIN &&
	    ++payback->refusals % REFUSALS_PER_VICTIM == 0)
		count_access(&payback->classes[VICTIMS]);

	/* A stream's chunk is used at once and can then make way for the next, so it pays no rent. */
	for (u32 i = 0; i < MLC_MAX_AHEAD; i++)
		verdict->ahead[i] = mean(class, class->ahead[i]) > offer->price + MARGIN;
}

static void extend_trail(struct mlc_payback *payback, struct mlc_trail *trail,
			 const struct mlc_trail *before, u16 class)
{
	if (!in_burst(payback, trail)) {
		trail->first_time = payback->now;
		trail->first_class = class;
		trail->burst = 0;
		trail->run = in_burst(payback, before) ? before->run + (before->run < U8_MAX) : 0;
	}
	trail->burst += trail->burst < U8_MAX;
	trail->uses += trail->uses < U8_MAX;
	trail->time = payback->now++;
	trail->promotions = payback->promotions;
	trail->class = class;
}

struct mlc_verdict mlc_payback_note(struct mlc_payback *payback, const struct mlc_access *access,
				    bool overwrite, u32 price)
{
	struct mlc_trail *trail = take_trail(payback, access->block);
	const struct mlc_trail *before = find_trail(payback, access->block - 1);
	struct offer offer = { access->flags, overwrite, price, rent(payback), NULL };
	u32 class = class_of(payback, trail, before, &offer);
	struct mlc_verdict verdict = {
		.known = trail->uses,
		.repeat = gap_of(payback, trail) == GAP_REPEAT,
	};
	u32 worth;

	offer.class = &payback->classes[class];
	worth = worth_of_hit(&offer);
	learn_return(payback, trail, &offer, worth);
	if (!in_burst(payback, trail))
		learn_arrival(payback, access->block, &offer, worth);
	judge(payback, &offer, &verdict);
	count_access(offer.class);
	extend_trail(payback, trail, before, (u16) class);
	return verdict;
}

void mlc_payback_demoted(struct mlc_payback *payback, u64 block)
{
	struct mlc_trail *trail = find_trail(payback, block);

	count_access(&payback->classes[VICTIMS]);
	if (!trail->uses)
		return;
	trail->class = VICTIMS;
	trail->promotions = payback->promotions;
}
