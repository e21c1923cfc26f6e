#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What the SVM programs do beyond LIBSVM's job.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

# A problem hard enough to be shrunk, restored and shrunk again.
hard=(-c 100 -g 1)

test_the_cache_changes_the_hits_and_never_the_model() {
	local PATH=$PLAIN_BIN:$PATH counts=()

	blobs 1 4000 2 5 >data
	expect_status 0 mlcache-svm-train "${hard[@]}" --cache-policy none data none.model
	expect_eq "$(figure 'hit ratio' "$stdout")" 0.00
	for policy in hcst efu lru lfu lat arc S3FIFO; do
		expect_status 0 mlcache-svm-train "${hard[@]}" -m 8 --cache-policy "$policy" data model
		cmp model none.model
		expect_num "$(figure 'hit ratio' "$stdout")" '>' 0
		counts+=("$(figure 'rows computed' "$stdout")")
	done
	expect_num "$(printf '%s\n' "${counts[@]}" | sort -u | wc -l)" '>=' 5 "distinct counts"
	mlcache-svm-train -q "${hard[@]}" -m 0.0001 data model
	cmp model none.model
}

test_hcst_switches_and_says_so() {
	blobs 1 4000 2 5 >data
	expect_status 0 mlcache-svm-train "${hard[@]}" --threads 1 --cache-policy hcst \
		--cache-rows 500 data model
	expect_num "$(figure switches "$stdout")" '>' 0
}

test_any_number_of_threads_gives_the_same_model() {
	blobs 1 11000 2 8 >large
	blobs 1 3000 2 30 | binarize >binary
	blobs 1 900 5 40 >classes
	for words in '-g 2 large' '-s 1 binary' '-b 1 classes' '--one-against-all classes'; do
		for threads in 1 2 5; do
			# shellcheck disable=SC2086 # several words
			"$PLAIN_BIN/mlcache-svm-train" -q -m 5 --threads "$threads" $words "$threads.model"
			cmp 1.model "$threads.model"
		done
	done
}

test_every_instruction_set_and_layout_finds_the_optimum() {
	local best

	blobs 1 600 2 20 | binarize >data
	best=$(figure obj "$(mlcache-svm-train data model)")
	for simd in portable avx2 avx512; do
		if [[ "$simd" != portable ]] && ! grep -qw "${simd/512/512bw}" /proc/cpuinfo; then
			note "this CPU has no $simd"
			expect_failure 2 "no instruction set '$simd'" mlcache-svm-train --simd "$simd" data
			continue
		fi
		for layout in dense sparse binary; do
			expect_status 0 mlcache-svm-train --simd "$simd" --layout "$layout" data model
			expect_contains "$stdout" "($simd)"
			expect_close "$(figure obj "$stdout")" "$best" 1e-5 "the objective"
		done
	done
}

# expect_early_model FLAG...: training stops early and says so, and every class is still learnt.
expect_early_model() {
	expect_status 0 mlcache-svm-train "$@" data model
	expect_contains "$stdout" 'optimization stopped'
	expect_contains "$stderr" 'stopped early'
	expect_status 0 mlcache-svm-predict held-out model out
	expect_num "$(figure Accuracy "$stdout")" '>' 80
}

test_a_limit_stops_training_with_a_usable_model() {
	blobs 1 3000 3 12 >data
	blobs 2 500 3 12 >held-out
	expect_early_model -g 2 --max-iterations 100
	expect_early_model -g 2 --max-seconds 1e-9
	expect_early_model -g 2 --max-seconds 1e-9 -b 1
	expect_status 0 mlcache-svm-train -q -g 2 --max-iterations 100 -v 2 data
	expect_contains "$stderr" 'stopped early'
	expect_failure 2 '--max-seconds must be above 0' mlcache-svm-train --max-seconds 0 data
}

test_a_limit_that_is_not_reached_changes_nothing() {
	blobs 1 600 2 12 >data
	expect_status 0 mlcache-svm-train data whole.model
	expect_status 0 mlcache-svm-train --max-iterations "$(figure iter "$stdout")" \
		--max-seconds 1e6 data model
	expect_eq "$stderr" ''
	cmp model whole.model
}

test_a_weight_of_n_is_n_copies() {
	blobs 1 300 2 4 >data
	awk '{ print NR % 4 }' data >weights
	# Each copy is a little different, or the trainer would itself make weights of them.
	awk '{ for (i = 0; i < NR % 4; i++) print $0 " 5:" i "e-9" }' data >copies
	for type in 0 1 2 3 4; do
		expect_close "$(figure obj "$(mlcache-svm-train -s "$type" -g 1 -e 1e-6 -W weights data)")" \
			"$(figure obj "$(mlcache-svm-train -s "$type" -g 1 -e 1e-6 copies)")" 1e-5 objective
	done
	expect_failure 1 '299 weights for 300 samples' mlcache-svm-train -W <(tail -n +2 weights) data
	expect_failure 1 ':2: a line must have one weight' mlcache-svm-train -W <(printf '1\n-1') data
	expect_failure 1 'no sample with a weight' mlcache-svm-train -W <(sed 's/.*/0/' weights) data
}

