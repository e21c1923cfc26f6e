#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The plug-in declares dm-cache's private interface for itself. The compiler compares that with the
# real header, for every version that kmod/Kbuild builds the plug-in for.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

declare -A SOURCES=([6.1]=source-6.1 [6.12]=source) # arguments of tools/kernel

# Our header, with what it defines renamed. What it refers to keeps its name, and so is the kernel's.
our_declarations() {
	sed -E '/^#/d; s/^(struct|enum) (\w+) \{/\1 our_\2 {/; s/\bPOLICY_/OUR_&/g' \
		"$ROOT"/kmod/plugin/dm_{work,policy}.h
}

preamble() {
	cat <<-'END'
		#include <stdbool.h>
		#include <stddef.h>
		#include <stdint.h>
		#include <sys/types.h>
		#define __bitwise
		#define __force
		typedef uint32_t u32;
		typedef uint64_t u64, sector_t;
		struct list_head { struct list_head *next, *prev; };
		#include "dm-cache-policy.h"
		#include "ours.h"
		#define SAME(name, condition) _Static_assert(condition, #name " differs")
		#define SAME_SIZE(t) SAME(t, sizeof(struct t) == sizeof(struct our_##t))
		#define TYPE(t, m) __typeof__(((struct t *)0)->m)
		#define SAME_MEMBER(t, m) SAME(m, offsetof(struct t, m) == offsetof(struct our_##t, m) && \
			__builtin_types_compatible_p(TYPE(t, m), TYPE(our_##t, m)))
	END
}

# An assertion for each enumerator, struct and member in ours.h.
assertions() {
	local line type name
	local -A zeroes

	grep -oP '(?<=OUR_)POLICY_\w+' ours.h | sed 's/.*/SAME(&, (int)& == (int)OUR_&);/'
	while IFS= read -r line; do
		if [[ $line =~ ^struct\ our_([a-z_]+) ]]; then
			type=${BASH_REMATCH[1]}
			echo "SAME_SIZE($type);"
		elif [[ $line =~ ^$'\t'[a-z].*\(\*([a-z_]+)\) ||
			$line =~ ^$'\t'[a-z].*[\ *]([a-z_]+)(\[[0-9]+\])?\; ]]; then
			name=${BASH_REMATCH[1]}
			echo "SAME_MEMBER($type, $name);"
			[[ $line == *@(\[|list_head)* ]] && zeroes[$type]+='{ 0 }, ' || zeroes[$type]+='0, '
		fi
	done <ours.h

	# A member that we lack could hide in padding, but would be left without an initializer.
	for type in "${!zeroes[@]}"; do
		echo "struct $type all_of_$type = { ${zeroes[$type]} };"
	done
}

# The little that the kernel's header needs of the rest of the kernel.
stand_ins() {
	mkdir -p linux persistent-data
	: >linux/device-mapper.h
	cp "$1"/dm-cache-{policy,block-types}.h .
	grep 'typedef.* dm_block_t;' "$1/persistent-data/dm-block-manager.h" \
		>persistent-data/dm-block-manager.h
}

# compare VERSION [SED-SCRIPT]: the script spoils the kernel's header first.
compare() {
	local source

	source=$("$ROOT/tools/kernel" "${SOURCES[$1]}")
	stand_ins "$source/linux/drivers/md"
	sed -i "${2:-}" dm-cache-policy.h
	our_declarations >ours.h
	{ preamble && assertions; } >probe.c
	run gcc -fsyntax-only -I. -Werror=missing-field-initializers probe.c
}

the_interface_is_the_kernels() {
	compare "$1"
	expect_eq "$status" 0 "the compiler's status ($stderr)"
}

a_change_is_noticed() {
	compare 6.12 "$2"
	expect_eq "$status" 1 "the compiler's status"
	expect_contains "$stderr" "$1"
}

# kbuild_for VERSION PATCHLEVEL CONFIG_DM_CACHE: run Kbuild far enough to print the modules.
kbuild_for() {
	# shellcheck disable=SC2016 # for make
	MAKEFLAGS='' expect_status 0 make -s -f "$ROOT/kmod/Kbuild" --eval 'all: ; @echo $(obj-m)' \
		src="$ROOT/kmod" VERSION="$1" PATCHLEVEL="$2" CONFIG_MODULES=y CONFIG_DM_CACHE="$3"
}

only_checked_kernels_get_the_plug_in() {
	kbuild_for 6 12 m
	expect_eq "$stdout$stderr" 'dm-mlcache.o dm-cache-mlcache.o'
	kbuild_for 6 2 m
	expect_eq "$stdout" dm-mlcache.o
	expect_match "$stderr" 'not building dm-cache-mlcache.ko: .* checked only for .* this is 6.2'
	kbuild_for 6 1 ''
	expect_eq "$stdout" dm-mlcache.o
	expect_contains "$stderr" 'has no dm-cache'
}

read -ra versions < <(sed -n 's/^mlc-plugin-kernels := //p' "$ROOT/kmod/Kbuild") || exit 1
for version in "${versions[@]}"; do
	tap_test "the interface is that of Linux $version" the_interface_is_the_kernels "$version"
done
tap_test 'swapped members are noticed' a_change_is_noticed set_dirty \
	's/\*set_dirty/*swap/; s/\*clear_dirty/*set_dirty/; s/\*swap/*clear_dirty/'
tap_test 'a changed argument is noticed' a_change_is_noticed load_mapping 's/uint32_t hint,/u64 hint,/'
tap_test 'a member in the padding is noticed' a_change_is_noticed extra \
	's/dm_cblock_t cblock;/& int extra;/'
tap_test 'renumbered operations are noticed' a_change_is_noticed POLICY_DEMOTE 's/POLICY_DEMOTE/& = 7/'
tap_test 'only checked kernels get the plug-in' only_checked_kernels_get_the_plug_in
tap_done
