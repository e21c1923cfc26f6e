// SPDX-License-Identifier: GPL-2.0
/*
 * The time model: the origin takes a time for each request, and a time for each byte. It extends
 * equation 5 of Cho and Kang, "ML-CLOCK", which charges for each block. The presets are round
 * figures: an SSD that reads 2.6 GB/s, and a disk that moves 160 MB/s between seeks.
 */
#include <stdlib.h>
#include <string.h>

#include "sim/sim.h"
#include "util/report.h"

#define MAX_SECONDS 1000

const struct sim_costs sim_ssd_costs = {
	.read = 100e-6,
	.write = 200e-6,
	.wait = 20e-6,
	.memory = 1e-6,
	.breakeven_kb = SIM_BREAKEVEN_KB,
};

static const struct sim_costs hdd_costs = {
	.read = 100e-6,
	.write = 100e-6,
	.seek = 8e-3,
	.wait = 20e-6,
	.memory = 1e-6,
	.breakeven_kb = 16,
};

static bool parse_seconds(const char *text, double *seconds)
{
	static const char *const units[] = { "s", "ms", "us", "ns" };
	char *unit;

	*seconds = strtod(text, &unit);
	if (unit == text || !(*seconds >= 0))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(units); i++, *seconds /= 1000)
		if (!strcasecmp(unit, units[i]))
			return *seconds <= MAX_SECONDS;
	return !*unit && !*seconds;
}

static int parse_item(char *item, struct sim_costs *costs)
{
	const char *key = strsep(&item, "=");
	double *cost = !strcasecmp(key, "read")	  ? &costs->read :
		       !strcasecmp(key, "write")  ? &costs->write :
		       !strcasecmp(key, "memory") ? &costs->memory :
		       !strcasecmp(key, "seek")	  ? &costs->seek :
		       !strcasecmp(key, "wait")	  ? &costs->wait :
						    NULL;

	if (!item && !strcasecmp(key, "ssd"))
		*costs = sim_ssd_costs;
	else if (!item && !strcasecmp(key, "hdd"))
		*costs = hdd_costs;
	else if (!item || !cost)
		return report_error(
			"--costs: '%s' is not ssd, hdd, or read, write, seek, wait or memory=TIME",
			key);
	else if (!parse_seconds(item, cost))
		return report_error("--costs: '%s' is not a time up to %d s, such as 80us or 4ms",
				    item, MAX_SECONDS);
	return 0;
}

int sim_costs_parse(const char *text, struct sim_costs *costs)
{
	char *copy = xstrdup(text), *rest = copy;
	int error = 0;

	*costs = sim_ssd_costs;
	while (rest && !error)
		error = parse_item(strsep(&rest, ","), costs);
	free(copy);
	return error;
}

/* In units of one request without data. */
static double load(const struct sim_traffic *traffic, const struct sim_costs *costs)
{
	return (double)traffic->requests + (double)traffic->bytes / (1024.0 * costs->breakeven_kb);
}

double sim_seconds(const struct sim_result *result, const struct sim_costs *costs)
{
	struct sim_traffic writes = sim_all_writes(result);

	return load(&result->reads, costs) * costs->read + load(&writes, costs) * costs->write +
	       (double)result->seeks * costs->seek + (double)result->read_waits * costs->wait +
	       (double)result->accesses * costs->memory;
}
