#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Random overlapping requests against a shadow copy, while the cache is changed under them.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

test_reads_match_the_shadow_copy_under_administration() {
	new_origin $((4 * 1024 * 1024 + 1536))
	new_cache 512K mode writeback shards 2
	check "$DEV" "$ORIGIN" --requests 4000 "$@"
	expect_num "$(count controls)" '>' 0 'changes to the cache'
}

test_the_same_on_4096_byte_sectors() {
	new_origin 4M 4096
	new_cache 512K mode writeback shards 2
	check "$DEV" "$ORIGIN" --requests 1000 "$@"
}

test_the_same_while_the_origin_breaks_and_returns() {
	new_origin 4M
	new_cache 512K mode writeback shards 2
	check "$DEV" "$ORIGIN" --flaky "$ORIGIN" --control 50 "$@"
	expect_num "$(count failed)" '>' 0 'requests that failed'
}

# Slow writes and quick flushes give a missing wait its chance to show.
test_the_same_on_a_slow_origin() {
	new_disk disk 3M
	dm_create origin "0 6144 delay /dev/mapper/disk 0 1 /dev/mapper/disk 0 6 /dev/mapper/disk 0 0"
	use_origin /dev/mapper/origin 6144
	new_cache 512K mode writeback shards 2
	check "$DEV" "$ORIGIN" --threads 12 --requests 1500 "$@"
}

# A checker that passes anything proves nothing. This "origin" is some other disk.
test_the_checker_notices_a_write_that_never_arrives() {
	new_disk other 1M
	new_origin 1M
	expect_failure 1 'WRONG DATA in the origin' model_check --control 0 "$ORIGIN" /dev/mapper/other
}

# soak SECONDS [OPTION...]: the tests above in turn, each time with a new seed.
soak() {
	local each=$(($1 < 240 ? ($1 + 3) / 4 : 60)) spent=0 requests=0 controls=0 test

	while ((spent < $1)); do
		for test in test_reads_match_the_shadow_copy_under_administration \
			test_the_same_{on_4096_byte_sectors,while_the_origin_breaks_and_returns} \
			test_the_same_on_a_slow_origin; do
			((spent < $1)) || break
			((SEED++, spent += each))
			: >/run/counts
			tap_test "${test#test_}" soak_round "$test" --seconds "$each" "${@:2}"
			((!tap_failed)) || tap_done
			counts=$(</run/counts)
			((requests += $(count requests), controls += $(count controls)))
		done
	done
	echo "# model checker: $spent seconds, $requests requests, $controls changes to the cache"
	tap_done
}

soak_round() {
	"$@"
	echo "$counts" >/run/counts
}

[[ ${1:-} != --soak ]] || soak "${@:2}"

tap_main "$@"
