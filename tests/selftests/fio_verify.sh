#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# fio with verify through a cache much smaller than its data, whose settings change under it.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "$0")/lib/devices.sh"
# shellcheck source=tests/selftests/lib/fio.sh
. "$(dirname "$0")/lib/fio.sh"

# churn MODE...: keep changing policy, size and mode, until the file "stop" exists.
churn() {
	local modes=("$@") sizes=(256K 1M 64K 768K 512K) all i=0

	read -ra all < <(policies)
	until [[ -e stop ]]; do
		put policy "${all[i % ${#all[@]}]}"
		pause 0.05
		put size "${sizes[i % ${#sizes[@]}]}"
		pause 0.05
		put mode "${modes[i++ % ${#modes[@]}]}"
		pause 0.05
	done
}

expect_same_origin_after_removal() {
	local before

	write_pages 0 32 # leave something dirty, in the mode that can
	before=$(checksum "$DEV")
	dm_remove cache
	expect_eq "$(checksum "$ORIGIN")" "$before" "the origin's checksum"
}

verify_under_churn() {
	local churner

	new_origin 8M
	new_cache 1M shards 4 mode "$1"
	churn "$@" &
	churner=$!
	defer touch stop
	{ fio_pass one && fio_pass two; } | fio_verify "$DEV" 3 2500
	touch stop
	wait "$churner"

	expect_num "$(counter read_hits)" '>' 0 read_hits
	expect_num "$(counter evictions)" '>' 0 evictions
	expect_same_origin_after_removal
}

test_writethrough_verifies_while_policy_and_size_change() {
	verify_under_churn writethrough
}

test_writeback_verifies_while_policy_and_size_change() {
	verify_under_churn writeback
}

test_writearound_verifies_while_policy_and_size_change() {
	verify_under_churn writearound
}

test_data_verifies_while_the_mode_changes_too() {
	verify_under_churn writeback writethrough writeback writearound
}

test_every_policy_verifies() {
	local policy

	new_origin 3M
	new_cache 256K shards 2 mode writeback
	for policy in $(policies); do
		fio_pass "$policy" "exec_prerun=echo $policy >$SYS/policy && cat $SYS/policy >>used && :"
	done | fio_verify "$DEV" 2 1100
	for policy in $(policies); do
		expect_contains "$(<used)" "[$policy]" 'the policies used'
	done
	expect_same_origin_after_removal
}

tap_main "$@"
