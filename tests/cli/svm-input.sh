#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Data sets, models and ranges as people have them, and faulty ones.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

clean() {
	{ blobs 1 40 2 4 && echo 2; } >clean
	mlcache-svm-train -q clean clean.model
}

# same_model [FLAG...]: standard input gives the clean file's model, but for the names in it.
same_model() {
	cat >variant
	cmp -s variant clean && fail "the variant is the clean file"
	mlcache-svm-train -q "$@" variant variant.model
	grep -v '^# ' variant.model | cmp - clean.model
}

# as_table SEPARATOR: the clean file with the label first.
as_table() {
	awk -v OFS="$1" '{ split("0 0 0 0", x, " ")
		for (i = 2; i <= NF; i++) { split($i, pair, ":"); x[pair[1]] = pair[2] }
		print $1, x[1], x[2], x[3], x[4] }' clean
}

# refused CONTENT MESSAGE [FLAG...]
refused() {
	printf '%b' "$1" >bad
	expect_failure 1 "$2" mlcache-svm-train "${@:3}" bad
	[[ ! -e bad.model ]]
}

# limited PROGRAM ARGUMENT...
limited() {
	(ulimit -v 400000 && exec "$PLAIN_BIN/$1" --threads 1 "${@:2}")
}

test_compression_and_standard_input_change_nothing() {
	clean
	for program in gzip xz zstd bzip2; do
		$program -c <clean | same_model
	done
	xz <clean | mlcache-svm-train -q - piped.model
	cmp piped.model clean.model
}

test_encodings_and_line_ends_change_nothing() {
	clean
	{ printf '\xef\xbb\xbf' && cat clean; } | same_model
	iconv -t UTF-16 clean | same_model
	iconv -t UTF-16BE clean | same_model
	sed 's/$/\r/' clean | same_model
	tr '\n' '\r' <clean | same_model
	head -c -1 clean | same_model
	sed 's/$/\n \n/' clean | same_model
	tr ' ' '\t' <clean | same_model
}

test_comments_query_ids_order_and_spelling_change_nothing() {
	clean
	sed '1s/^/# a, b; c\n/; s/$/ # 9:9/' clean | same_model
	sed -E 's/^[12]/& qid:7/' clean | same_model
	awk '{ printf "%s", $1; for (i = NF; i > 1; i--) printf " %s", $i; print "" }' clean | same_model
	sed -E 's/^1/+1/; s/^2/2.0/; s/:0\./:./g; s/ 3:/ 03:/' clean | same_model
	sed -E '/ 2:/! s/$/ 2:0/' clean | same_model
	sed 's/:/: /g' clean | same_model
}

test_indices_from_0_or_in_the_billions_give_the_same_optimum() {
	clean
	sed 's/ 1:/ 0:/; s/ 4:/ 4000000000:/' clean >far
	expect_eq "$(figure obj "$(limited mlcache-svm-train -g 0.25 far)")" \
		"$(figure obj "$(mlcache-svm-train clean)")"
	expect_eq "$(limited mlcache-svm-predict far far.model out)" \
		"$(mlcache-svm-predict clean clean.model out)"
	expect_contains "$(mlcache-svm-scale far)" ' 4000000000:'
}

test_labels_0_and_1_give_the_same_predictions() {
	clean
	sed 's/^1/0/; s/^2/1/' clean >zero-one
	sed 's/^1/-1/; s/^2/+1/' clean >signs
	for data in zero-one signs; do
		mlcache-svm-train -q "$data"
		expect_eq "$(mlcache-svm-predict "$data" "$data.model" out)" \
			"$(mlcache-svm-predict clean clean.model out)"
	done
	grep -qx 'label 1 -1' signs.model
}

test_tables_give_the_same_model() {
	clean
	for separator in ',' ';' $'\t' ' ' ', '; do
		as_table "$separator" | same_model
		cmp variant.model clean.model
	done
	as_table ';' | tr . , | same_model
	as_table , | sed 's/$/,/' | same_model
	{ echo label,a,b,c,d && as_table ,; } | sed 's/,/,,/2; s/$/,/' | same_model
	as_table , | sed -E 's/[^,]+/"&"/g' | same_model
	{ printf 'sep=,\nSome points\n\nLabel,a,b,c,"d, e"\n,,,,\n' && as_table ,; } | same_model
	{ echo ',class,0,1,2,3' && as_table , | awk '{ print NR "," $0 }'; } | same_model
	as_table , | sed -E 's/^(.),(.*)/\2,\1/' >label-last
	same_model --label-column last <label-last
	same_model --label-column 5 <label-last
	{ echo a,b,c,d,kind && cat label-last; } | same_model --label-column KIND
	{ echo a,b,c,d,target && cat label-last; } | iconv -t UTF-16 | same_model
}

