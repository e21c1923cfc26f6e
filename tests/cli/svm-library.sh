#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Debian's svm-train, svm-predict and python3-libsvm, unchanged, on our library and on LIBSVM's.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

library=$ROOT/build/lib/libsvm

# Without the library, the loader would quietly take LIBSVM's.
ours() {
	[[ -e $library/libsvm.so.3 ]] || fail "$library/libsvm.so.3 is not built"
	LD_LIBRARY_PATH=$library "$@"
}

session() {
	/usr/bin/python3 -B "$ROOT/tests/libsvm/session.py" "$@"
}

# symbols FILE: what a library exports, but for the C++ classes that LIBSVM's does not hide.
symbols() {
	nm -D --defined-only "$1" | awk '$3 !~ /^_Z/ { print $2, $3 }'
}

# make_data TYPE
make_data() {
	blobs 1 300 $(($1 < 2 ? 3 : $1 == 2)) 6 >train
	blobs 2 1000 $(($1 < 2 ? 3 : $1 == 2)) 6 >held-out
}

# agree FLAG...: as compare_with_libsvm, but Debian's programs do all the work.
agree() {
	local near=0 theirs

	[[ " $* " == *' -s '[34]' '* ]] && near=0.01
	theirs=$(svm-train "$@" train their.model)
	expect_status 0 ours svm-train "$@" train our.model
	expect_eq "$stderr" ''
	expect_close "$(figure obj "$stdout")" "$(figure obj "$theirs")" 1e-4 "the objective"
	theirs=$(svm-predict held-out their.model their.out)
	expect_eq "$(ours svm-predict held-out their.model crossed.out)" "$theirs"
	expect_agreement crossed.out their.out 100 1e-9
	ours svm-predict -q held-out our.model our.out
	svm-predict -q held-out our.model crossed.out
	expect_agreement crossed.out our.out 100 1e-9
	expect_agreement our.out their.out 99.8 "$near"
}

test_it_exports_what_LIBSVM_does_and_is_chosen_by_the_path() {
	local theirs

	need_libsvm
	theirs=$(ldd "$(command -v svm-train)" | awk '/libsvm/ { print $3 }')
	[[ $theirs != "$library"/* ]]
	expect_contains "$(ours ldd "$(command -v svm-train)")" "$library/libsvm.so.3"
	expect_eq "$(symbols "$library/libsvm.so.3")" "$(symbols "$theirs")"
	expect_eq "$(symbols "$library-337/libsvm.so.4")" "$(symbols "$theirs")"
	expect_status 1 grep -wE 'exit|stderr|perror' <(nm -D --undefined-only "$library/libsvm.so.3")
}

test_every_type_agrees() {
	need_libsvm
	for type in 0 1 2 3 4; do
		make_data "$type"
		agree -s "$type" -n 0.6 -e 0.00001
	done
}

test_every_kernel_and_class_weights_agree() {
	need_libsvm
	make_data 0
	agree -t 0 -w1 4 -w3 0.5 -h 0
	agree -t 1 -r 1
	agree -t 3 -g 0.01
	sed -i 's/^3/2.5/' train
	agree -t 2
	binarize <held-out >binary && mv binary held-out
	binarize <train >binary && mv binary train
	agree -t 2
	blobs 1 100 3 6 >points
	gram points points >train
	gram points <(blobs 2 500 3 6) >held-out
	agree -t 4
}

test_probabilities_and_cross_validation_agree() {
	need_libsvm
	for type in 0 1 2 3 4; do
		local flags=(-q -s "$type" -n 0.6 -e 0.00001 -b $((type != 2)))

		make_data "$type"
		expect_close "$(ours svm-train "${flags[@]}" -v 4 train | grep -oP '= \K[0-9.]+')" \
			"$(svm-train "${flags[@]}" -v 4 train | grep -oP '= \K[0-9.]+')" 1e-4 "the score"
		((type != 2)) || continue
		svm-train "${flags[@]}" train their.model
		ours svm-train "${flags[@]}" train our.model
		expect_close "$(sed -n 's/^probA //p' our.model | tr ' ' '\n')" \
			"$(sed -n 's/^probA //p' their.model | tr ' ' '\n')" 1e-3 probA
		svm-predict -q -b 1 held-out their.model their.out
		ours svm-predict -q -b 1 held-out our.model our.out
		expect_agreement our.out their.out 99.8 0.002
	done
}

test_faulty_parameters_get_the_same_answers() {
	need_libsvm
	make_data 0
	for flags in '-s 9' '-t 9' '-g -1' '-t 1 -d -1' '-m 0' '-e 0' '-c 0' '-s 1 -n 2' '-s 3 -p -1' \
		'-h 2' '-b 2' '-s 2 -b 1' '-s 1 -n 0.99'; do
		# shellcheck disable=SC2086 # several words
		{
			expect_status 1 svm-train $flags train
			expect_failure 1 "$stderr" ours svm-train $flags train
		}
	done
	expect_failure 1 "can't save" ours svm-train -q train /dev/full
	expect_failure 1 "can't open" ours svm-predict train train out
	expect_eq "$(ours svm-train -q -w9 2 train 2>&1)" '' 'the output with -q'
}

test_python_gets_the_same_results() {
	need_libsvm
	blobs 1 120 3 5 >classes
	blobs 1 120 0 5 >values
	session results classes values | tr -d % >their.txt
	ours session results classes values | tr -d % >our.txt
	expect_num "$(wc -l <our.txt)" '>' 50
	cmp -s our.txt their.txt && fail "Python has not loaded our library"
	expect_agreement our.txt their.txt 100 0.005
}

test_a_child_can_train_after_its_parent_has() {
	need_libsvm
	blobs 1 200 4 5 >classes
	OMP_NUM_THREADS=2 ours session fork classes
}

test_model_files_ignore_the_programs_locale() {
	need_libsvm
	blobs 1 30 2 3 >classes
	printf '%s\n' LC_NUMERIC 'decimal_point ","' 'thousands_sep ""' 'grouping -1' \
		'END LC_NUMERIC' >comma.source
	localedef -c -i ./comma.source ./comma 2>/dev/null || [[ -e comma/LC_NUMERIC ]]
	LOCPATH=$PWD COMMA_LOCALE=comma ours session locale classes
	cmp plain.model comma.model
}

test_a_lack_of_memory_is_the_programs_to_handle() {
	need_libsvm
	# With 3,000 classes, the tasks alone need more than the limit.
	seq 3000 | sed 's/.*/& 1:&/' >many
	expect_failure 1 "can't save model" ours bash -c 'ulimit -v 100000 && svm-train many'
	expect_eq "$stdout" 'libsvm: out of memory'
}

test_Debians_programs_leak_nothing() {
	local asan

	need_libsvm
	asan=$(gcc -print-file-name=libasan.so)
	for type in 0 2 4; do
		make_data "$type"
		ours env LD_PRELOAD="$asan" svm-train -q -s "$type" -b $((type != 2)) train model
		ours env LD_PRELOAD="$asan" svm-train -q -s "$type" -v 2 train
		ours env LD_PRELOAD="$asan" svm-predict -q held-out model out
	done
}

tap_main "$@"
