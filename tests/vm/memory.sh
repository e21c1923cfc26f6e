#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cache makes progress in a guest that has no memory to spare.

# shellcheck source=tests/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

status=0
for kernel in "${KERNELS[@]}"; do
	[[ $kernel == debug ]] && mem=384M || mem=160M
	"$ROOT/tools/vm" --no-build --timeout 600 --kernel "$kernel" --mem "$mem" --disk 1G -- \
		"$GUEST/memory.sh" </dev/null || status=1
done
exit "$status"
