#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mlcache train, and what of mlcache tune needs no device.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/workload.sh
. "$ROOT/tests/lib/workload.sh"

# expect_gain MODEL: on a run that it has not seen, it saves a tenth of LRU's misses.
expect_gain() {
	hot_and_scan 2 3000 >later.csv
	expect_num "$(simulated_misses later.csv 128 svm-lru --model "$1")" '<' \
		$(($(simulated_misses later.csv 128 lru) * 9 / 10)) "misses with $1"
}

expect_lru_model() {
	expect_contains "$stdout" 'Nothing beats lru'
	expect_contains "$(mlcache model show model)" 'evicts as lru does'
}

test_a_model_beats_lru_and_every_kernel_is_scored() {
	local kernel

	hot_and_scan 1 3000 >trace.csv
	expect_status 0 mlcache train trace.csv --size 512K -o model
	expect_match "$stdout" 'precision +recall +F1 +miss ratio'
	for kernel in linear polynomial rbf sigmoid; do
		expect_match "$stdout" $'\n'"$kernel +[0-9]+( +[01]\.[0-9]+){5}"
	done
	expect_contains "$(mlcache model show model)" 'blocks: 128'
	expect_gain model
}

test_each_kernel_can_be_asked_for() {
	local kernel

	hot_and_scan 1 3000 >trace.csv
	for kernel in linear polynomial RBF sigmoid; do
		expect_status 0 mlcache train trace.csv --size 128 -o model --kernel "$kernel"
		expect_contains "$(mlcache model show model)" "kernel: ${kernel,,}"
		expect_gain model
	done
}

test_the_plain_rule_can_be_asked_for() {
	hot_and_scan 1 3000 >trace.csv
	expect_status 0 mlcache train trace.csv --size 128 -o model --set guard=0
	expect_contains "$(mlcache model show model)" 'guard: 0'
	expect_gain model
}

test_nothing_after_until_is_looked_at() {
	hot_and_scan 1 2000 >short.csv
	{ cat short.csv && hot_and_scan 7 2000 50 | tail -n +2; } >long.csv
	mlcache train short.csv --size 128 -o short.model
	mlcache train long.csv --size 128 -o long.model --until 50%
	cmp short.model long.model
	expect_gain long.model
}

test_a_model_goes_through_pipes_with_the_report_on_stderr() {
	hot_and_scan 1 3000 | gzip | mlcache train - --size 128 -o - >model 2>report
	expect_contains "$(<report)" precision
	expect_gain model
}

test_when_nothing_comes_back_the_model_is_lru() {
	seq 5000 >trace.txt
	expect_status 0 mlcache train trace.txt --size 100 -o model
	expect_lru_model
	hot_and_scan 2 1000 >later.csv
	expect_eq "$(simulated_misses later.csv 128 svm-lru --model model)" \
		"$(simulated_misses later.csv 128 lru)"
}

test_a_trace_too_short_for_the_cache_gives_lru() {
	local count

	for count in 1 2 3 250; do
		seq "$count" >trace.txt
		expect_status 0 mlcache train trace.txt --size 100 -o model
		expect_contains "$stdout" 'too few misses'
		expect_lru_model
	done
}

test_the_smallest_cache_and_every_mode_can_be_trained_for() {
	local mode

	hot_and_scan 1 500 50 >trace.csv
	mlcache train trace.csv --size 1 -o model
	for mode in writethrough writearound; do
		mlcache train trace.csv --size 128 -o model --mode "$mode" --shards 2 --kernel linear
		mlcache model show model
	done
}

test_models_of_format_version_1_still_work() {
	expect_gain "$DATA/svm-lru-linear.v1.model"
	expect_gain "$DATA/svm-lru-rbf.v1.model"
}

test_a_public_trace_is_learned_from_its_first_half() {
	local trace=$SHARED/traces/lirs-multi3.txt.gz

	need_shared traces/lirs-multi3.txt.gz
	mlcache train "$trace" --size 5% --until 50% -o model
	expect_num "$(simulated_misses "$trace" 5% svm-lru --model model --warmup 50%)" '<' \
		$(($(simulated_misses "$trace" 5% lru --warmup 50%) * 9 / 10))
}

test_a_failure_leaves_the_old_model() {
	echo old >model
	printf '1\n2\nthree\n' >trace.txt
	expect_failure 1 'trace.txt:3' mlcache train trace.txt --size 10 -o model
	expect_failure 1 absent mlcache train absent --size 10 -o model
	expect_failure 1 no/model mlcache train trace.txt --size 10 -o no/model
	expect_eq "$(<model)" old
	expect_eq "$(echo *)" 'model trace.txt'
}

test_wrong_usage_is_named() {
	local train=(mlcache train trace.txt --size 10 -o model)

	seq 10 >trace.txt
	expect_failure 2 TRACE mlcache train --size 10 -o model
	expect_failure 2 --size mlcache train trace.txt -o model
	expect_failure 2 '-o MODEL' mlcache train trace.txt --size 10
	expect_failure 2 overwrite "${train[@]}" -o ./trace.txt
	expect_failure 2 overwrite bash -c 'mlcache train - --size 10 -o trace.txt <trace.txt'
	expect_failure 2 svm-lru "${train[@]}" --policy lru
	expect_failure 2 cubic "${train[@]}" --kernel cubic
	expect_failure 2 sideways "${train[@]}" --mode sideways
	expect_failure 2 half "${train[@]}" --until half
	expect_failure 2 'nothing to learn' "${train[@]}" --until 1%
	expect_failure 2 shards "${train[@]}" --shards 11
	expect_failure 2 'from -1 to 1024' "${train[@]}" --set guard=2000
	expect_failure 2 colour "${train[@]}" --set colour=1
	expect_failure 2 KEY=VALUE "${train[@]}" --set guard
	expect_eq "$(echo *)" trace.txt
}

test_tune_names_wrong_usage_and_a_missing_cache() {
	expect_failure 2 NAME mlcache tune
	expect_failure 2 --seconds mlcache tune cache --seconds soon
	expect_failure 1 no-such-cache mlcache tune no-such-cache --dry-run
}

tap_main "$@"
