# SPDX-License-Identifier: GPL-2.0
"""Uses Debian's python3-libsvm on whichever library it finds, and prints what it gets.

Usage: session.py results CLASSES VALUES | fork CLASSES | locale CLASSES
"""

import locale
import os
import signal
import sys

import svmutil


def results(classes, values):
    """All in one process, so that each step depends on how many random numbers the last drew."""
    for kind in range(5):
        labels, samples = svmutil.svm_read_problem(values if kind > 2 else classes)
        if kind in (1, 2):
            # For nu-SVC, svmutil leaves room for the decision value of only two classes.
            labels = [1 if label == 1 else -1 for label in labels]
        flags = f"-q -s {kind} -n 0.4 -e 0.000001 -b {int(kind != 2)}"
        model = svmutil.svm_train(labels, samples, flags)
        print(model.get_nr_class(), *model.get_labels(), model.get_nr_sv())
        print(*model.get_sv_indices())
        print(*(sum(vector.values()) for vector in model.get_SV()))
        print(*(coef for coefs in model.get_sv_coef() for coef in coefs))
        svmutil.svm_save_model("model", model)
        for each in model, svmutil.svm_load_model("model"):
            for options in ["-q", "-q -b 1"][:1 + (kind != 2)]:
                guesses, _, numbers = svmutil.svm_predict(labels, samples, each, options)
                print(*(number for row in numbers for number in row))
                if kind != 2:
                    print(*guesses)
        if kind != 2:
            svmutil.svm_train(labels, samples, flags + " -v 3")


def fork(classes):
    """A child trains after its parent has, as under multiprocessing."""
    labels, samples = svmutil.svm_read_problem(classes)
    vectors = svmutil.svm_train(labels, samples, "-q").get_nr_sv()
    assert len(os.listdir("/proc/self/task")) > 1, "the parent has started no threads"
    if not os.fork():
        signal.alarm(60)
        os._exit(svmutil.svm_train(labels, samples, "-q").get_nr_sv() != vectors)
    assert os.wait()[1] == 0


def decimal_commas(classes):
    """The locale must be one with decimal commas."""
    labels, samples = svmutil.svm_read_problem(classes)
    model = svmutil.svm_train(labels, samples, "-q -g 1.2345678901234567e-30")
    svmutil.svm_save_model("plain.model", model)
    locale.setlocale(locale.LC_NUMERIC, os.environ["COMMA_LOCALE"])
    assert locale.str(0.5) == "0,5"
    svmutil.svm_save_model("comma.model", svmutil.svm_load_model("plain.model"))
    assert locale.str(0.5) == "0,5"


{"results": results, "fork": fork, "locale": decimal_commas}[sys.argv[1]](*sys.argv[2:])
