#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# tools/check-includes, which "make lint" runs, on small trees with one include each way.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

CHECK=$ROOT/tools/check-includes

# include SOURCE HEADER [SPELLING]: make both files, the first including the second.
include() {
	mkdir -p kmod "${1%/*}" "${2%/*}"
	touch "$2"
	echo "#include ${3:-\"${2#*/}\"}" >>"$1"
}

test_an_include_may_point_down_and_not_up() {
	local pair upper lower

	for pair in kmod/core:kmod/lib kmod/policy/forecast:kmod/core kmod/engine:kmod/policy \
		kmod/dm/io:kmod/engine kmod/dm/admin:kmod/dm/io kmod/dm/admin:kmod/dm/memory \
		kmod/dm/admin:kmod/dm kmod/plugin:kmod/core user/sim:kmod/engine; do
		upper=${pair%:*} lower=${pair#*:}
		rm -rf kmod user
		include "$upper/a.c" "$lower/b.h"
		expect_status 0 "$CHECK" .
		include "$lower/b.c" "$upper/a.h"
		expect_failure 1 "$lower/b.c:1: includes $upper/a.h" "$CHECK" .
	done
}

test_the_target_the_plugin_and_the_programs_keep_apart() {
	include kmod/plugin/a.c kmod/dm/device.h
	include kmod/dm/admin/a.c kmod/plugin/volume.h
	include user/sim/a.c kmod/dm/device.h
	expect_failure 1 'kmod/plugin/ may not use kmod/dm/' "$CHECK" .
	expect_contains "$stderr" 'kmod/dm/admin/ may not use kmod/plugin/'
	expect_contains "$stderr" 'user/ may not use kmod/dm/'
}

test_the_spelling_of_an_include_does_not_hide_it() {
	include kmod/lib/a.c kmod/core/cache.h '"../core/cache.h"'
	include kmod/lib/a.c kmod/core/cache.h '<core/cache.h>'
	expect_failure 1 'kmod/lib/a.c:1: includes kmod/core/cache.h' "$CHECK" .
	expect_contains "$stderr" 'kmod/lib/a.c:2: includes kmod/core/cache.h'
}

test_a_new_folder_of_the_module_needs_a_layer() {
	include kmod/other/a.c kmod/lib/list.h
	expect_failure 1 'in no layer' "$CHECK" .
}

test_a_circle_among_the_svm_folders_is_shown_whole() {
	include user/svm/models/a.c user/svm/solver/a.h
	include user/svm/solver/a.c user/svm/data/a.h
	expect_status 0 "$CHECK" .
	include user/svm/data/a.c user/svm/models/a.h
	expect_failure 1 'user/svm/data/a.c:1: includes user/svm/models/a.h, in the circle' "$CHECK" .
	expect_eq "$(wc -l <<<"$stderr")" 3 'the number of steps'
}

tap_main "$@"
