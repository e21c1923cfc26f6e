# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Makes a minimal Debian system in a directory, from this machine's mirrors. This needs root.

# shellcheck source=tools/lib/archive.sh
. "$ROOT/tools/lib/archive.sh"

# bootstrap SUITE TARGET [MMDEBSTRAP-OPTION]...: a SUITE of backports means its release, and them.
bootstrap() {
	local line options=(--variant=apt --dpkgopt=force-unsafe-io)

	"$ROOT/tools/deps" system
	# The new system reaches the mirrors as this one does.
	while read -r line; do
		options+=(--aptopt="$line")
	done < <(apt-config dump | grep -E '^Acquire::(Check-|https?::Proxy )')
	# In a namespace, what is mounted in the new system cannot outlast an interrupted run.
	archive_sources "$1" amd64 |
		as_root unshare --mount mmdebstrap "${options[@]}" "${@:3}" "${1%-backports}" "$2" -
}
