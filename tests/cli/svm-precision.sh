#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Offsets in the features, and dot products in single precision, leave an SVM's results alone.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

# add_column OFFSET: give each sample a feature 99, which is OFFSET plus a hint of its class.
add_column() {
	awk -v offset="$1" '{ printf "%s 99:%.3f\n", $0, offset + $1 / 4 + NR % 8 / 8 }'
}

# expect_no_effect_of_offset FLAG...: on the files train and held-out.
expect_no_effect_of_offset() {
	for offset in 0 1700000000; do
		add_column "$offset" <train >"$offset.train"
		add_column "$offset" <held-out >"$offset.held-out"
		mlcache-svm-train -q -g 0.5 "$@" "$offset.train" "$offset.model"
		mlcache-svm-predict -q "$offset.held-out" "$offset.model" "$offset.out"
	done
	expect_agreement 1700000000.out 0.out 100 1e-6
	# LIBSVM predicts from differences, so it shows that the file means the same.
	svm-predict -q 1700000000.held-out 1700000000.model their.out
	expect_agreement their.out 0.out 100 1e-6
}

test_a_shifted_column_gives_the_predictions_of_the_unshifted_one() {
	need_libsvm
	blobs 1 500 3 5 >train
	blobs 2 500 3 5 >held-out
	expect_no_effect_of_offset
	expect_no_effect_of_offset -s 2
	expect_no_effect_of_offset -s 3
	expect_no_effect_of_offset --layout sparse
	blobs 1 500 2 20 | binarize >train
	blobs 2 500 2 24 | binarize >held-out
	expect_no_effect_of_offset
}

test_samples_that_lack_a_shifted_column_stay_far_from_the_others() {
	need_libsvm
	blobs 1 300 0 5 | sed '10~100!s/$/ 3000:10000/' >train
	blobs 2 300 0 5 | sed '1~3!s/$/ 3000:10000/' >held-out
	for layout in dense sparse; do
		mlcache-svm-train -q -s 3 --layout "$layout" train "$layout.model"
		mlcache-svm-predict -q held-out "$layout.model" "$layout.out"
	done
	svm-train -q -s 3 train model
	svm-predict -q held-out model out
	expect_agreement dense.out out 100 0.01
	expect_agreement sparse.out out 100 0.01
}

# noisy SEED SAMPLES FEATURES: two classes, with one label in five wrong.
noisy() {
	blobs "$1" "$2" 2 "$3" | awk 'NR % 5 == 0 { $1 = 3 - $1 } 1'
}

# expect_solvers IN_SINGLE FINISHED_IN_DOUBLE FLAG...: and the cache and the threads change nothing.
expect_solvers() {
	expect_status 0 mlcache-svm-train "${@:3}" --threads 1 --cache-policy none train plain.model
	expect_contains "$stdout" "single precision = $1, finished in double = $2"
	mlcache-svm-train -q "${@:3}" --threads 3 train model
	cmp model plain.model
}

test_single_precision_agrees_with_libsvm() {
	need_libsvm
	noisy 1 1100 201 >train
	noisy 2 500 201 >held-out
	PATH=$PLAIN_BIN:$PATH compare_with_libsvm train held-out -c 4 -g 0.03
	expect_solvers 1 0 -c 4 -g 0.03
}

test_a_solver_goes_on_in_double_precision_where_single_is_not_enough() {
	local PATH=$PLAIN_BIN:$PATH

	need_libsvm
	noisy 1 1100 200 >train
	noisy 2 500 200 >held-out
	compare_with_libsvm train held-out -c 100000 -g 0.0005
	expect_solvers 1 1 -c 100000 -g 0.0005
}

tap_main "$@"
