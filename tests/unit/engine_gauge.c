// SPDX-License-Identifier: GPL-2.0
/* The gauge and the pace of writeback, against an origin that is simulated in virtual time. */
#include "engine/pace.h"
#include "seeded.h"

#define US 1000ULL
#define MS 1000000ULL
#define SECOND 1000000000ULL
#define MAX_JOBS 1024

/* It serves @depth requests at once. Their bytes then pass through one channel, in turn. */
struct kind {
	u64 request_ns;
	u64 kib_ns;
	u32 depth;
};

static const struct kind disk = { 8 * MS, 6500, 1 };
static const struct kind ssd = { 1 * MS, 2000, 32 };
static const struct kind cloud = { 20 * MS, 4000, 128 };
static const struct kind *const kinds[] = { &disk, &ssd, &cloud };

struct job {
	struct mlc_ticket ticket;
	bool writeback;
	u64 end_ns;
};

struct world {
	struct kind kind;
	u64 now;
	u64 free_at[128]; /* of each server */
	u64 channel_free_at;
	struct job jobs[MAX_JOBS];
	u32 nr_jobs;
	struct mlc_gauge gauge;
	struct mlc_pace pace;
};

static struct world world;

static void begin(const struct kind *kind)
{
	world = (struct world){ .kind = *kind, .now = 100 * SECOND, .pace.target_ns = SECOND };
	mlc_gauge_init(&world.gauge, 2560);
}

static void send_at(u64 sector, struct job job)
{
	u32 server = 0;

	for (u32 i = 1; i < world.kind.depth; i++)
		if (world.free_at[i] < world.free_at[server])
			server = i;
	job.end_ns = max(world.free_at[server], world.now) + world.kind.request_ns;
	job.end_ns =
		max(job.end_ns, world.channel_free_at) + job.ticket.sectors * world.kind.kib_ns / 2;
	world.channel_free_at = job.end_ns;
	world.free_at[server] = job.end_ns;
	mlc_gauge_sent(&world.gauge, &job.ticket, sector, world.now);
	assert_true(world.nr_jobs < MAX_JOBS);
	world.jobs[world.nr_jobs++] = job;
}

static void send(struct job job)
{
	send_at((u64)random_below(1 << 20) << 12, job);
}

/* Jobs end in the order in which they were sent. */
static struct job complete_one(bool failed)
{
	struct job job = world.jobs[0];

	for (u32 i = 1; i < world.nr_jobs; i++)
		world.jobs[i - 1] = world.jobs[i];
	world.nr_jobs--;
	world.now = max(world.now, job.end_ns);
	mlc_gauge_answered(&world.gauge, &job.ticket, failed, world.now);
	if (job.writeback)
		mlc_pace_answered(&world.pace, job.ticket.sectors, failed);
	return job;
}

static void run(u32 count, u32 depth, u32 sectors, bool write)
{
	while (count || world.nr_jobs) {
		for (; count && world.nr_jobs < depth; count--)
			send((struct job){ .ticket = { .sectors = sectors, .write = write } });
		complete_one(false);
	}
}

static void expect_near(u64 value, u64 wanted, u32 percent)
{
	assert_in_range(value, wanted * (100 - percent) / 100, wanted * (100 + percent) / 100);
}

static void it_finds_the_time_for_a_request_and_for_a_byte(void **state)
{
	for (u32 i = 0; i < ARRAY_SIZE(kinds); i++) {
		begin(kinds[i]);
		for (u32 round = 0; round < 3; round++) {
			run(10, 1, 8, false);
			run(10, 1, 2048, false);
		}
		expect_near(world.gauge.reads.speed.latency_ns, kinds[i]->request_ns, 3);
		expect_near(world.gauge.reads.speed.kib_ns, kinds[i]->kib_ns, 5);
		assert_false(world.gauge.writes.speed.knows_latency);
	}
}

