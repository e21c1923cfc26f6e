#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The options and the outputs of "mlcache sim".

# shellcheck source=tests/lib/sim.sh
. "$(dirname "$0")/../lib/sim.sh"

# loops BLOCKS TIMES
loops() {
	awk -v n="$1" -v times="$2" 'BEGIN { for (i = 0; i < n * times; i++) print i % n }'
}

files() (
	shopt -s dotglob
	echo ./*
)

test_a_size_is_blocks_bytes_or_a_share_rounded_down() {
	loops 199 2 >trace
	expect_eq "$(mlcache sim trace -p lru -s 10,64K,10% --csv | field blocks | xargs)" '10 16 19'
	expect_eq "$(mlcache sim trace -p lru -s 64K --block-size 512 --csv | field blocks)" 128
}

test_the_warm_up_fills_the_cache_and_is_not_counted() {
	loops 10 4 >trace
	expect_eq "$(counts trace --warmup 50% | cut -d, -f3,4 | xargs)" 'accesses,misses 20,0'
	expect_eq "$(counts trace --warmup 7 | field misses)" 3
}

test_write_back_is_assumed_and_other_modes_write_nothing_back() {
	{ echo op,block && seq -f W,%.0f 30 && echo R,30; } >trace
	expect_eq "$(counts trace | field writebacks)" 10
	expect_eq "$(counts trace --mode writethrough | field writebacks)" 0
	expect_eq "$(counts trace --mode writethrough | field read_hits)" 1
	expect_eq "$(counts trace --set mode=writethrough | field writebacks)" 0
	expect_eq "$(counts trace --mode writearound | field read_hits)" 0
}

test_a_tunable_reaches_its_policy() {
	local sim=(mlcache sim trace -p mlclock -s 30 --csv) changed

	write_trace csv sw 600 >trace
	changed=$("${sim[@]}" --set weight_bias=-50)
	[[ $changed != "$("${sim[@]}")" ]] || fail 'the weight changed nothing'
	expect_eq "$("${sim[@]}" --set mlclock.weight_bias=-50)" "$changed"
}

test_a_model_reaches_its_policy_and_no_other() {
	local model=$DATA/svm-lru-linear.v1.model sim=(mlcache sim trace -s 30 --csv)

	write_trace csv sw 600 >trace
	"${sim[@]}" -p svm-lru --model "$model" >with
	"${sim[@]}" -p svm-lru >without
	expect_status 1 cmp with without
	expect_failure 2 'a model for svm-lru' "${sim[@]}" -p lru --model "$model"
	expect_failure 1 'trace: ' "${sim[@]}" --model trace
}

test_wrong_usage_is_named() {
	local words

	seq 50 >trace
	for words in '--policy best' '--size 0' '--size 1K' '--size 1%' '--size -4' '--size 3x' \
		'--mode fast' '--set nothing=1' '--set dirty_ratio=10' \
		'--set learning_rate=9' '--warmup 100%' '--warmup half' \
		'--format tape' '--block-size 1000' '--shards 65' '--costs tape' '--costs read=5' \
		'--origin-size 1000' '--origin-size 4K'; do
		# shellcheck disable=SC2086 # an option and its value
		expect_status 2 mlcache sim trace $words
		expect_match "$stderr" "${words#* }|${words%% *}"
	done
	expect_failure 2 "breakeven_kb '0' is not" mlcache sim trace --set breakeven_kb=0
	expect_failure 2 "unknown fetch 'all'" mlcache sim trace --set fetch=all
	expect_failure 2 'exclude each other' mlcache sim trace --csv --json
	expect_failure 2 'expected TRACE' mlcache sim
	expect_failure 1 'absent: No such file' mlcache sim absent
}

test_time_rests_on_requests_bytes_and_waits() {
	local costs=read=1s,write=100ms,wait=10ms,memory=1ms,seek=10us

	printf '%s\n' op,block,blocks R,1,3 R,2,1 W,9,1 >trace
	# A read of 12 KiB that waits, a write of 4 KiB at the end, five accesses and two seeks.
	expect_eq "$(counts trace --set breakeven_kb=4 --costs "$costs" | field seconds)" 4.215020
	expect_eq "$(counts trace --costs "$costs" | field seconds)" 1.163457
}

test_the_origins_counters_follow_the_older_columns() {
	printf '%s\n' op,sector,sectors W,10,2 R,0,24 R,8,8 >trace
	expect_eq "$(counts trace --mode writethrough | cut -d, -f21-)" \
		"seconds,read_requests,read_waits,origin_reads,origin_writes,origin_read_pages,$(
		)origin_write_pages,origin_read_bytes,origin_write_bytes"$'\n'0.000430,2,1,2,1,3,1,11264,1024
	expect_eq "$(counts trace --set fetch=span | field origin_reads origin_read_bytes)" '1 12288'
}

test_bypass_and_readahead_reach_the_engine() {
	local sim=(mlcache sim trace -p lru -s 1000 --csv)

	loops 100 2 >trace
	expect_eq "$("${sim[@]}" --set bypass_kb=40 | field read_hits)" 10
	expect_num "$("${sim[@]}" --set readahead_kb=64 | field read_waits)" '<' 5
	expect_num "$("${sim[@]}" --set readahead_kb=64 | field origin_read_pages)" '>' 100
	expect_eq "$("${sim[@]}" --set readahead_kb=64 --origin-size 400K | field origin_read_pages)" 100
}

test_the_recommendation_shows_the_default_mode_too() {
	local through

	{ echo op,block && loops 10 20 | sed 's/.*/W,&\nR,&/'; } >trace
	through=$(counts trace --mode writethrough | field seconds)
	expect_eq "$(mlcache sim trace -p lru -s 20 --json |
		jq -c --argjson through "$through" '.recommendation | [.mode, .default_mode.seconds == $through]')" \
		'["writeback",true]'
	expect_match "$(mlcache sim trace -p lru -s 20 | tail -n 1)" \
		"in writeback mode, which takes 99\.0% .*writethrough mode, a device's default, it takes 37\.[0-9]% less"
}

