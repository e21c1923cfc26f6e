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

# streams_iolog REQUESTS SECTORS: reads and writes of 1 to 96 sectors on a disk of that size, which
# is at least 3 MiB. Many follow on from each other, cross a multiple of 1 MiB or are smaller than a
# page. The last ones read up to the end of the disk.
streams_iolog() {
	note "SEED=${SEED:-1}"
	awk -v seed="${SEED:-1}" -v requests="$1" -v space="$2" '
	function put(action, at, sectors) {
		if (at + sectors > space)
			sectors = space - at
		if (sectors > 0) {
			printf "disk %s %d %d\n", action, at * 512, sectors * 512
			requests--
		}
		return at + sectors
	}
	BEGIN {
		srand(seed)
		print "fio version 2 iolog"
		while (requests > 0) {
			kind = rand()
			edge = 2048 * (1 + int(rand() * 2))
			at = rand() < 0.6 ? edge - 200 + int(rand() * 300) : int(rand() * space)
			action = rand() < 0.7 ? "read" : "write"
			sectors = 1 + int(rand() * 96)
			if (kind < 0.15) {
				if (rand() < 0.5) {
					at -= at % 8
					sectors += 7 - (sectors + 7) % 8
				}
				for (n = 3 + int(rand() * 10); n > 0; n--)
					at = put(action, at, sectors)
			} else if (kind < 0.4) {
				put("write", at, 1 + int(rand() * 7))
			} else if (kind < 0.6) {
				put(action, edge - 1 - int(rand() * sectors), sectors + 1)
			} else if (kind < 0.75) {
				put(action, at - at % 8, 8)
			} else {
				put(action, at, sectors)
			}
		}
		for (at = space - 250; at < space;)
			at = put("read", at, 31)
	}'
}
