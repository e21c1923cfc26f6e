#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The plug-in declares dm-cache's private interface for itself. The compiler compares that with the
# real header, for each of the guest's kernels, and those span all that the plug-in is built for.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

mapfile -t KERNELS < <(awk '/^[^#]/ && $3 == "amd64" { print $1 }' "$ROOT/tools/kernels.txt")
OLDEST=$(sed -n 's/^mlc-plugin-oldest := //p' "$ROOT/kmod/Kbuild")
NEWEST=$(sed -n 's/^mlc-plugin-newest := //p' "$ROOT/kmod/Kbuild")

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

# compare KERNEL [SED-SCRIPT]: the script spoils the kernel's header first.
compare() {
	local source

	source=$("$ROOT/tools/kernel" "source-$1")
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

# plug_in_for SERIES: print "yes" or "no", on which Kbuild and DKMS must agree.
plug_in_for() {
	local dkms

	kbuild_for "${1%.*}" "${1#*.}" m
	dkms=$(sed "s/@PLUGIN_OLDEST@/$OLDEST/; s/@PLUGIN_NEWEST@/$NEWEST/" \
		"$ROOT/tools/packaging/dkms.conf.in")
	expect_eq "$(kernelver=$1.30+deb13-amd64 bash -c "$dkms"$'\necho ${BUILT_MODULE_NAME[@]/%/.o}')" \
		"$stdout" "what DKMS expects on $1"
	if [[ $stdout == *dm-cache-mlcache.o ]]; then
		echo yes
	else
		expect_match "$stderr" "not building dm-cache-mlcache.ko: .* checked only for .* this is $1"
		echo no
	fi
}

only_checked_kernels_get_the_plug_in() {
	local series answers=()

	for series in 6.0 "$OLDEST" 6.2 6.19 "$NEWEST" "${NEWEST%.*}.$((${NEWEST#*.} + 1))" 10.0; do
		answers+=("$(plug_in_for "$series")")
	done
	expect_eq "${answers[*]}" 'no yes yes yes yes no no'
	kbuild_for 6 1 ''
	expect_eq "$stdout" dm-mlcache.o
	expect_contains "$stderr" 'has no dm-cache'
}

series_of() {
	grep -oE '^[0-9]+\.[0-9]+' "$("$ROOT/tools/kernel" "$1")/release"
}

the_range_lies_within_what_is_compared() {
	local range

	range="$(series_of "${KERNELS[0]}") $OLDEST $NEWEST $(series_of latest)"
	tr ' ' '\n' <<<"$range" | sort -CV || fail "these are not in order: $range"
}

for kernel in "${KERNELS[@]}"; do
	tap_test "the interface is that of kernel $kernel" the_interface_is_the_kernels "$kernel"
done
tap_test 'the range lies within what is compared' the_range_lies_within_what_is_compared
tap_test 'swapped members are noticed' a_change_is_noticed set_dirty \
	's/\*set_dirty/*swap/; s/\*clear_dirty/*set_dirty/; s/\*swap/*clear_dirty/'
tap_test 'a changed argument is noticed' a_change_is_noticed load_mapping 's/uint32_t hint,/u64 hint,/'
tap_test 'a member in the padding is noticed' a_change_is_noticed extra \
	's/dm_cblock_t cblock;/& int extra;/'
tap_test 'renumbered operations are noticed' a_change_is_noticed POLICY_DEMOTE 's/POLICY_DEMOTE/& = 7/'
tap_test 'only checked kernels get the plug-in' only_checked_kernels_get_the_plug_in
tap_done