test_fewer_requests_are_recommended_over_fewer_misses() {
	need_shared traces/arc-P6.lis.zst
	zstd -dc "$SHARED/traces/arc-P6.lis.zst" | sed -n 1,60000p >trace
	"$PLAIN_BIN/mlcache" sim trace -p s3fifo,forecast -s 8324 --set fetch=exact --json >json
	expect_eq "$(jq -c '[.results[].origin_reads, .results[0].misses > .results[1].misses,
		.recommendation.policy]' json)" '[39403,40985,true,"s3fifo"]'
}

test_the_smallest_cache_that_pays_is_recommended() {
	loops 100 20 >trace
	expect_eq "$(mlcache sim trace -p fifo,lru,belady -s 400,50,100 -m writethrough | tail -n 1)" \
		'Recommendation: lru with 400 KiB in writethrough mode, which takes 94.2% less time than no cache.'
	expect_contains "$(mlcache sim trace -p lru,lirs -s 80 | tail -n 1)" 'lirs with 320 KiB'
	expect_contains "$(mlcache sim trace -p lru -s 50 | tail -n 1)" 'no cache of these sizes pays'
}

test_json_and_csv_agree_at_any_number_of_threads() {
	write_trace csv swvf 600 >trace
	mlcache sim trace --csv >csv
	expect_contains "$(field policy <csv | uniq | xargs)" 'fifo lru clock'
	expect_eq "$(field policy <csv | tail -n 1)" belady
	expect_eq "$(OMP_NUM_THREADS=4 mlcache sim trace --json | jq -r '.results[].misses')" \
		"$(field misses <csv)"
}

