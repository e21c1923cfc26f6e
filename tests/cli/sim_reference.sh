#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Our miss ratios against libCacheSim's, on every row of ../shared/reference/miss-ratios.tsv.

# shellcheck source=tests/lib/sim.sh
. "$(dirname "$0")/../lib/sim.sh"

REFERENCE=$SHARED/reference/miss-ratios.tsv

# The reference has four decimals, so half of the last one is agreement.
TOLERANCES='fifo=0.00005 lru=0.00005 clock=0.00005 belady=0.00005 arc=0.002 lfu=0.015 s3fifo=0.015 lirs=0.015'

# compare TRACE CSV: print the greatest difference of each policy, or fail naming the rows.
compare() {
	awk -F '[\t,]' -v trace="$1" -v tolerances="$TOLERANCES" '
		FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
		NR == FNR { ours[$1, $2] = $4 / $3; accesses = $3; next }
		$1 == trace {
			rows++
			count = split(tolerances, pair, "[ =]")
			for (i = 1; i < count; i += 2) {
				got = ours[pair[i], $(at["blocks"])]
				wanted = $(at[pair[i]])
				gap = got > wanted ? got - wanted : wanted - got
				if (gap > worst[i])
					worst[i] = gap
				if (gap > pair[i + 1] + 1e-9 || accesses != $(at["accesses"])) {
					print pair[i], $(at["blocks"]), "blocks:", got, "not", wanted >"/dev/stderr"
					bad = 1
				}
			}
		}
		END {
			for (i = 1; i < count; i += 2)
				printf "%s %.5f ", pair[i], worst[i]
			exit bad || rows != 3
		}' "$2" "$REFERENCE"
}

check_trace() {
	local policies gaps

	policies=$(sed 's/=[0-9.]*//g; s/ /,/g' <<<"$TOLERANCES")
	"$PLAIN_BIN/mlcache" sim "$SHARED/traces/$1" --block-size "$2" --policy "$policies" \
		--size 1%,5%,20% --csv >ours
	gaps=$(compare "$1" ours)
	note "$gaps"
}

tap_test 'the reference is at hand' need_shared reference/miss-ratios.tsv traces
while read -r trace block_size; do
	tap_test "miss ratios agree with libCacheSim on $trace" check_trace "$trace" "$block_size"
done < <([[ -e $REFERENCE ]] && sed 1d "$REFERENCE" | cut -f 1,2 | uniq)
tap_done
