#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What an operator can see of a running cache, beyond its counters.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

TRACING=/sys/kernel/tracing

# Under lru a loop over 3 MiB never hits in less than that, and in more always does.
test_the_estimate_tells_the_sizes_that_hold_a_loop() {
	local sampled

	new_origin 3M
	new_cache 2M policy lru
	checksum "$DEV" >/dev/null
	sampled=$(counter sampled_accesses)
	expect_num "$sampled" '>' 100 sampled_accesses
	checksum "$DEV" >/dev/null
	expect_stat sampled_hits_half 0
	expect_stat sampled_hits_same 0
	expect_stat sampled_hits_double "$sampled"
	expect_stat sampled_hits_quadruple "$sampled"
	put size 4M
	expect_stat sampled_accesses 0
}

test_each_tracepoint_names_its_block() {
	local event

	! on_debug_kernel || skip 'it has no tracepoints'
	mount_on none "$TRACING" -t tracefs
	new_origin 1M
	new_cache 4K "${LAZY[@]}" policy lru
	echo 1 >"$TRACING/events/mlcache/enable"
	defer eval "echo 0 >$TRACING/events/mlcache/enable"
	write_pages 7 1
	read_pages 7 1
	read_pages 9 1
	sync "$DEV"
	for event in 'miss.* block=7 write=1' 'hit.* block=7 write=0' 'evict.* block=7 dirty=1' \
		'writeback.* block=7 blocks=1 error=0'; do
		grep -q "mlcache_$event" "$TRACING/trace" || fail "no mlcache_$event"
	done
}

tap_main "$@"
