#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The command line of mlcache, as far as it needs no device.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

commands() {
	mlcache --help | awk '/^  [a-z]/ { print $1 }'
}

# complete_line WORD...: print what bash offers for the last word.
complete_line() {
	bash -c '. /usr/share/bash-completion/bash_completion && . "$0"
		COMP_WORDS=(mlcache "$@") COMP_CWORD=$# COMP_LINE="mlcache $*"
		COMP_POINT=${#COMP_LINE}
		_mlcache mlcache
		echo "${COMPREPLY[*]}"' "$ROOT/tools/packaging/mlcache.bash" "$@"
}

test_the_version_is_printed() {
	expect_match "$(mlcache --version)" '^mlcache [0-9]+\.[0-9]+\.[0-9]+$'
}

test_every_command_has_help_and_a_man_page_with_each_option() {
	local command option page help

	expect_num "$(commands | wc -l)" '>=' 12 commands
	for command in $(commands); do
		help=$(mlcache "$command" --help)
		expect_contains "$help" "Usage: mlcache $command"
		expect_contains "$(<"$ROOT/Documentation/man/mlcache.8")" "Xr mlcache-$command " "mlcache(8)"
		page=$(mandoc -Tascii "$ROOT/Documentation/man/mlcache-$command".[18] | sed 's/.\x08//g')
		grep -E '^ +-' <<<"$help" | grep -oE -- '--[a-z][a-z-]*' >options || :
		while read -r option; do
			expect_contains "$page" "$option" "the man page of $command"
		done <options
		expect_failure 2 "unknown option '--absurd'" mlcache "$command" --absurd
	done
}

test_missing_and_extra_arguments_are_usage_errors() {
	expect_failure 2 Usage: mlcache
	expect_failure 2 "unknown command 'crate'" mlcache crate
	expect_failure 2 'expected NAME and ORIGIN' mlcache create c --size 1M
	expect_failure 2 --size mlcache create c absent
	expect_failure 2 'needs a value' mlcache create c absent --size
	expect_failure 2 "unexpected argument 'b'" mlcache remove a b
	expect_failure 2 'expected NAME' mlcache stat
	expect_failure 2 "not '0'" mlcache stat c 0
	expect_failure 2 "not 'nan'" mlcache stat c nan
	expect_failure 2 'one of' mlcache stat c --json --prometheus
	expect_failure 2 KEY=VALUE mlcache set c policy lru
	expect_failure 2 '-o TRACE' mlcache record c
	expect_failure 2 'at most 4194304' mlcache record c -o t --buffer 5000000
	expect_failure 2 "not 'lode'" mlcache model lode c m
}

test_create_names_a_bad_setting_before_it_looks_at_the_origin() {
	local create=(mlcache create c absent)

	expect_failure 2 "size 'big'" "${create[@]}" --size big
	expect_failure 2 'add a unit' "${create[@]}" --size 512
	expect_failure 2 'less than one' "${create[@]}" --size 1K
	expect_failure 2 'writethrough, writeback' "${create[@]}" --size 1M --mode fast
	expect_failure 2 "unknown policy 'belady'" "${create[@]}" --size 1M --policy belady
	expect_failure 2 'from 1 to 64' "${create[@]}" --size 1M --shards 65
	expect_failure 2 'given twice' "${create[@]}" --size 1M --set SIZE=2M
	expect_failure 2 "'margin'; with lru" "${create[@]}" --size 1M --policy lru --set margin=2
	expect_failure 2 "'1 mode writeback' is not" "${create[@]}" -s 1M --set 'bypass_kb=1 mode writeback'
	expect_failure 1 'absent: No such file' "${create[@]}" --size 1m --policy DECAY --set Margin=2
}

test_create_refuses_odd_names_and_what_is_no_block_device() {
	local name

	for name in '' a/b 'a b' .a control "$(printf '%0101d' 0)"; do
		expect_failure 2 'cannot name a cache' mlcache create "$name" absent --size 1M
	done
	echo data >file
	expect_failure 1 losetup mlcache create c file --size 1M
	mkfifo fifo
	expect_failure 1 'not a block device' mlcache create c fifo --size 1M
}

test_a_cache_that_is_not_there_is_named() {
	local command name=absent-$$

	for command in remove stat flush set; do
		expect_failure 1 "no cache named '$name'" mlcache "$command" "$name"
	done
	expect_failure 1 'is not a cache' mlcache stat "$PWD"
	expect_failure 1 "$name" mlcache record "$name" -o trace
	expect_eq "$(ls -A)" '' 'what is left behind'
}

test_model_show_describes_a_model_and_refuses_a_damaged_one() {
	cp "$DATA/svm-lru-linear.v1.model" model
	expect_match "$(mlcache model show model)" $'^policy: svm-lru\nblocks: [0-9]+\n'
	expect_eq "$(mlcache model show - <"$DATA/svm-lru-linear.v1.model")" "$(mlcache model show model)"
	head -c -1 model >short
	expect_failure 1 'short: truncated' mlcache model show short
	{ cat model && head -c 5M /dev/zero; } >long
	expect_failure 1 'limit of 4 MiB' mlcache model show long
	printf 'changed!' | dd of=model bs=1 seek=32 conv=notrunc status=none
	expect_failure 1 'wrong checksum' mlcache model show model
	expect_failure 1 'not an mlcache model' mlcache model show "$DATA/cache.v1.conf"
}

test_bash_completes_commands_options_values_and_files() {
	touch db.trace
	expect_eq "$(complete_line cr)" create
	expect_eq "$(complete_line replay --ov)" --overwrite
	expect_eq "$(complete_line create --mode writeb)" writeback
	expect_eq "$(complete_line create --policy mlc)" mlclock
	expect_eq "$(complete_line set c policy=s3)" s3fifo
	expect_eq "$(complete_line set c fetch=)" 'auto exact span'
	expect_eq "$(complete_line model s)" 'save show'
	expect_eq "$(complete_line sim --size 5% db)" db.trace
	expect_eq "$(complete_line sim --svg db)" db.trace
	expect_eq "$(complete_line sim first.trace db)" db.trace
	expect_eq "$(complete_line sim --format 'fi')" 'fio fiu fio-log'
	expect_eq "$(complete_line create --size '')" ''
}

tap_main "$@"
