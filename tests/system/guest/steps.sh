#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What the guest of tests/system/ does, in functions that /root/step names for each boot.

json() {
	mlcache stat "$1" --json | grep -oP "\"$2\":\"?\K[^\",}]*"
}

# shellcheck source=tests/system/guest/boot.sh
. /root/boot.sh
# shellcheck source=tests/system/guest/packages.sh
. /root/packages.sh

set -eux -o pipefail
trap 'journalctl -b --no-pager -n 25' ERR
read -ra steps </root/step
for step in "${steps[@]}"; do
	"$step"
done
cp /root/step /root/passed
