#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: mutants.sh MODULE...
#
# The guest of tests/vm/mutants.sh. Print a line of what the power-loss test makes of each module.

set -eu
for module; do
	insmod "$module"
	verdict=$("$ROOT/tests/selftests/power_loss.sh" \
		test_no_crash_point_loses_acknowledged_data_in_write_back) || :
	echo "$module: ${verdict//$'\n'/ }"
	rmmod dm-mlcache
done
