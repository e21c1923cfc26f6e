#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The SVM programs against LIBSVM's own.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

types=(C-SVC nu-SVC one-class epsilon-SVR nu-SVR)
kernels=(linear polynomial RBF sigmoid precomputed)

type_and_kernel() {
	local classes=$(($1 < 2 ? 3 : $1 == 2)) samples=$(($2 == 4 ? 120 : 500))
	local flags=(-s "$1" -t "$2")

	need_libsvm
	blobs 1 "$samples" "$classes" 6 >train
	blobs 2 1000 "$classes" 6 >held-out
	if (($2 == 4)); then
		gram train held-out >held-out.gram && gram train train >train.gram
		mv held-out.gram held-out && mv train.gram train
	fi
	(($2 == 1)) && flags+=(-r 1)
	# nu-SVC's objective is divided by the square of a margin that is only as good as -e. At the
	# default, LIBSVM can be further than 1e-4 from its own optimum.
	(($1 == 1)) && flags+=(-n 0.6 -e 0.00001)
	compare_with_libsvm train held-out "${flags[@]}"
}

test_binary_features_agree_for_every_kernel() {
	need_libsvm
	blobs 1 900 2 30 | binarize >train
	blobs 2 1000 2 40 | binarize >held-out
	for kernel in 0 1 2 3; do
		compare_with_libsvm train held-out -t "$kernel" -c 0.5
	done
}

test_sparse_features_agree() {
	need_libsvm
	spread() { awk '{ for (i = 2; i <= NF; i++) { split($i, p, ":")
		$i = p[1] * 100 + int((p[2] + 2) * 20) ":" p[2] } } 1'; }
	blobs 1 700 3 10 | spread >train
	blobs 2 1000 3 10 | spread >held-out
	compare_with_libsvm train held-out -g 0.3 -c 4
}

test_class_weights_and_no_shrinking_agree() {
	need_libsvm
	blobs 1 600 3 5 | sed 's/^3/-3/' >train
	blobs 2 1000 3 5 | sed 's/^3/-3/' >held-out
	compare_with_libsvm train held-out -w1 5 -w-3 0.2 -h 0
}

test_problems_large_enough_to_be_shrunk_agree() {
	need_libsvm
	blobs 1 2500 2 4 >train
	blobs 2 1000 2 4 >held-out
	for type in 0 2; do
		compare_with_libsvm train held-out -s "$type" -c 100 -g 2 -n 0.2
	done
	compare_with_libsvm train held-out -s 1 -n 0.6 -g 2 -e 0.00001
	blobs 1 2200 0 4 >train
	blobs 2 1000 0 4 >held-out
	for type in 3 4; do
		compare_with_libsvm train held-out -s "$type" -c 10
	done
}

test_a_C_of_100000_is_as_accurate() {
	need_libsvm
	blobs 1 400 2 4 >train
	blobs 2 2000 2 4 >held-out
	PATH=$PLAIN_BIN:$PATH compare_with_libsvm train held-out -c 100000 -g 0.5
}

test_unscaled_features_are_as_accurate() {
	need_libsvm
	# Far from the origin, where single precision cannot tell the samples apart.
	blobs 1 600 3 6 300 | sed 's/$/ 7:1000000/' >train
	blobs 2 1000 3 6 300 | sed 's/$/ 7:1000000/' >held-out
	compare_with_libsvm train held-out -c 10 -g 0.00001
	blobs 1 200 2 6 30 >train
	blobs 2 1000 2 6 30 >held-out
	PATH=$PLAIN_BIN:$PATH compare_with_libsvm train held-out -t 0
}

test_a_hundred_classes_are_as_accurate() {
	need_libsvm
	blobs 1 1200 100 12 >train
	blobs 2 1000 100 12 >held-out
	PATH=$PLAIN_BIN:$PATH compare_with_libsvm train held-out -c 10 -g 0.5
}

test_probabilities_agree() {
	need_libsvm
	for classes in 2 4; do
		blobs 1 400 "$classes" 5 >train
		blobs 2 300 "$classes" 5 >held-out
		svm-train -q -b 1 train their.model
		mlcache-svm-train -q -b 1 train our.model
		svm-predict -q -b 1 held-out their.model their.out
		mlcache-svm-predict -q -b 1 held-out their.model crossed.out
		expect_agreement crossed.out their.out 100 1e-6
		svm-predict -q -b 1 held-out our.model our.out
		expect_agreement our.out their.out 99.6 0.002
	done
}

test_the_scale_of_regression_errors_agrees() {
	need_libsvm
	blobs 1 300 0 5 >train
	svm-train -q -s 3 -b 1 train their.model
	mlcache-svm-train -q -s 3 -b 1 train our.model
	expect_close "$(sed -n 's/^probA //p' our.model)" "$(sed -n 's/^probA //p' their.model)" \
		1e-3 sigma
	expect_contains "$(mlcache-svm-predict -b 1 train their.model out)" \
		"$(svm-predict -b 1 train their.model out | grep -o 'sigma=.*')"
}

test_cross_validation_has_the_same_folds() {
	need_libsvm
	blobs 1 400 3 4 >classes
	blobs 1 300 0 4 >values
	head -n 40 classes >few
	for words in '-v 5 classes' '-v 3 -s 1 classes' '-v 99 few'; do
		# shellcheck disable=SC2086 # several words
		expect_eq "$(mlcache-svm-train -q $words)" "$(svm-train -q $words 2>/dev/null)"
	done
	expect_close "$(mlcache-svm-train -q -s 3 -v 4 values | sed 's/.*= //')" \
		"$(svm-train -q -s 3 -v 4 values | sed 's/.*= //')" 1e-3 "the error"
}

test_one_class_only_gives_the_same_model() {
	need_libsvm
	blobs 1 20 1 3 >train
	svm-train -q train their.model
	expect_status 0 mlcache-svm-train train our.model
	expect_contains "$stderr" 'only one class'
	cmp our.model their.model
	expect_contains "$(mlcache-svm-predict train their.model out)" 'Accuracy = 100% (20/20)'
}

test_scaling_writes_the_same_data_and_ranges() {
	need_libsvm
	blobs 1 200 0 6 50 | sed 's/$/ 9:4/' >train
	blobs 2 100 0 8 70 >held-out
	for words in '' '-l 0' '-l -2 -u 5 -y 0 1'; do
		# shellcheck disable=SC2086 # several words
		cmp <(mlcache-svm-scale $words -s ours train) <(svm-scale $words -s theirs train)
		cmp ours theirs
		cmp <(mlcache-svm-scale -r theirs held-out) <(svm-scale -r ours held-out)
	done
}

for type in "${!types[@]}"; do
	for kernel in "${!kernels[@]}"; do
		if ((!$#)); then
			tap_test "${types[type]} with the ${kernels[kernel]} kernel agrees" \
				type_and_kernel "$type" "$kernel"
		fi
	done
done
tap_main "$@"
