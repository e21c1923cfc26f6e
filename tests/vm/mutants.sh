#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The power-loss test must catch a module that cheats on durability. Each is built from an edited
# copy of the source, so the product has no switch for it.

# shellcheck source=tests/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

KERNEL=${KERNELS[0]}
IGNORE_FLUSHES='/^int mlc_flush_map/,/^}/s/if \(dev->read_only\)/if (true)/'

# mutate NAME FILE SED-SCRIPT: build NAME.ko.
mutate() {
	local file=kmod/dm/io/$2 objects=build/kmod/$KERNEL

	# With the real build's objects, only the edited file is compiled.
	[[ -d kmod ]] || tar -cC "$ROOT" --format=posix kmod tools "$objects" | tar -x
	sed -E "$3" "$ROOT/$file" >"$file"
	! cmp -s "$ROOT/$file" "$file" || fail "'$3' no longer changes $file"
	tools/kbuild "$KERNEL" "$objects"
	cp "$objects/dm-mlcache.ko" "$1.ko"
	cp "$ROOT/$file" "$file"
}

test_builds_that_ignore_flushes_or_fua_are_caught() {
	mutate ignores-flushes flush.c "$IGNORE_FLUSHES"
	mutate never-flushes-the-origin flush.c 's/dm_submit_bio_remap\(bio, NULL\)/bio_endio(bio)/'
	mutate drops-fua origin.c 's/REQ_FUA \|//'

	vm --kernel "$KERNEL" --module none --cpus 1 --mem 512M -- "$GUEST/mutants.sh" ./*.ko >verdicts
	expect_eq "$(grep -c 'DATA LOST' verdicts)" 3 "the number caught, of $(<verdicts)"
	note "$(grep -o 'DATA LOST[^:]*' verdicts | paste -sd ';')"
}

# Not part of "make test". With luck a kill loses nothing, so this allows several.
ignored_flushes_lose_commits_in_a_killed_guest() {
	mutate ignores-flushes flush.c "$IGNORE_FLUSHES"
	expect_status 1 env KILLS=5 MLCACHE_KERNELS="$KERNEL" \
		MLCACHE_KILL_MODULE="$PWD/ignores-flushes.ko" "$ROOT/tests/vm/kill.sh"
	expect_match "$stdout" 'COMMITS LOST[^#]*|says: (damaged|gaps)|malformed|mount: |exited with'
	note "${BASH_REMATCH[0]}"
}

tap_main "$@"