# one_label LABEL: standard input with its sets of labels as +1 and -1.
one_label() {
	sed -E "s/^([0-9]+,)*$1(,[0-9]+)* /+1 /; t; s/^[0-9,]* /-1 /"
}

test_one_against_all_is_a_binary_problem_for_each_class() {
	local all

	blobs 1 500 3 6 | sort -s -k 1,1 >data
	all=$(mlcache-svm-train --threads 1 --one-against-all data model)
	expect_close "$(figure obj "$all")" "$(for label in 1 2 3; do
		figure obj "$(one_label "$label" <data | mlcache-svm-train - one.model)"
	done)" 1e-5 "the objectives"
	expect_num "$(figure 'rows computed' "$all")" '<=' 500 "rows computed by all three"
	expect_num "$(figure Accuracy "$(mlcache-svm-predict data model out)")" '>' 75
	mlcache-svm-train -q -b 1 --one-against-all data model
	mlcache-svm-predict -q -b 1 data model out
	awk 'NR > 1 && (($2 + $3 + $4 - 1) ^ 2 > 1e-8 || $($1 + 1) < 1 / 3) { exit 1 }' out
}

test_multi_label_predicts_each_label_as_its_own_problem_does() {
	blobs 1 400 4 6 | sed 's/^1 /0,7 /; s/^2 /7 /; s/^3 / /; s/^4 /3,0 /' >data
	mlcache-svm-train -q data model
	expect_status 0 mlcache-svm-predict data model out
	expect_num "$(figure 'Micro F1' "$stdout")" '>' 0.7
	for label in 0 3 7; do
		one_label "$label" <data >one
		mlcache-svm-train -q one one.model
		mlcache-svm-predict -q one one.model one.out
		sed 's/$/ /' out | one_label "$label" | tr -d '+ ' >from-set
		expect_agreement from-set one.out 99.5
	done
	expect_contains "$(mlcache-svm-train -v 3 data)" 'Cross Validation Hamming loss = 0.'
	expect_failure 1 'need a classifier' mlcache-svm-train -s 3 data
	expect_failure 1 'not multi-label' mlcache-svm-predict data one.model out
}

test_folds_share_their_rows() {
	blobs 1 500 2 5 >data
	expect_status 0 mlcache-svm-train --threads 1 -v 10 data
	expect_num "$(figure 'rows computed' "$stdout")" '<=' 1000 "rows against both classes"
	[[ ! -e data.model ]]
}

test_a_grid_search_trains_with_its_best_cell() {
	local cells best

	blobs 1 200 3 4 >data
	expect_status 0 mlcache-svm-train -c 0.01,1,100 -g 0.001,1 -v 3 data model
	cells=$(grep '^C = ' <<<"$stdout")
	expect_eq "$(wc -l <<<"$cells")" 6
	read -ra best < <(sort -s -k 8,8gr <<<"$cells" | tr -d ',:')
	expect_contains "$stdout" "Best C = ${best[2]}, gamma = ${best[5]}"
	expect_eq "$(mlcache-svm-train -q -c "${best[2]}" -g "${best[5]}" -v 3 data)" \
		"Cross Validation Accuracy = ${best[7]}"
	mlcache-svm-train -q -c "${best[2]}" -g "${best[5]}" data direct.model
	cmp model direct.model
	head -n 30 data >few
	expect_eq "$("$PLAIN_BIN/mlcache-svm-train" --grid few | grep -c '^C = ')" 110
}

test_an_infeasible_nu_names_the_classes_and_the_limit() {
	printf '%s 1:%s\n' 5 1 7 2 7 3 7 4 >data
	expect_failure 1 'nu = 0.6 is infeasible' mlcache-svm-train -s 1 -n 0.6 data
	expect_contains "$stderr" 'in class 5 and 3 in class 7, it can be at most 0.5'
	[[ ! -e data.model ]]
	mlcache-svm-train -q -s 1 -n 0.5 data
}

test_a_kernel_that_would_overflow_is_refused() {
	blobs 1 20 2 3 1e9 >data
	expect_failure 1 'scale the features' mlcache-svm-train -t 1 data
}

