# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Lays out a kernel that is already on this machine as tools/kernel lays out Debian's.

# link_installed DIRECTORY IMAGE
link_installed() {
	basename "$1" >out/release
	mkdir -p out/lib/modules
	ln -s "$1" out/lib/modules/
	ln -s "$1/build" out/build
	ln -s "$2" out/image
}

# link_tree DIRECTORY IMAGE
link_tree() {
	cp "$1/include/config/kernel.release" out/release
	MAKEFLAGS='' make -s -C "$1" modules_install INSTALL_MOD_PATH="$PWD/out"
	ln -s "$1" out/build
	ln -s "$2" out/image
}

# given_kernel DIRECTORY: a tree in which a kernel was built, or a kernel's /lib/modules/RELEASE.
given_kernel() {
	local directory image key link=link_installed

	[[ -d $1 ]] || die "no kernel in $1: it is not a directory" 2
	directory=$(realpath "$1")
	if [[ -e $directory/include/config/kernel.release ]]; then
		link=link_tree image=$directory/arch/x86/boot/bzImage
	elif [[ -e $directory/modules.dep ]]; then
		image=$directory/vmlinuz
		[[ -e $image ]] || image=${directory%%/@(usr/lib|lib)/modules/*}/boot/vmlinuz-${directory##*/}
	else
		die "$1 is neither a built kernel tree nor a directory like /lib/modules/RELEASE" 2
	fi
	[[ -r $image ]] || die "cannot read the kernel's image, $image" 2
	key=$(stat -Lc '%n %Y %s' "$image" | sha256sum)
	cached "given-${key:0:12}" "$link" "$directory" "$image"
}
