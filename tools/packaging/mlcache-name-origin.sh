#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: mlcache-name-origin MAJOR MINOR
#
# For udev. If this mapped device is a dm-cache volume under the policy "mlcache", tell the policy
# which device is its origin. It reads and writes no disk, so it cannot hang on a suspended one.

set -euf
PATH=/usr/sbin:/usr/bin:/sbin:/bin

[ $# = 2 ] || { echo "Usage: ${0##*/} MAJOR MINOR" >&2 && exit 2; }
major=$1 minor=$2

# name_origin START LENGTH cache METADATA FAST ORIGIN CHUNK COUNT FEATURE... POLICY ...
name_origin() {
	[ "${3:-}" = cache ] || return 0
	start=$1 origin=$6
	shift $((8 + $8))
	[ "$1" = mlcache ] || return 0
	node=$(sed -n 's/^DEVNAME=//p' "/sys/dev/block/$origin/uevent")
	dmsetup message -j "$major" -m "$minor" "$start" origin "/dev/$node"
}

table=$(dmsetup table --target cache -j "$major" -m "$minor")
echo "$table" | while read -r line; do
	# shellcheck disable=SC2086 # one argument a word
	name_origin $line
done
