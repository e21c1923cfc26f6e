# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# For the tests of the SVM programs. Source it after tap.sh.

# Tests run side by side, where threads that spin only slow each other down.
export OMP_WAIT_POLICY=passive

# blobs SEED SAMPLES CLASSES FEATURES [SCALE]: overlapping clouds of points, in LIBSVM's format.
# The clouds are the same for any seed. With 0 classes, the label is a noisy function to regress.
blobs() {
	awk -v state="$1" -v samples="$2" -v classes="$3" -v features="$4" -v scale="${5:-1}" '
	function draw() { state = state * 48271 % 2147483647; return state / 2147483647 }
	BEGIN {
		draw()
		for (i = 0; i < samples; i++) {
			class = classes ? int(draw() * classes) + 1 : 1
			line = ""
			sum = 0
			for (f = 1; f <= features; f++) {
				x = 0.4 * sin(class * f * 1.7 + class * class) + 0.7 * (draw() + draw() - 1)
				sum += sin(2 * x + f)
				if (draw() > 0.1)
					line = line sprintf(" %d:%.4g", f, x * scale)
			}
			printf "%s%s\n", classes ? class : sprintf("%.4f", sum + draw() / 2), line
		}
	}'
}

# binarize: keep the positive features of standard input, as ones.
binarize() {
	sed -E 's/ [0-9]+:-[^ ]+//g; s/:[^ ]+/:1/g'
}

# gram TRAINING DATA: DATA as rows of a precomputed kernel, (1 + x . y / 4) squared.
gram() {
	awk 'function load(row) {
		for (i = 2; i <= NF; i++) { split($i, pair, ":"); x[row, pair[1]] = pair[2] }
		if (pair[1] > features) features = pair[1]
	}
	NR == FNR { load(++count); next }
	{
		for (f = 1; f <= features; f++) x[0, f] = 0
		load(0)
		printf "%s 0:%d", $1, FNR
		for (row = 1; row <= count; row++) {
			dot = 0
			for (f = 1; f <= features; f++) dot += x[0, f] * x[row, f]
			printf " %d:%.7g", row, (1 + dot / 4) ^ 2
		}
		print ""
	}' "$1" "$2"
}

# figure NAME TEXT: each number that follows "NAME = " in TEXT.
figure() {
	grep -oP "(^|\\W)$1 = \\K[-+.e0-9]+" <<<"$2"
}

# expect_close ACTUAL EXPECTED RELATIVE WHAT: two lists of as many numbers, at least one.
expect_close() {
	paste <(echo "$1") <(echo "$2") | awk -v limit="$3" '
		NF != 2 || ($1 - $2) ^ 2 > (limit * $2) ^ 2 { print "line " NR ": " $0; exit 1 }' ||
		fail "$4 is not within $3 of what it should be"
}

# expect_agreement FILE FILE PERCENT [DIFFERENCE]: that many lines are equal, or their numbers
# all within DIFFERENCE.
expect_agreement() {
	expect_eq "$(wc -l <"$1")" "$(wc -l <"$2")" "the length of $1"
	expect_num "$(paste -d ' ' "$1" "$2" | awk -v limit="${4:-0}" '{
		same = NF % 2 == 0
		for (i = 1; i <= NF / 2; i++)
			if ($i != $(i + NF / 2) && ($i - $(i + NF / 2)) ^ 2 > limit ^ 2) same = 0
		agreed += same
	} END { print 100 * agreed / NR }')" '>=' "$3" "the agreement of $1 with $2"
}

need_libsvm() {
	command -v svm-train >/dev/null && return
	[[ ${CI:-} == true ]] && fail "LIBSVM's svm-train is missing"
	skip "needs svm-train, from libsvm-tools"
}

# compare_with_libsvm TRAINING TEST FLAG...: the objectives and the predictions agree, and each
# program predicts from the other's model what the other does.
compare_with_libsvm() {
	local training=$1 test=$2 flags=" ${*:3} " ours theirs relative=1e-4 near=0 exact=0

	[[ $flags == *' -t 3 '* ]] && relative=1e-2
	[[ $flags == *' -s '[34]' '* ]] && near=${NEAR:-0.01} exact=1e-9
	theirs=$(svm-train "${@:3}" "$training" their.model)
	ours=$(mlcache-svm-train "${@:3}" "$training" our.model)
	expect_close "$(figure obj "$ours")" "$(figure obj "$theirs")" "$relative" "the objective"

	theirs=$(svm-predict "$test" their.model their.out)
	ours=$(mlcache-svm-predict "$test" their.model crossed.out)
	expect_eq "$ours" "$theirs" "the result lines for LIBSVM's model"
	expect_agreement crossed.out their.out 100 "$exact"

	mlcache-svm-predict -q "$test" our.model our.out
	svm-predict -q "$test" our.model crossed.out
	expect_agreement crossed.out our.out 100 "$exact"
	expect_agreement our.out their.out 99.8 "$near"
}

# unpack NAME: a shared data set without the blank lines that LIBSVM refuses.
unpack() {
	need_shared "datasets/$1.xz"
	xz -dc "$SHARED/datasets/$1.xz" | grep '[^[:space:]]' >"$1"
}
