#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cache measures its origin, and keeps to its pace. The guest's clock counts instructions, so a
# slow disk costs no real time and the host's speed changes nothing. Arguments name single tests.

# shellcheck source=tests/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

status=0
for kernel in "${KERNELS[@]}"; do
	"$ROOT/tools/vm" --no-build --timeout 900 --kernel "$kernel" --icount --mem 1G -- \
		"$GUEST/slow_origin.sh" "$@" </dev/null || status=1
done
exit "$status"
