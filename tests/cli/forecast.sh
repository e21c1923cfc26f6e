#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The forecast policy in the simulator, and its trainer.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/csv.sh
. "$ROOT/tests/lib/csv.sh"
# shellcheck source=tests/lib/workload.sh
. "$ROOT/tests/lib/workload.sh"

# expect_head_start MODEL: on a short run that it has not seen, it beats starting blank.
expect_head_start() {
	hot_and_scan 2 400 >later.csv
	expect_num "$(simulated_misses later.csv 128 forecast --model "$1")" '<' \
		"$(simulated_misses later.csv 128 forecast)" "misses with $1"
}

test_a_trained_model_gives_a_cold_cache_a_head_start() {
	hot_and_scan 1 1500 >trace.csv
	mlcache train trace.csv --policy forecast --size 128 -o model
	expect_match "$(mlcache model show model)" 'trained rows: [1-9]'
	expect_head_start model
}

test_the_trainer_sees_dirty_blocks_as_the_simulator_does() {
	local pass

	"$ROOT/tests/lib/write_trace.py" csv sw 2000 "${SEED:-1}" >trace.csv
	pass=$(mlcache train trace.csv --policy forecast --size 40 -o model | awk '$1 == 1 { print $2, $3 }')
	mlcache sim trace.csv --policy forecast --size 40 --csv >csv
	expect_num "$(field writebacks <csv)" '>' 0 writebacks
	expect_eq "$pass" "$(field predictions mispredictions <csv)"
}

test_the_first_version_of_the_model_file_still_serves() {
	expect_head_start "$ROOT/tests/data/forecast.v1.model"
}

test_training_looks_at_nothing_after_until() {
	hot_and_scan 1 300 >short.csv
	hot_and_scan 1 900 >long.csv
	mlcache train short.csv --policy forecast --size 128 -o short
	mlcache train long.csv --policy forecast --size 128 --until 900 -o long
	cmp short long
}

test_short_public_traces_miss_less_than_lru_and_about_as_little_as_any() {
	local trace blocks accesses lru best misses

	need_shared reference/miss-ratios.tsv traces/lirs-{multi3,sprite}.txt.gz
	awk '/^lirs-/ {
		best = 1
		for (i = 6; i < NF; i++)
			best = $i < best ? $i : best
		print $1, $5, $3, $7, best
	}' "$SHARED/reference/miss-ratios.tsv" >rows
	expect_num "$(wc -l <rows)" '>' 5
	while read -r trace blocks accesses lru best; do
		misses=$(simulated_misses "$SHARED/traces/$trace" "$blocks" forecast)
		expect_num "$misses" '<' "$(awk "BEGIN { print $accesses * $lru }")" "$trace $blocks"
		expect_num "$misses" '<' "$(awk "BEGIN { print $accesses * $best * 1.05 }")" "$trace $blocks"
	done <rows
}

tap_main "$@"
