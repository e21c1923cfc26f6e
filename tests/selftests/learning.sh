#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The whole loop: record, train, load, and evict by the model.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"
# shellcheck source=tests/lib/workload.sh
. "$ROOT/tests/lib/workload.sh"

ROUNDS=600

misses() {
	echo $(($(counter read_misses) + $(counter write_misses)))
}

# cold_cache POLICY
cold_cache() {
	dm_remove cache
	new_cache 512K policy "$1" shards 1 mode writeback
}

replay() {
	mlcache replay "$1" "$DEV" --overwrite >/dev/null
}

# Whether process PID has the control device open, and waits for requests on it.
is_recording() {
	[[ $(<"/proc/$1/wchan") == *poll* ]]
}

# observe TRACE COMMAND...: replay TRACE while COMMAND records it, and set $stdout.
observe() {
	local pid requests

	mapfile -t -s 1 requests <"$1"
	"${@:2}" --requests ${#requests[@]} >observer.out &
	pid=$!
	eventually is_recording "$pid"
	replay "$1"
	wait "$pid"
	stdout=$(<observer.out)
}

test_a_model_trained_on_a_recording_misses_less_and_as_simulated() {
	local lru name

	hot_and_scan 1 "$ROUNDS" 20 >first.csv
	hot_and_scan 2 "$ROUNDS" 20 >later.csv
	new_origin 16M
	cold_cache lru
	observe first.csv mlcache record cache -o recording
	mlcache train recording --size 512K -o model

	cold_cache lru
	replay later.csv
	lru=$(misses)

	cold_cache svm-lru
	expect_eq "$(get model)" none
	mlcache model load cache model
	expect_match "$(get model)" '^svm-lru crc32=[0-9a-f]{8} blocks=128$'
	replay later.csv
	note "misses: lru $lru, svm-lru $(misses)"
	expect_num "$(misses)" '<' $((lru * 9 / 10)) misses

	mlcache sim later.csv --size 512K --policy svm-lru --model model --json >simulated
	for name in read_hits read_misses write_hits write_misses evictions predictions \
		mispredictions; do
		expect_match "$(<simulated)" "\"$name\": *$(counter "$name")[^0-9]"
	done
	expect_num "$(counter predictions)" '>' $((4 * $(counter mispredictions)))
}

test_models_are_swapped_under_verified_io() {
	local swaps

	new_origin 4M
	new_cache 512K policy svm-lru shards 2 mode writeback
	swaps=$(swap_models cache "$DATA"/svm-lru-{linear,rbf}.v1.model \
		fio --name=verify --filename="$DEV" --direct=1 --ioengine=libaio --iodepth=8 \
		--rw=randwrite --bsrange=512-16k --size=1M --numjobs=2 --offset_increment=1M --thread \
		--verify=crc32c --verify_backlog=64 --verify_fatal=1 --output=fio.out)
	note "$swaps swaps"
	expect_num "$swaps" '>' 2 swaps
	expect_num "$(counter read_hits)" '>' 0 'hits verified'
	expect_num "$(counter evictions)" '>' 0 evictions
	expect_num "$(counter predictions)" '>' 0 predictions
}

test_tune_reports_then_applies_then_keeps() {
	local winner before

	twice_and_scan 450 >work.csv
	new_origin 16M
	cold_cache lru
	observe work.csv mlcache tune cache --dry-run
	expect_contains "$stdout" 'svm-lru (trained)'
	expect_contains "$stdout" 'dry run'
	expect_contains "$(get policy)" '[lru]'
	before=$(misses)

	observe work.csv mlcache tune cache
	expect_match "$stdout" $'before: lru, [^\n]*\nafter: +([a-z0-9-]+)'
	winner=${BASH_REMATCH[1]}
	expect_contains "$(get policy)" "[$winner]"
	expect_contains "$(get model)" "$winner crc32="

	before=$(($(misses) + before * 9 / 10))
	observe work.csv mlcache tune cache
	expect_num "$(misses)" '<' "$before" misses
	expect_contains "$stdout" "Keeping $winner"
	note "tune chose $winner"
}

test_tune_changes_nothing_when_idle_or_interrupted() {
	local pid status=0

	new_origin 1M
	cold_cache fifo
	expect_failure 1 'no reads or writes' mlcache tune cache --seconds 0.1
	mlcache tune cache 2>errors &
	pid=$!
	eventually is_recording "$pid"
	read_pages 0 4
	kill -TERM "$pid"
	wait "$pid" || status=$?
	expect_eq "$status" 1 'exit status'
	expect_contains "$(<errors)" interrupted
	expect_contains "$(get policy)" '[fifo]'
}

tap_main "$@"