test_a_bad_sample_is_named_with_its_line() {
	refused '' 'bad: the file is empty'
	refused '# nothing\n\n' 'bad: the file is empty'
	refused '1 1:1\n2 1:nan\n' 'bad:2: feature 1 is NaN'
	refused '1 1:1\n\n2 3:-Inf\n' 'bad:3: feature 3 is infinite'
	refused '1 1:1e999\n' 'bad:1: feature 1 is infinite'
	refused '1 1:1\nNaN 1:1\n' 'bad:2: the label is NaN'
	refused '1 2:1 1:1 2:0\n' 'bad:1: index 2 is repeated'
	refused '1 1:1 2:\n' 'bad:1: feature 2 is missing'
	refused '1 1: 2:5\n' 'bad:1: feature 1 is missing'
	refused '1 1:1\n#N/A 1:2\n' 'bad:2: the label is'
	refused '1 1:0,5\n' "bad:1: feature 1 is not a number: '0,5'"
	refused '1 1:1 -2:1\n' "bad:1: expected INDEX:VALUE, not '-2:1'"
	refused '1 1:1\n1:2 2:1\n' 'bad:2: the label is missing'
	refused '1 1:1\n1.5 1:2\n' 'bad:2: the class label 1.5 is not a whole number'
	refused '1,2 1:1\n-1 1:2\n' 'bad:2: in a file with sets of labels'
	refused '1 1:1\n' "bad:1: a precomputed kernel's row must have 0:SERIAL" -t 4
	refused '1 0:1 1:1\n2 0:5 1:1\n' 'bad:2: the serial number 5 is beyond' -t 4
}

test_a_bad_table_is_named_with_its_line() {
	refused '1,2,3\n2,,3\n' 'bad:2: column 2 is missing'
	refused '1,2,3\n2,3\n' 'bad:2: there are 2 columns, not 3'
	refused '1,x,3\n2,3,4\n' "bad:1: column 2 is not a number: 'x'"
	refused 'class,a,b\ncat,1,2\n' "bad:2: the label is not a number: 'cat'" -s 3
	refused '1;2.5;1,234\n' 'bad:1: numbers have both points and commas'
	refused '1,2,3\n' "none of the 3 columns is 'kind'" --label-column kind
}

test_limits_are_refused_in_little_memory() {
	refused '1 4294967296:1\n' 'above the limit of 4294967295'
	refused '1 99999999999999999999999:1\n' 'above the limit'
	expect_failure 1 'longer than' limited mlcache-svm-train <(tr '\0' 1 </dev/zero) model
	seq 5000 | sed 's/$/ 1:1/' >many
	expect_failure 1 'more than 4096 classes' limited mlcache-svm-train many
	clean
	sed -E 's/^total_sv.*/total_sv 200000000/; s/^nr_sv.*/nr_sv 100000000 100000000/' \
		clean.model >huge
	expect_failure 1 'of its 200000000 vectors' limited mlcache-svm-predict clean huge out
}

test_a_model_in_another_encoding_predicts_the_same() {
	clean
	mlcache-svm-predict -q clean clean.model expected
	sed 's/$/\r/' clean.model | tr '[:lower:]' '[:upper:]' | iconv -t UTF-16 | gzip >model
	mlcache-svm-predict -q - model - <clean | cmp - expected
}

# broken SED-SCRIPT MESSAGE
broken() {
	sed -E "$1" clean.model >model
	expect_failure 1 "$2" mlcache-svm-predict clean model out
	[[ ! -e out ]]
}

test_a_bad_model_is_named() {
	clean
	broken 's/rbf/wave/' 'model:2: unknown kernel_type'
	broken '/^gamma/d' 'the model has no gamma'
	broken 's/^rho.*/& 1/' 'model:6: rho has 2 values, not 1'
	broken 's/^rho.*/rho nan/' 'model:6: rho is NaN'
	broken 's/^nr_sv /&1/' 'nr_sv does not add up'
	broken "\$d" 'the model ends after'
	broken "\$p" 'more vectors than total_sv'
	broken "/^SV/,\$d" 'ends before its SV line'
	expect_failure 1 "clean:1: this is no line of an SVM model's header" \
		mlcache-svm-predict clean.model clean out
}

test_a_bad_range_file_is_named() {
	clean
	expect_failure 1 ":1: expected the 'x'" mlcache-svm-scale -r clean.model clean
	expect_failure 1 'ends too soon' mlcache-svm-scale -r <(echo x) clean
	expect_failure 1 ':3: the upper limit is missing' \
		mlcache-svm-scale -r <(printf 'x\n0 1\n1 2') clean
	expect_failure 1 ':4: indices must be' \
		mlcache-svm-scale -r <(printf 'x\n0 1\n2 0 1\n1 0 1') clean
}

tap_main "$@"
