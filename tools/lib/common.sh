# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the scripts in tools/ share.

set -eu -o pipefail
shopt -s inherit_errexit nullglob extglob

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/mlcache
PATH=$PATH:/usr/sbin:/sbin
export ROOT

say() {
	echo "${0##*/}: $*" >&2
}

# die MESSAGE [STATUS]
die() {
	say "$1"
	exit "${2:-1}"
}

# Print the comment that opens the script.
usage() {
	sed -n '3,/^$/s/^# \?//p' "$0"
}

# cached NAME COMMAND...: print the path of a directory in the cache. If it is not there, COMMAND
# first makes it as "out" in a scratch directory, and can find its final path in $entry. It appears
# whole or not at all, and is made once however many callers want it at the same time.
cached() (
	entry=$CACHE/$1
	if [[ ! -d $entry ]]; then
		mkdir -p "$CACHE"
		exec 9>"$entry.lock"
		flock -n 9 || { say "waiting for another process to make $entry" && flock 9; }
	fi
	if [[ ! -d $entry ]]; then
		trap 'rm -rf --one-file-system "$entry.tmp"' EXIT
		rm -rf --one-file-system "$entry.tmp"
		mkdir -p "$entry.tmp/out"
		cd "$entry.tmp"
		"${@:2}" >&2
		mv "$entry.tmp/out" "$entry"
	fi
	echo "$entry"
)

# kernel_names ARCH: print the names in tools/kernels.txt, all of them if ARCH is empty.
kernel_names() {
	awk -v arch="$1" '/^[^#]/ && (!arch || $3 == arch) { print $1 }' "$ROOT/tools/kernels.txt"
}

# kernel_field NAME suite|arch|flavour: print nothing for a kernel that is not in that list.
kernel_field() {
	local -A columns=([suite]=2 [arch]=3 [flavour]=4)

	awk -v name="$1" -v column="${columns[$2]}" '$1 "" == name { print $column }' \
		"$ROOT/tools/kernels.txt"
}

on_debian() {
	grep -qsx ID=debian /etc/os-release
}

as_root() {
	if ((EUID)); then
		sudo "$@"
	else
		"$@"
	fi
}

# Old package lists name versions that the archive has dropped, and a new machine has no lists.
refresh_package_lists() {
	local stamp=$CACHE/lists-updated

	[[ $(find "$stamp" -mmin -60 2>/dev/null) ]] && return
	say "updating apt's package lists"
	as_root apt-get update -qq >&2 || say "that failed; going on with the lists there are"
	mkdir -p "$CACHE"
	touch "$stamp"
}

# build TARGET...: make these quietly. Several scripts may want the same ones at the same time.
build() {
	mkdir -p "$ROOT/build"
	MAKEFLAGS='' flock "$ROOT/build/lock" make -s -j"$(nproc)" -C "$ROOT" "$@" >&2 </dev/null
}