test_wrong_usage_is_named() {
	blobs 1 20 2 3 >data
	expect_failure 2 'Usage:' mlcache-svm-train
	expect_failure 2 '-c must be above 0' mlcache-svm-train -c 0 data
	expect_failure 2 "-g needs a number, not 'x'" mlcache-svm-train -g x data
	expect_failure 2 '-s needs a whole number from 0 to 4' mlcache-svm-train -s 5 data
	expect_failure 2 'nu must be' mlcache-svm-train -s 1 -n 1.5 data
	expect_failure 2 "unknown option '-z'" mlcache-svm-train -z data
	expect_failure 2 'needs two values' mlcache-svm-train data -w1
	expect_failure 2 ' efu, ' mlcache-svm-train --cache-policy best data
	expect_failure 2 'would destroy an input' mlcache-svm-train data ./data
	expect_failure 2 'would destroy an input' bash -c 'mlcache-svm-train - data <data'
	expect_failure 2 'expected DATA, MODEL and OUTPUT' mlcache-svm-predict data
	expect_failure 2 'lower limit' mlcache-svm-scale -l 1 -u 1 data
	mlcache-svm-train -q data
	expect_failure 1 'train it with -b 1' mlcache-svm-predict -b 1 data data.model out
}

test_a_failure_leaves_the_old_model() {
	blobs 1 300 2 9 >data
	echo old >model
	expect_failure 1 absent mlcache-svm-train absent model
	expect_failure 1 model bash -c 'trap "" XFSZ; ulimit -f 1; mlcache-svm-train -q data model'
	expect_failure 1 /dev/full mlcache-svm-scale -o /dev/full data
	expect_eq "$(ls -A) $(<model)" $'data\nmodel old'
}

test_stored_samples_of_each_format_are_still_read() {
	for scheme in one-against-one one-against-all multi-label; do
		mlcache-svm-predict -q -b 1 "$DATA/svm/points" "$DATA/svm/$scheme.model" out
		expect_agreement out "$DATA/svm/$scheme.out" 100 1e-5
	done
}

test_stored_legends_and_ranges_are_still_read() {
	printf 'width,Id,length\n1,7,8\n8,8,1\n' >new.csv
	expect_eq "$(mlcache-svm-predict new.csv "$DATA/svm/legend.v1.model" - | xargs)" 'fig pear'
	expect_eq "$(mlcache-svm-scale -r "$DATA/svm/legend.v1.ranges" new.csv)" \
		$'1:0.75 2:-1 \n1:-1 2:0.75 '
	expect_eq "$(echo 1,8,1 | mlcache-svm-scale -r "$DATA/svm/plain.ranges" -)" '1 1:0.75 2:-1 '
}

# The model and its output are from LIBSVM 3.37, which was given "blobs 1 200 1 2" and -n 0.3.
test_one_class_probabilities_are_those_of_LIBSVM() {
	blobs 1 200 1 2 >data
	blobs 2 60 1 2 >held-out
	mlcache-svm-predict -q -b 1 held-out "$DATA/svm/one-class.model" out
	cmp out "$DATA/svm/one-class.out"
	mlcache-svm-train -q -s 2 -n 0.3 -b 1 -e 1e-6 data model
	grep ^prob_density_marks model >ours
	grep ^prob_density_marks "$DATA/svm/one-class.model" >theirs
	# A free vector lies on the boundary, so either side may count it, and marks move by a rank.
	expect_agreement ours theirs 100 0.1
}

test_density_marks_count_a_weight_of_n_as_n_copies() {
	blobs 1 100 1 3 >data
	awk '{ print NR % 3 }' data >weights
	awk '{ for (i = 0; i < NR % 3; i++) print }' data >copies
	mlcache-svm-train -q -s 2 -b 1 -g 1 -W weights data weighted.model
	mlcache-svm-train -q -s 2 -b 1 -g 1 copies
	grep ^prob_density_marks weighted.model >ours
	grep ^prob_density_marks copies.model >theirs
	expect_agreement ours theirs 100 0.02
}

test_too_few_outliers_give_a_model_without_probabilities() {
	blobs 1 9 1 3 >data
	expect_status 0 mlcache-svm-train -q -s 2 -b 1 data
	expect_contains "$stderr" 'need 5 samples on each side'
	expect_failure 1 'gives no probabilities' mlcache-svm-predict -b 1 data data.model out
}

test_decision_values_follow_each_prediction() {
	printf '%s\n' 'svm_type c_svc' 'kernel_type linear' 'nr_class 3' 'total_sv 3' 'rho 1 2 3' \
		'label 7 8 9' 'nr_sv 1 1 1' SV '1 2 1:1' '-1 4 2:1' '-2 -4 3:1' >model
	expect_eq "$(echo '7 1:10 2:1 3:0.5' | mlcache-svm-predict -q --decision-values - model -)" \
		$'labels 7 8 9\n7 8 17 -1'
	blobs 1 60 1 3 >data
	mlcache-svm-train -q -s 2 -b 1 data
	mlcache-svm-predict -q -b 1 --decision-values data data.model out
	awk 'NR > 1 && (NF != 4 || ($1 > 0) != ($4 > 0)) { bad = 1 } END { exit bad || NR != 61 }' out
}

test_the_librarys_example_tries_every_policy() {
	expect_status 0 "$ROOT/build/example/models"
	expect_match "$stdout" 'lru +[0-9.]+% hits.*decay +[0-9.]+% hits'
}

tap_main "$@"
