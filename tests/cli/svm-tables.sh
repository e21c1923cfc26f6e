#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Which column of a table is the label, labels that are words, and test data unlike the training's.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=tests/lib/svm.sh
. "$ROOT/tests/lib/svm.sh"

# rows FORMAT: six samples, with %i for a serial number, %h and %w for the features, %c for the
# class as 0 or 1, and %n for its name.
rows() {
	local serial=0 height weight class names=(wren 'sea eagle') line

	while read -r height weight class; do
		line=${1//%i/$((++serial))}
		line=${line//%h/$height} line=${line//%w/$weight} line=${line//%c/$class}
		echo "${line//%n/${names[class]}}"
	done <<<$'1.5 7.0 0\n2.0 7.5 0\n1.0 6.5 0\n7.5 2.0 1\n6.5 1.0 1\n7.0 1.5 1'
}

# table HEADER FORMAT
table() {
	echo "$1" && rows "$2"
}

train_by_name() {
	table height,weight,label %h,%w,%c >train.csv
	mlcache-svm-train -q train.csv model
}

# predicts LABELS [FLAG...]: what the model makes of standard input. Sets $stderr.
predicts() {
	cat >test.csv
	expect_status 0 mlcache-svm-predict "${@:2}" test.csv model -
	expect_eq "$(paste -sd , <<<"$stdout")" "$1" "the predictions"
}

# trains_as_plain MESSAGE [FLAG...]: standard input gives the model of the two features and the
# class, and MESSAGE.
trains_as_plain() {
	cat >data.csv
	rows '%c 1:%h 2:%w' | mlcache-svm-train -q - plain.model
	expect_status 0 mlcache-svm-train -q "${@:2}" data.csv model
	expect_contains "$stderr" "$1"
	grep -v '^# ' model | cmp - plain.model
}

# refused MESSAGE [FLAG...]: training on standard input fails.
refused() {
	cat >bad.csv
	expect_failure 1 "$1" mlcache-svm-train "${@:2}" bad.csv
	[[ ! -e bad.csv.model ]]
}

numbers=0,0,0,1,1,1
words='wren,wren,wren,sea eagle,sea eagle,sea eagle'

test_the_labels_column_is_always_told() {
	rows %c,%h,%w | trains_as_plain 'taking column 1 as the label, since it is the first'
	table a,Class,b %h,%c,%w | trains_as_plain "column 2 ('Class') as the label, by its name"
	table a,b,Outcome %h,%w,%c | trains_as_plain "column 3 ('Outcome') as the label"
	rows %h,%w,%c | trains_as_plain 'column 3 as the label, as --label' --label-column last
}

test_a_feature_with_a_labels_name_stays_a_feature() {
	table sick,x,y %c,%h,%w | trains_as_plain "column 1 ('sick') as the label"
	expect_eq "$(table index,a %h,%w | mlcache-svm-scale - | cut -d ' ' -f 1)" "$(rows %h | sed 's/\.0//')"
	table sick,type,quality %c,%h,%w | trains_as_plain "column 1 ('sick') as the label"
}

test_a_label_that_seems_to_be_last_names_the_flag() {
	rows 4%i,%w,%c >ages.csv
	expect_status 0 mlcache-svm-train -q ages.csv
	expect_match "$stderr" 'warning: column 1 has 6 .* column 3 has 2; .*--label-column last'
	rows %h,%w,%c | refused 'if that is the label, use --label-column last'
	table user_id,a,b,c %i,%h,%w,%c | refused 'choose it with --label-column'
	rows bird%i,%h,%w,%c | refused 'choose it with --label-column'
	expect_status 0 mlcache-svm-train -q <(rows %c,%h,%w) model
	[[ $stderr != *warning* ]]
}

test_headers_of_numpy_pandas_and_R_are_understood() {
	table '# height,weight,label' %h,%w,%c | trains_as_plain "column 3 ('label')"
	table '# height weight target' '%h %w %c' | trains_as_plain "column 3 ('target')"
	table 0,1,2 %h,%w,%c | trains_as_plain ':1: taking this line as a header' --label-column last
	table ,0,1,2 %i,%c,%h,%w | trains_as_plain 'leaving out column 1'
	table '"a" "b" "class"' '"%i" %h %w %c' | trains_as_plain 'leaving out column 1'
	table 400,450,500 %c,%h,%w | trains_as_plain "column 1 ('400')" --header yes
	table 0,1,2 %c,%h,%w >numbered.csv
	expect_eq "$(mlcache-svm-scale --header no numbered.csv | wc -l)" 7
	expect_status 0 mlcache-svm-scale <(table 1,2,3 %c,%h,%w)
	expect_eq "$(wc -l <<<"$stdout")" 7
	expect_contains "$stderr" 'if it numbers the columns, use --header yes'
}

test_a_spreadsheets_error_is_no_comment() {
	for mark in '#N/A' '#DIV/0!' '#VALUE!'; do
		table a,b,label %h,%w,%c | sed "4s|^[^,]*|$mark|" >errors.csv
		expect_failure 1 "errors.csv:4: column 1 ('a') is missing: '$mark'" \
			mlcache-svm-scale errors.csv
		rows %c,%h,%w | sed "1s|^.|$mark|" | refused 'bad.csv:1: the label is'
	done
	table '#N/A rows are gone' %c,%h,%w | trains_as_plain 'column 1 as the label'
	{ rows %c,%h,%w && echo '# 1,2.5,3.5'; } | trains_as_plain ':7: warning: this looks like a sample'
}

test_columns_can_be_left_out() {
	table Id,a,b,label %i,%h,%w,%c >ids.csv
	expect_status 0 mlcache-svm-scale ids.csv
	expect_match "$stderr" "warning: column 1 \\('Id'\\) .* --ignore-columns 1"
	trains_as_plain "leaving out column 1 ('Id')" --ignore-columns id <ids.csv
	rows %i,%h,%w | sed 's/^/x/' | predicts "$numbers" --label-column none
	table b,Id,a %w,%i,%h | predicts "$numbers"
	rows %c,x,%n,%h,%i,%w | trains_as_plain 'column 2, column 3, column 5' --ignore-columns 2-3,5
	refused "none of the 4 columns is 'age'" --ignore-columns age <ids.csv
	refused 'cannot be the label and be left out' --ignore-columns 4 --label-column 4 <ids.csv
	rows '%c 1:%h' | refused '--ignore-columns is for tables' --ignore-columns 1
}

test_words_among_the_features_name_their_columns() {
	table label,a,bird,b,place %c,%h,%n,%w,here |
		refused "bad.csv:2: column 3 ('bird') holds words, such as 'wren'"
	rows %c,%h,%n,%w | refused 'use --ignore-columns 3, or --label-column'
	table colour,shape,label red,round,%n | refused 'bad.csv: no column holds numbers'
}

test_test_data_without_labels_is_predicted_and_not_scored() {
	train_by_name
	rows %h,%w | predicts "$numbers"
	table height,weight %h,%w | predicts "$numbers"
	table height,weight,label %h,%w, | predicts "$numbers"
	rows '1:%h 2:%w' | predicts "$numbers"
	expect_status 0 mlcache-svm-predict <(rows %h,%w) model out
	expect_eq "$stdout" ''
	expect_contains "$stderr" 'not scored'
	# A model with no legend, such as LIBSVM's, still tells how many features there are.
	sed -i '/^#/d' model
	rows %h,%w | predicts "$numbers"
	rows %c,%h,%w | predicts "$numbers"
}

test_test_columns_are_matched_by_name() {
	train_by_name
	table WEIGHT,label,notes,Height %w,%c,%n,%h >other.csv
	expect_status 0 mlcache-svm-predict other.csv model out
	expect_contains "$stdout" 'Accuracy = 100% (6/6)'
	expect_contains "$stderr" "leaving out column 3 ('notes')"
	expect_failure 1 "none is named 'height'" \
		mlcache-svm-predict <(table weight,size,label %w,%h,%c) model out
	expect_failure 1 'that had 2 features, and this has 5' \
		mlcache-svm-predict <(rows %h,%w,1,2,%c) model out
}

test_test_data_without_names_may_have_its_label_at_either_end() {
	train_by_name
	for format in %h,%w,%c %c,%h,%w; do
		expect_contains "$(mlcache-svm-predict <(rows "$format") model out)" '100% (6/6)'
	done
	sed -i '/^#/d' model
	expect_status 0 mlcache-svm-predict <(rows %h,%w,%c) model out
	expect_match "$stderr" "warning: 5 of the 6 labels are none of the model's .*--label-column"
}

test_words_are_kept_through_to_the_predictions() {
	for format in %h,%w,%n '"%n";%h;%w' '"%n" 1:%h 2:%w'; do
		rows "$format" | mlcache-svm-train -q -b 1 - model
		grep -qx 'nr_class 2' model
		rows %h,%w | predicts "$words"
		expect_contains "$(mlcache-svm-predict <(rows "$format") model out)" '100% (6/6)'
	done
	mlcache-svm-predict -q -b 1 <(rows %h,%w) model out
	expect_eq "$(head -n 1 out)" 'labels wren "sea eagle"'
	rows %h,%w,0%c | mlcache-svm-train -q --word-labels --label-column 3 - model
	rows %h,%w | predicts 00,00,00,01,01,01
	{ rows %n,%h,%w && echo 3,1,1; } | refused '--word-labels takes them all as words'
}

test_a_class_is_weighted_by_its_word() {
	rows %h,%w,%n >birds.csv
	mlcache-svm-train -q -wwren 0.01 birds.csv model
	rows %h,%w | predicts "${words//wren/sea eagle}"
	expect_failure 1 "-w names 'owl'" mlcache-svm-train -wowl 2 birds.csv model
}

test_scaling_keeps_words_names_and_the_lack_of_labels() {
	table height,weight,bird %h,%w,%n | mlcache-svm-scale -s ranges - | mlcache-svm-train -q - model
	table weight,height %w,%h | mlcache-svm-scale -r ranges - | predicts "$words"
	# The middle of both ranges scales to a sample with no entries, which must not vanish.
	expect_eq "$(echo 4.25,4.25 | mlcache-svm-scale -r ranges - |
		mlcache-svm-predict - model - | wc -l)" 1
}

test_one_class_training_needs_no_label() {
	rows %h,%w >bare.csv
	expect_status 0 mlcache-svm-train -q -s 2 bare.csv model
	expect_contains "$stderr" 'use --label-column none'
	rows '1 1:%h 2:%w' | mlcache-svm-train -q -s 2 - plain.model
	mlcache-svm-train -q -s 2 --label-column none bare.csv model
	grep -v '^# ' model | cmp - plain.model
	refused 'only one-class training' --label-column none <bare.csv
}

test_LIBSVM_reads_models_and_ranges_that_have_a_legend() {
	need_libsvm
	table 'a:1,b: 2,bird' %h,%w,%n >birds.csv
	mlcache-svm-train -q birds.csv model
	mlcache-svm-scale -s ranges birds.csv >/dev/null
	grep -qx '# class "sea eagle"' model
	grep -qx '# feature "a:1"' ranges
	rows '%c 1:%h 2:%w' >plain
	svm-predict -q plain model out
	expect_eq "$(paste -sd , out)" 1,1,1,2,2,2
	cmp <(svm-scale -r ranges plain) <(svm-scale plain)
}

# broken SED-SCRIPT MESSAGE
broken() {
	sed "$1" model >broken.model
	expect_failure 1 "$2" mlcache-svm-predict birds.csv broken.model out
}

test_a_bad_legend_is_named() {
	rows %h,%w,%n >birds.csv
	mlcache-svm-train -q birds.csv model
	broken 's/legend 1/legend 2/' "the legend has version '2'"
	broken '/^# end/d' 'the legend is cut short'
	broken '/wren/d' "the legend's classes are not the model's"
}

# completes PROGRAM WORD...: print what bash offers for the last word.
completes() {
	bash -c '. /usr/share/bash-completion/bash_completion && . "$0"
		COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE=$* COMP_POINT=${#COMP_LINE}
		_mlcache_svm "$1" && echo "${COMPREPLY[*]}"' "$ROOT/tools/packaging/mlcache.bash" "$@"
}

test_bash_completes_options_and_their_values() {
	expect_eq "$(completes mlcache-svm-train --ig)" --ignore-columns
	expect_eq "$(completes mlcache-svm-predict --de)" --decision-values
	expect_eq "$(completes mlcache-svm-scale --label-column l)" last
}

tap_main "$@"
