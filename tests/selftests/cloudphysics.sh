#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A real virtual machine's trace through the module, with every sector checked.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"
# shellcheck source=tests/selftests/lib/simulator.sh
. "$ROOT/tests/selftests/lib/simulator.sh"

test_the_whole_trace_verifies_under_mlclock_and_counts_as_simulated() {
	local trace=$SHARED/traces/cloudphysics.csv.zst pages=53842

	need_shared traces/cloudphysics.csv.zst
	# It moves 4 GiB, which takes long under emulation.
	[[ $MLCACHE_KERNEL != 6.1 || ${MLCACHE_SOAK:-} ]] || skip 'runs on 6.1 only in make soak'

	defer blkdiscard -f "$SPARE_DISK"
	dm_create origin "0 $(blockdev --getsz "$SPARE_DISK") linear $SPARE_DISK 0"
	use_origin /dev/mapper/origin
	new_cache $((pages * 4))K policy mlclock mode writethrough shards 1
	replay_and_count "$(block_dir origin)/stat" "$trace" --json
	expect_eq "$(jq -c '[.requests, .mismatches, .verified_sectors * 512 == .read.bytes]' replayed)" \
		'[113872,0,true]'
	expect_eq "mlclock $COUNTED" \
		"$(simulate_all "$trace" --policy mlclock --size "$pages" --mode writethrough)"
	note "counters: $COUNTED; $(jq .seconds replayed) s"
}

tap_main "$@"
