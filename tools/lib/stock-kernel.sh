# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2086,SC2046
# Unpacks one of the kernels in tools/kernels.txt into ./out, for tools/kernel. Lists of packages
# are split into words on purpose.

# For a guest that cannot run the host's programs: what its tests run, and what ours link.
USERLAND='bash dash busybox-static coreutils diffutils findutils grep sed mawk util-linux mount kmod
	perl-base dmsetup libgomp1 libc6-dev libdevmapper-dev libblkid-dev zlib1g-dev liblzma-dev
	libzstd-dev libbz2-dev'

# stock_release NAME: choose the kernel's archive, and set $release as "uname -r" would give it.
stock_release() {
	local meta

	use_archive "$(kernel_field "$1" suite)" "$(kernel_field "$1" arch)"
	meta=linux-headers-$(kernel_field "$1" flavour)
	release=$(dependencies "$meta" '^linux-headers-') ||
		die "apt does not know $meta; do its sources have Debian's security updates?"
	release=${release#linux-headers-}
}

# An emulated CPU takes seconds to decompress a kernel, so do it here. The boot protocol's header
# gives the count of setup sectors, and the offset and length of the payload that follows them.
decompress_kernel() {
	local sectors offset length

	sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$1")
	read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$1")
	dd if="$1" of=payload bs=1M iflag=skip_bytes,count_bytes status=none \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4))
	zstd -dcq payload 2>/dev/null || xz -dc payload
}

# keep_image ARCH
keep_image() {
	local image=root/boot/vmlinuz-$release

	[[ -f $image ]] || image=root/usr/lib/modules/$release/vmlinuz
	if [[ $1 == amd64 ]]; then
		decompress_kernel "$image" >out/vmlinux
	else
		cp "$image" out/image
	fi
}

keep_headers() {
	mkdir -p out/usr/lib
	mv root/usr/src out/usr/
	mv root/usr/lib/linux-kbuild-* out/usr/lib/
	ln -s "usr/src/linux-headers-$release" out/build
	# Debian's Makefile names the place where the package would have been installed.
	sed -i "s|/usr/src/|$entry&|" out/build/Makefile
}

keep_modules() {
	local modules=out/lib/modules/$release

	mkdir -p out/lib/modules
	mv "$(dirname "$(find root -name modules.builtin)")" "$modules"
	rm -rf "${modules:?}"/{build,source,dtb,vmlinuz}
	find "$modules"/kernel/{arch,crypto,fs,lib,net/9p,drivers/{block,char,md,scsi,virtio}} \
		-name '*.ko.xz' -exec xz -d {} +
	depmod -b out "$release"
}

# use_own_libraries DIR...: the programs here are of a release that may be newer than the host.
# Replace each with a script that starts it with that release's C library.
use_own_libraries() {
	local libraries=$entry/usr/lib/x86_64-linux-gnu file

	find "$@" -type f -perm -u+x ! -name '*.so*' | sort | while read -r file; do
		cmp -sn 4 "$file" <(printf '\177ELF') || continue
		mv "$file" "$file.elf"
		# shellcheck disable=SC2016 # for the script
		printf '#!/bin/sh\nexec %q --library-path %q --argv0 "$0" %q "$@"\n' \
			"$libraries/ld-linux-x86-64.so.2" "$libraries" "$entry/${file#out/}.elf" >"$file"
		chmod +x "$file"
	done
}

# The kernel's configuration records what its compiler can do, so an older compiler would fail.
add_compiler() {
	local compiler target

	compiler=$(sed -n 's/^CONFIG_CC_VERSION_TEXT="\([^ ]*\).*/\1/p' out/build/.config)
	target=${compiler%-gcc-*}
	unpack out $(with_dependencies "gcc-${compiler##*-}-${target//_/-}" $(dependencies "$1" ^lib))
	use_own_libraries out/usr/{bin,libexec,lib/linux-kbuild-*}
	ln -s "usr/bin/$compiler" out/cc
}

add_userland() {
	local link

	unpack out/userland $(with_dependencies $USERLAND)
	ln -s mawk out/userland/usr/bin/awk
	# The cross compiler would follow an absolute link out to the host's libraries.
	find out/userland/usr/lib -lname '/*' | while read -r link; do
		ln -sfnr "out/userland$(readlink "$link")" "$link"
	done
	rm -rf out/userland/{etc,var,bin,sbin,lib}
	ln -s usr/lib out/userland/lib
}

# fetch_stock NAME
fetch_stock() {
	local suite arch release kbuild

	suite=$(kernel_field "$1" suite) arch=$(kernel_field "$1" arch)
	"$ROOT/tools/deps" build guest
	stock_release "$1"
	say "fetching Linux $release"
	kbuild=$(dependencies "linux-headers-$release" '^linux-kbuild-')
	unpack root linux-{image,headers}-"$release" \
		$(dependencies "linux-headers-$release" '^linux-headers-.*-common') \
		$(dependencies "linux-image-$release" "^linux-(base|binary|modules)-.*-" || :)
	[[ $arch == amd64 ]] || add_userland

	# The tools that build modules run on the host, whatever the kernel runs on.
	use_archive "$suite" amd64
	unpack root "$kbuild"
	echo "$release" >out/release
	keep_image "$arch"
	keep_headers
	keep_modules
	[[ $suite != *-backports ]] || add_compiler "$kbuild"
}
