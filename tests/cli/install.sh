#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# make install and make uninstall, into a directory, and builds with other compilers.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

run_make() {
	MAKEFLAGS='' make -s -C "$ROOT" "$@"
}

# Every install here has a DESTDIR, and a KDIR without headers.
stage() {
	run_make DESTDIR="$PWD/stage" PREFIX=/opt/m KDIR="$PWD/none" "$@"
}

test_what_is_installed_works_and_uninstall_removes_just_that() {
	local prefix=$PWD/stage/opt/m page

	mkdir -p "$prefix/bin"
	touch "$prefix/bin/other"
	stage install
	expect_eq "$(ls stage)" opt 'the top of DESTDIR'
	expect_eq "$("$prefix/bin/mlcache" --version)" "$(mlcache --version)"
	for page in "$ROOT"/Documentation/man/*; do
		cmp "$page" "$prefix/share/man/man${page##*.}/${page##*/}"
	done
	expect_status 1 grep -rlIE "@[A-Z]+@|$PWD" stage
	expect_contains "$(<"$prefix/lib/systemd/system/mlcache@.service")" '=/opt/m/bin/mlcache start'
	cmp "$ROOT/build/lib/libsvm/libsvm.so.3" "$prefix/lib/mlcache/libsvm/libsvm.so"
	diff -r -x dkms.conf "$ROOT/kmod" "$prefix"/src/mlcache-*

	stage uninstall
	expect_eq "$(find stage ! -type d -o -name '*mlcache*')" stage/opt/m/bin/other 'what is left'
}

test_the_example_builds_against_the_installed_library() {
	local prefix=$PWD/stage/opt/m package flags

	stage install
	package=$(grep -ohP 'pkg-config --cflags --libs \K\w+' "$prefix"/share/doc/mlcache/examples/*.c)
	flags=$(PKG_CONFIG_SYSROOT_DIR=$PWD/stage PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig \
		pkgconf --static --cflags --libs "$package")
	# shellcheck disable=SC2086 # several flags
	{
		gcc -o dynamic "$prefix"/share/doc/mlcache/examples/*.c $flags
		gcc -o static -static "$prefix"/share/doc/mlcache/examples/*.c $flags
	}
	LD_LIBRARY_PATH=$prefix/lib ./dynamic >output
	./static | cmp - output
	expect_eq "$(nm -D --defined-only "$prefix/lib/libmlcache.so" | grep -vi ' mlcache_')" '' \
		'the other exported symbols'
}

test_the_user_side_builds_with_clang() {
	run_make B=build/clang CC="$(command -v ccache || :) clang" CFLAGS='-O0 -Werror' programs
	echo $'1\n2\n1\n3\n2\n1' >trace
	expect_eq "$("$ROOT/build/clang/bin/mlcache" sim trace --size 2 --csv)" \
		"$(mlcache sim trace --size 2 --csv)"
}

# The libraries that we link are not here for arm64, so their symbols alone may stay undefined.
test_the_user_side_builds_for_arm64() {
	local cross=aarch64-linux-gnu missing

	run_make B=build/arm64 CC="$(command -v ccache || :) $cross-gcc" AR="$cross-ar" \
		CFLAGS='-O0 -Werror' MLC_LIBS='-lm -Wl,--unresolved-symbols=ignore-all' programs
	expect_contains "$(readelf -h "$ROOT/build/arm64/bin/mlcache")" AArch64
	missing=$("$cross-nm" -u "$ROOT"/build/arm64/bin/* | awk '$1 == "U" && $2 !~ /@/ { print $2 }')
	expect_eq "$(grep -vE '^(dm_|blkid_|inflate|zError|lzma_|ZSTD_|BZ2_)' <<<"$missing")" '' 'the undefined symbols'
}

tap_main "$@"
