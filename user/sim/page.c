// SPDX-License-Identifier: GPL-2.0
/* The page's frame and tables. It has no script: radio buttons choose the size in view. */
#include <math.h>

#include "sim/page.h"
#include "util/escape.h"
#include "util/units.h"

/* The charts of each size weigh about 300 KB. */
#define MAX_DETAILED_SIZES 8U

static const char style[] =
	"body{font:15px/1.45 system-ui,sans-serif;color:#111827;background:#fff;max-width:1100px;margin:0 auto;padding:8px 20px 40px}\n"
	"h1{font-size:24px;margin-bottom:4px;overflow-wrap:anywhere}\n"
	"h2{font-size:19px;margin:32px 0 4px}h3{font-size:16px;margin:28px 0 4px}\n"
	"p{margin:4px 0 10px;color:#4b5563}\n"
	".advice{color:inherit;font-size:17px;background:#eef6ee;border-left:4px solid #2a9d4a;padding:10px 14px;margin-top:16px}\n"
	"svg{width:100%;height:auto;display:block}\n"
	".scroll{overflow-x:auto}.scroll svg{min-width:700px}\n"
	"table{border-collapse:collapse;font-variant-numeric:tabular-nums;width:100%;font-size:14px}\n"
	"th,td{padding:3px 10px;text-align:right;white-space:nowrap;border-bottom:1px solid #e5e7eb}\n"
	"tr>:first-child{text-align:left}tbody tr:hover,tr.chosen{background:#f3f4f6}\n"
	".panels{display:grid;grid-template-columns:repeat(auto-fill,minmax(240px,1fr));gap:10px 12px}\n"
	".wide{grid-template-columns:repeat(auto-fill,minmax(min(100%,420px),1fr))}\n"
	"figure{margin:0}figcaption{font-size:13px;color:#4b5563}\n"
	".sizes>section{display:none}.sizes>input{position:absolute;opacity:0}\n"
	"label{display:inline-block;padding:5px 12px;margin:4px 6px 4px 0;border:1px solid #9ca3af;border-radius:5px;cursor:pointer}\n"
	"input:checked+label{background:#111827;color:#fff}\n"
	"input:focus-visible+label{outline:2px solid #1f6fb4;outline-offset:2px}\n";

static void put_head(const struct study *study, const struct advice *advice, FILE *out)
{
	const struct trace_info *info = trace_info(study->trace);
	char text[STUDY_TEXT];

	fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
	      "<link rel=\"icon\" href=\"data:,\">\n<title>mlcache sim: ",
	      out);
	put_html_text(out, info->name);
	fprintf(out, "</title>\n<style>\n%s", style);
	for (u32 size = 0; size < study->nr_sizes; size++)
		fprintf(out, "#size%u:checked~#runs%u{display:block}\n", size, size);
	fputs("</style>\n</head>\n<body>\n<h1>", out);
	put_html_text(out, info->name);
	fprintf(out, "</h1>\n<p>%s ", study_describe_trace(study, text));
	fprintf(out, "Format %s: %s.<br>%s</p>\n", info->format, info->units,
		study_describe_setup(study, text));
	fprintf(out, "<p class=\"advice\"><b>Recommendation:</b> %s.</p>\n", advice->text);
}

static double least_seconds(const struct study *study, u32 size)
{
	double least = INFINITY;

	for (u32 i = 0; i < study->nr_policies; i++)
		if (study->policies[i].policy != &sim_belady)
			least = fmin(least, study_seconds(study, i, size));
	return least;
}

/* Blue for less time than lru and orange for more; a quarter gives the full shade. */
static void put_ratio(const struct study *study, u32 policy, u32 size, FILE *out)
{
	double seconds = study_seconds(study, policy, size);
	int lru = study_find_policy(study, &mlc_policy_lru);
	double base = lru < 0 ? seconds : study_seconds(study, (u32)lru, size);
	double change = base > 0 ? seconds / base - 1 : 0;
	bool best = seconds == least_seconds(study, size);

	fprintf(out, "<td style=\"background:rgba(%s,%.2f)%s\">%.4f</td>",
		change < 0 ? "31,111,180" : "224,112,0", fmin(2 * fabs(change), 0.5),
		best ? ";font-weight:700" : "",
		study_time_ratio(study, study_result(study, policy, size)));
}

