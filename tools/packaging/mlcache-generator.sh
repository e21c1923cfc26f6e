#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# A systemd generator: hooks mlcache@NAME.service into the boot for each /etc/mlcache/NAME.conf.
# The variables in capitals are for tests.

set -eu

output=${1:?this is run by systemd, with a directory for its output}
mlcache=${MLCACHE_PROGRAM:-@BINDIR@/mlcache}
template=@SYSTEMDDIR@/system/mlcache@.service

# link DIRECTORY: make $unit a dependency.
link() {
	mkdir -p "$output/$1"
	ln -sf "$template" "$output/$1/$unit"
}

# setting KEY
setting() {
	printf '%s\n' "$settings" | sed -n "s/^$1=//p"
}

# Wait for the file systems on the way to the model, short of one that waits for this cache.
order_after_mounts() {
	directory=${1%/*}
	while [ "$directory" ]; do
		source=$(findmnt --fstab -nf -o SOURCE --mountpoint "$directory") || source=
		if [ "${source%-part[0-9]*}" = "/dev/mapper/$name" ] || [ "$source" = "/dev/mapper/$name" ]; then
			echo "mlcache-generator: $file: the model cannot be on the cache itself" >&2
			return
		fi
		echo "After=$(systemd-escape --path --suffix=mount -- "$directory")"
		directory=${directory%/*}
	done
}

# udev_name TEXT: as udev spells it in /dev/disk, with all but the harmless bytes in hexadecimal.
udev_name() {
	printf %s "$1" | od -An -v -tu1 | LC_ALL=C awk '{
		for (i = 1; i <= NF; i++) {
			byte = sprintf("%c", $i)
			printf ($i > 127 || byte ~ /[0-9A-Za-z#+.:=@_-]/ ? "%c" : "\\x%02x"), $i
		}
	}'
}

# origin_path ORIGIN
origin_path() {
	case $1 in
	/*) printf %s "$1" ;;
	*) printf /dev/disk/by-%s/%s "$(echo "${1%%=*}" | tr '[:upper:]' '[:lower:]')" "$(udev_name "${1#*=}")" ;;
	esac
}

# The unit itself comes before the mounts of the whole cache. Do the same for its partitions.
order_before_partitions() {
	findmnt --fstab -nr -o SOURCE | while read -r source; do
		case $source in
		"/dev/mapper/$name-part"[0-9]*)
			target=$(systemd-escape --path --template=blockdev@.target -- "$source")
			printf 'Wants=%s\nBefore=%s\n' "$target" "$target"
			;;
		esac
	done
}

print_dependencies() {
	origin=$(systemd-escape --path -- "$(origin_path "$(setting origin)")")
	printf '# Made by mlcache-generator from %s\n[Unit]\n' "$file"
	printf 'Requires=%s.device\nAfter=%s.device\n' "$origin" "$origin"
	# Whatever makes the origin, such as LUKS or another cache, stops only after this target.
	printf 'After=blockdev@%s.target\n' "$origin"
	[ "$(setting partitions)" != yes ] || order_before_partitions
	case $(setting model) in
	/*) order_after_mounts "$(setting model)" ;;
	esac
}

for file in "${MLCACHE_CONFIG_DIR:-/etc/mlcache}"/*.conf; do
	[ -e "$file" ] || continue
	name=${file##*/}
	name=${name%.conf}
	unit=$(systemd-escape --template=mlcache@.service -- "$name") || continue
	link sysinit.target.wants
	link "$(systemd-escape --path --suffix=device "/dev/mapper/$name").requires"

	# A file with a mistake keeps its unit, which fails at once and logs the line.
	settings=$("$mlcache" check "$file" 2>/dev/null) || continue
	mkdir -p "$output/$unit.d"
	print_dependencies >"$output/$unit.d/origin.conf"
done
