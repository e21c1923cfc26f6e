# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Traces for tests, as fio's iolog on standard output.

# iolog 'ACTION OFFSET BYTES'...
iolog() {
	echo 'fio version 2 iolog'
	printf 'disk %s\n' "$@"
}

# random_iolog REQUESTS MIB: reads and writes of any sector and of up to 32 KiB in that much space,
# with a hot part, sequential runs, a few discards and flushes, and one write of more than 1 MiB.
# MIB is at least 2.
random_iolog() {
	note "SEED=${SEED:-1}"
	awk -v seed="${SEED:-1}" -v requests="$1" -v space=$(($2 * 2048)) 'BEGIN {
		srand(seed)
		print "fio version 2 iolog"
		for (i = 0; i < requests; i++) {
			kind = rand()
			action = kind < 0.6 ? "read" : kind < 0.98 ? "write" : kind < 0.99 ? "trim" : "sync"
			place = rand()
			at = place < 0.2 ? end : int(rand() * space / (place < 0.7 ? 32 : 1))
			sectors = 1 + int(rand() * rand() * 64)
			if (i == int(requests / 2)) {
				action = "write"
				sectors = 2500
			}
			if (at + sectors > space)
				at = space - sectors
			end = at + sectors
			printf "disk %s %d %d\n", action, at * 512, sectors * 512
		}
	}'
}