test_the_page_has_every_chart_and_loads_nothing() {
	local part

	write_trace csv sw 600 >trace
	mlcache sim trace --html page.html --svg curves.svg --csv >csv
	for part in 'modelled time' 'reads that wait' 'class="floor"' 'Hit ratio over time' \
		'class="dots"' weight_age 'wrong predictions'; do
		grep -q "$part" page.html || fail "the page lacks $part"
	done
	grep -E '<script|src=|href="[^d]|url\(|\b(nan|inf)\b' page.html && fail 'the page has that'
	python3 -c 'import xml.dom.minidom as dom; dom.parse("curves.svg")'
	expect_eq "$(grep -c 'class="series"' curves.svg)" "$(field policy <csv | uniq | wc -l)"
}

test_a_trace_of_one_access_can_be_drawn() {
	echo 5 | mlcache sim - --html - >page.html
	expect_eq "$(head -n 1 page.html)" '<!DOCTYPE html>'
	expect_status 1 grep -E '\b(nan|inf)\b' page.html
}

test_the_name_of_a_trace_stays_text() {
	local name='<img onerror="x">\.txt'

	seq 50 >"$name"
	expect_eq "$(mlcache sim "$name" -p lru --json --html page.html | jq -r .trace.name)" "$name"
	expect_status 1 grep '<img' page.html
}

test_a_page_that_cannot_be_written_leaves_the_old_one() {
	seq 50 >trace
	echo old >page.html
	expect_failure 1 'cannot write page.html' limited -f 8 sim trace -s 5 --html page.html
	expect_failure 1 'No space left' mlcache sim trace -s 5 --html /dev/full
	expect_failure 1 'cannot write absent/page' mlcache sim trace --html absent/page
	expect_failure 1 'standard output' bash -c 'mlcache sim trace -s 5 >/dev/full'
	expect_eq "$(files) $(<page.html)" './page.html ./trace old'
}

test_a_picture_does_not_replace_an_input() {
	seq 50 >trace
	cp "$DATA/svm-lru-linear.v1.model" model
	expect_failure 1 'will not write over the model' mlcache sim trace --model model --svg ./model
	expect_failure 1 'will not write over the trace' mlcache sim trace --html ./trace
	expect_failure 1 'will not write over the trace' bash -c 'mlcache sim - --html trace <trace'
	cmp "$DATA/svm-lru-linear.v1.model" model
	seq 50 | cmp - trace
}

test_ctrl_c_leaves_the_old_page_and_nothing_else() {
	local pid result=0

	mkfifo trace
	echo old >page.html
	env --default-signal=INT mlcache sim trace --html page.html &
	pid=$!
	# The page is opened before the trace.
	exec 3>trace
	kill -INT "$pid"
	wait "$pid" || result=$?
	expect_eq "$result $(files) $(<page.html)" '130 ./page.html ./trace old'
}

test_progress_shows_on_a_terminal_only() {
	local slow='{ seq 70000; sleep 0.4; seq 70000; } | mlcache sim - -p lru -s 9 --csv'

	expect_contains "$(script -qec "$slow" /dev/null)" $'\rreading'
	expect_eq "$(bash -c "$slow" 2>&1 >/dev/null | grep -vc 'format blocks')" 0
}

test_memory_does_not_follow_the_length_of_a_trace() {
	local times peak=()

	write_trace u32 - 20000 >part
	for times in 150 600; do
		yes part | head -n "$times" | xargs cat >trace || true
		command time -o peak -f %M "$PLAIN_BIN/mlcache" sim trace -p lru -s 50% >table
		expect_contains "$(<table)" "$((times / 50)),000,000 accesses"
		peak+=("$(<peak)")
	done
	expect_num "${peak[1]}" '<' $((peak[0] + 1024)) 'KiB for a trace four times as long'
	TMPDIR=absent expect_failure 1 'cannot keep the trace in absent' counts trace
}

tap_main "$@"
