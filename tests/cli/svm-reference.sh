#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cases of ../shared/reference/svm.tsv, against the figures that LIBSVM gave for them. The
# small ones are compared with LIBSVM itself too, and with SOAK=1 all are, which takes it long.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

PATH=$PLAIN_BIN:$PATH

# Sets data, flags, objective, vectors and accuracy.
look_up() {
	local words

	need_shared reference/svm.tsv
	IFS=$'\t' read -r _ data words objective vectors accuracy _ \
		< <(grep -P "^$1\t" "$SHARED/reference/svm.tsv")
	read -ra flags <<<"$words"
}

# Equal samples may share their weight in any way, so the number of vectors is only near.
matches_the_table() {
	local data flags objective vectors accuracy result

	look_up "$1"
	result=$(mlcache-svm-train -m 1000 "${flags[@]}" "$SHARED/datasets/$data.xz" model)
	[[ $objective == - ]] || expect_close "$(figure obj "$result")" "$objective" 1e-4 objective
	expect_close "$(sed -n 's/^total_sv //p' model)" "$vectors" 0.03 "the number of vectors"
	[[ $accuracy == - ]] && return
	result=$(mlcache-svm-predict "$SHARED/datasets/$data.t.xz" model out)
	expect_close "$(figure Accuracy "$result")" "$accuracy" 0.001 accuracy
}

matches_libsvm() {
	local data flags objective vectors accuracy held_out

	look_up "$1"
	need_libsvm
	unpack "$data"
	held_out=$data
	[[ $accuracy == - ]] || { held_out=$data.t && unpack "$held_out"; }
	compare_with_libsvm "$data" "$held_out" -m 1000 "${flags[@]}"
}

test_heart_scale_agrees() {
	need_shared datasets/heart_scale
	need_libsvm
	for type in 0 1 3 4; do
		compare_with_libsvm "$SHARED/datasets/heart_scale"{,} -s "$type"
	done
}

test_the_papers_training_error_on_a9a_is_reached() {
	unpack a9a
	mlcache-svm-train -q -c 100 -g 0.5 a9a model
	expect_close "$(figure Accuracy "$(mlcache-svm-predict a9a model out)")" 95.6 0.001 accuracy
}

test_peak_memory_is_within_m_and_three_times_the_data_and_50_MB() {
	unpack a9a
	/usr/bin/time -o peak -f %M mlcache-svm-train -q -m 80 --cache-policy lru -g 0.05 a9a model
	note "peak memory with -m 80: $(<peak) KB"
	expect_num "$(<peak)" '<=' $(((80 + 50) * 1024 + 3 * $(wc -c <a9a) / 1024))
	expect_num "$(<peak)" '>=' $((80 * 1024)) "the peak, which should show a full cache,"
}

small=(pendigits abalone)
large=(a9a-rbf a9a-hard a9a-sigmoid w8a letter)
if ((!$#)); then
	for case in "${large[@]}" "${small[@]}"; do
		tap_test "$case matches the reference table" matches_the_table "$case"
	done
	for case in "${small[@]}" ${SOAK:+"${large[@]}"}; do
		tap_test "$case agrees with LIBSVM" matches_libsvm "$case"
	done
fi
tap_main "$@"