static void it_finds_the_depth_and_remembers_it_through_a_shallow_load(void **state)
{
	for (u32 i = 0; i < ARRAY_SIZE(kinds); i++) {
		begin(kinds[i]);
		run(10, 1, 2048, true);
		run(3000, 256, 8, true);
		assert_true(mlc_speed_saturated(&world.gauge.writes.speed));
		run(200, 1, 8, true);
		expect_near(mlc_speed_depth(&world.gauge.writes.speed) * 100, kinds[i]->depth * 100,
			    15);
	}
}

static void it_follows_an_origin_that_slows_down_under_a_steady_load(void **state)
{
	begin(&ssd);
	run(1000, 16, 8, true);
	world.kind = disk;
	for (u32 i = 0; i < 16; i++)
		send((struct job){ .ticket = { .sectors = 8, .write = true } });
	for (u32 i = 0; i < 100; i++)
		send(complete_one(false));
	expect_near(mlc_speed_cost(&world.gauge.writes.speed, 1, 8), disk.request_ns, 20);
}

static void failures_and_one_hang_do_not_spoil_it(void **state)
{
	begin(&disk);
	run(10, 1, 8, true);
	for (u32 i = 0; i < 50; i++) {
		send((struct job){ .ticket = { .sectors = 8, .write = true } });
		world.jobs[0].end_ns = world.now + US;
		complete_one(true);
	}
	expect_near(world.gauge.writes.speed.latency_ns, disk.request_ns, 3);

	send((struct job){ .ticket = { .sectors = 8, .write = true } });
	world.now += 60 * SECOND;
	complete_one(false);
	run(8, 1, 8, true);
	expect_near(world.gauge.writes.speed.latency_ns, disk.request_ns, 5);
}

static void quick_sequential_writes_and_quick_reads_do_not_pass_for_a_fast_origin(void **state)
{
	const struct kind streaming = { 100 * US, 6500, 1 };

	begin(&streaming);
	world.gauge.writes.next_sector = 0;
	for (u32 i = 0; i < 100; i++) {
		send_at(8 * i, (struct job){ .ticket = { .sectors = 8, .write = true } });
		complete_one(false);
	}
	run(100, 1, 8, false);
	assert_true(mlc_speed_cost(&world.gauge.writes.speed, 1, 8) >= disk.request_ns);
}

static void a_long_run_is_first_taken_for_as_many_requests_as_the_origin_makes_of_it(void **state)
{
	begin(&cloud);
	mlc_gauge_init(&world.gauge, 128);
	run(1, 1, 8, true);
	expect_near(mlc_speed_cost(&world.gauge.writes.speed, 0, 2048), 16 * cloud.request_ns, 5);
}

struct tally {
	u32 reads;
	u32 writes;
};

/* Writeback with no end of work, beside a reader with @readers requests in flight. */
static struct tally write_back_for(u64 ns, u32 readers)
{
	const struct job read = { .ticket = { .sectors = 8, .urgent = true } };
	const struct job write = { .ticket = { .sectors = 8, .write = true }, .writeback = true };
	u64 end = world.now + ns;
	struct tally tally = {};

	while (world.gauge.urgent < readers)
		send(read);
	while (world.now < end) {
		u64 delay = mlc_pace_delay(&world.pace, &world.gauge, false, world.now);

		if (!delay) {
			mlc_pace_sent(&world.pace, &world.gauge, 8, false, world.now);
			send(write);
		} else if (delay != MLC_PACE_FULL &&
			   (!world.nr_jobs || world.now + delay < world.jobs[0].end_ns)) {
			world.now += delay;
		} else if (complete_one(false).writeback) {
			tally.writes++;
		} else {
			tally.reads++;
			send(read);
		}
	}
	return tally;
}

static void writeback_goes_as_deep_as_an_idle_origin_rewards(void **state)
{
	for (u32 i = 0; i < ARRAY_SIZE(kinds); i++) {
		begin(kinds[i]);
		write_back_for(100 * kinds[i]->request_ns, 0);
		assert_true(write_back_for(100 * kinds[i]->request_ns, 0).writes >=
			    80 * kinds[i]->depth);
		assert_in_range(world.nr_jobs, 0, 2 * kinds[i]->depth + 1);
	}
}