static void put_ratios(const struct study *study, const u32 *order, FILE *out)
{
	char text[UNITS_TEXT];

	fprintf(out,
		"<p>The best at each size is bold.%s</p>\n<div class=\"scroll\"><table>\n<thead><tr><th>policy</th>",
		study_find_policy(study, &mlc_policy_lru) < 0 ?
			"" :
			" Blue is less time than lru, orange more.");
	for (u32 i = 0; i < study->nr_sizes; i++)
		fprintf(out, "<th>%s</th>", format_bytes(study_bytes(study, order[i]), text));
	fputs("</tr></thead>\n<tbody>\n", out);
	for (u32 policy = 0; policy < study->nr_policies; policy++) {
		fprintf(out, "<tr><td><b style=\"color:%s\">%s</b> ", page_colour(study, policy),
			study->policies[policy].policy->name);
		put_html_text(out, study->policies[policy].policy->summary);
		fputs("</td>", out);
		for (u32 i = 0; i < study->nr_sizes; i++)
			put_ratio(study, policy, order[i], out);
		fputs("</tr>\n", out);
	}
	fputs("</tbody></table></div>\n", out);
}

static void put_row(const struct study *study, const char *name, const struct sim_result *result,
		    bool chosen, FILE *out)
{
	char cells[STUDY_COLUMNS][STUDY_CELL];

	study_cells(study, name, result, cells);
	fputs(chosen ? "<tr class=\"chosen\">" : "<tr>", out);
	for (int i = 0; i < STUDY_COLUMNS; i++)
		fprintf(out, "<td>%s</td>", cells[i]);
	fputs("</tr>\n", out);
}

static void put_runs(const struct study *study, const struct advice *advice, u32 size, FILE *out)
{
	char text[STUDY_TEXT];

	fprintf(out, "<section id=\"runs%u\">\n<h3>A cache of %s</h3>\n", size,
		study_describe_size(study, size, text));
	fputs("<p>\"Waits\" is the share of reads that needed the origin. Origin reads and writes are requests. Writes include what is still dirty at the end.</p>\n"
	      "<div class=\"scroll\"><table>\n<thead><tr>",
	      out);
	for (int i = 0; i < STUDY_COLUMNS; i++)
		fprintf(out, "<th>%s</th>", study_headings[i]);
	fputs("</tr></thead>\n<tbody>\n", out);
	put_row(study, "no cache", &study->uncached, false, out);
	for (u32 i = 0; i < study->nr_policies; i++)
		put_row(study, study->policies[i].policy->name, study_result(study, i, size),
			advice->pays && advice->policy == i && advice->size == size, out);
	fputs("</tbody></table></div>\n", out);
	page_hit_ratios(study, size, out);
	page_writebacks(study, size, out);
	page_learning(study, size, out);
	fputs("</section>\n", out);
}

static void put_sizes(const struct study *study, const struct advice *advice, const u32 *order,
		      FILE *out)
{
	u32 stride = DIV_ROUND_UP(study->nr_sizes, MAX_DETAILED_SIZES);
	u32 shown[MAX_DETAILED_SIZES + 1], count = 0;
	char text[UNITS_TEXT];

	for (u32 i = 0; i < study->nr_sizes; i++)
		if (i % stride == 0 || order[i] == advice->size)
			shown[count++] = order[i];
	fputs("<h2>One size in detail</h2>\n<div class=\"sizes\">\n", out);
	for (u32 i = 0; i < count; i++)
		fprintf(out,
			"<input type=\"radio\" name=\"size\" id=\"size%u\"%s><label for=\"size%u\">%s</label>\n",
			shown[i], shown[i] == advice->size ? " checked" : "", shown[i],
			format_bytes(study_bytes(study, shown[i]), text));
	for (u32 i = 0; i < count; i++)
		put_runs(study, advice, shown[i], out);
	fputs("</div>\n", out);
}

static void put_curves(const struct study *study, const char *heading, const char *text,
		       void (*draw)(const struct study *study, FILE *out), FILE *out)
{
	fprintf(out, "<h2>%s</h2>\n<p>%s</p>\n<div class=\"scroll\">", heading, text);
	draw(study, out);
	fputs("</div>\n", out);
}

void page_write(const struct study *study, FILE *out)
{
	u32 order[STUDY_MAX_SIZES];

	page_order_sizes(study, order);
	put_head(study, &study->advice, out);
	put_curves(
		study, "Time",
		"What the requests, bytes and waits cost. Point at a name to see its line alone.",
		page_time_curves, out);
	put_ratios(study, order, out);
	put_curves(study, "Waits", "A read waits if it needs any sector from the origin.",
		   page_wait_curves, out);
	put_curves(
		study, "Miss ratio",
		study_find_policy(study, &sim_belady) < 0 ?
			"Misses are counted in blocks." :
			"Misses are counted in blocks. The shaded floor is belady, which knows the future.",
		page_miss_curves, out);
	put_sizes(study, &study->advice, order, out);
	fputs("</body>\n</html>\n", out);
}