static void writeback_leaves_a_reader_four_fifths_of_its_speed_and_still_gets_on(void **state)
{
	for (u32 i = 0; i < ARRAY_SIZE(kinds); i++) {
		for (u32 readers = 1; readers <= 256; readers *= 16) {
			struct tally tally;

			begin(kinds[i]);
			tally = write_back_for(500 * kinds[i]->request_ns, readers);
			assert_in_range(tally.reads, 400 * min(readers, kinds[i]->depth), U32_MAX);
			assert_in_range(tally.writes, 1, U32_MAX);
		}
	}
}

static void flush_for(u64 ns, bool shared)
{
	mlc_pace_begin_flush(&world.pace, &world.gauge, world.now);
	world.pace.throttled = shared;
	world.now += ns;
	mlc_pace_end_flush(&world.pace, &world.gauge, shared, world.now);
}

static void only_a_flush_that_held_others_up_lowers_the_budget_and_only_for_a_while(void **state)
{
	begin(&disk);
	flush_for(500 * MS, false);
	assert_int_equal(mlc_pace_budget(&world.pace, world.now), 500 * MS);

	flush_for(3600 * SECOND, true);
	assert_int_equal(mlc_pace_budget(&world.pace, world.now), 0);
	assert_int_equal(mlc_pace_budget(&world.pace, world.now + 8 * SECOND), 500 * MS);

	world.pace.target_ns = 0;
	assert_int_equal(mlc_pace_budget(&world.pace, world.now), U64_MAX);
}

static bool overdraw_after(u64 pause_ns, u64 backlog_ns)
{
	world.now += pause_ns;
	return mlc_pace_overdraw(&world.pace, &world.gauge, backlog_ns, world.now);
}

static void the_budget_is_overdrawn_seldom_and_not_in_debt(void **state)
{
	begin(&disk);
	run(10, 1, 8, true);
	assert_true(overdraw_after(SECOND, 500 * MS));
	for (u32 i = 0; i < 100; i++)
		assert_false(overdraw_after(disk.request_ns, 500 * MS));
	assert_true(overdraw_after(SECOND, 500 * MS));
	assert_false(overdraw_after(SECOND, SECOND));

	flush_for(SECOND, true);
	assert_false(overdraw_after(SECOND, 0));
}

/* A writer refills the budget at once, and each flush takes twice the budget on top of 80 ms. */
static void frequent_flushes_beside_a_writer_lose_less_than_a_fifth(void **state)
{
	u64 start;

	begin(&disk);
	start = world.now;
	for (u32 i = 0; i < 1000; i++) {
		flush_for(2 * mlc_pace_budget(&world.pace, world.now), true);
		world.now += 80 * MS;
	}
	assert_in_range(world.now - start, 81 * SECOND, 100 * SECOND);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_finds_the_time_for_a_request_and_for_a_byte),
		cmocka_unit_test(it_finds_the_depth_and_remembers_it_through_a_shallow_load),
		cmocka_unit_test(it_follows_an_origin_that_slows_down_under_a_steady_load),
		cmocka_unit_test(failures_and_one_hang_do_not_spoil_it),
		cmocka_unit_test(
			quick_sequential_writes_and_quick_reads_do_not_pass_for_a_fast_origin),
		cmocka_unit_test(
			a_long_run_is_first_taken_for_as_many_requests_as_the_origin_makes_of_it),
		cmocka_unit_test(writeback_goes_as_deep_as_an_idle_origin_rewards),
		cmocka_unit_test(
			writeback_leaves_a_reader_four_fifths_of_its_speed_and_still_gets_on),
		cmocka_unit_test(
			only_a_flush_that_held_others_up_lowers_the_budget_and_only_for_a_while),
		cmocka_unit_test(the_budget_is_overdrawn_seldom_and_not_in_debt),
		cmocka_unit_test(frequent_flushes_beside_a_writer_lose_less_than_a_fifth),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
