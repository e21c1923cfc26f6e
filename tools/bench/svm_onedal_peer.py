# SPDX-License-Identifier: GPL-2.0
"""The part of svm-onedal that runs in a Python which has scikit-learn-intelex."""

import argparse
import importlib
import time
from typing import Any

EPSILON_SVR = 3


def need(module: str) -> Any:
    """Imports at run time, since the linter's Python has none of these modules."""
    return importlib.import_module(module)


def make(options: argparse.Namespace) -> None:
    points, labels = need("sklearn.datasets").make_classification(
        options.samples, options.features, n_informative=20, flip_y=0.03, random_state=0)
    points = need("sklearn.preprocessing").scale(points)
    line = "%d" + "".join(f" {index + 1}:%.5f" for index in range(options.features)) + "\n"
    with open(options.file, "w", encoding="ascii") as file:
        file.writelines(line % (label, *point) for label, point in zip(labels, points.tolist()))


def fit(options: argparse.Namespace) -> None:
    """Prints the best time of fit() in each precision."""
    svm = need("sklearnex.svm")
    points, labels = need("sklearn.datasets").load_svmlight_file(options.file)
    trainer = svm.SVR if options.s == EPSILON_SVR else svm.SVC
    clock = time.process_time if options.cpu else time.perf_counter
    for precision in ("float64", "float32"):
        dense = points.toarray().astype(precision)
        times = []
        for _ in range(options.runs):
            model = trainer(C=options.c, gamma=options.g, cache_size=options.m)
            start = clock()
            model.fit(dense, labels)
            times.append(clock() - start)
            if not hasattr(model, "_onedal_estimator"):
                raise SystemExit("scikit-learn-intelex left this case to scikit-learn")
        print(f"{precision} = {min(times)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    maker = commands.add_parser("make", help="write a dense data set")
    maker.set_defaults(action=make)
    maker.add_argument("samples", type=int)
    maker.add_argument("features", type=int)
    maker.add_argument("file")
    fitter = commands.add_parser("fit", help="time training, given LIBSVM's flags")
    fitter.set_defaults(action=fit)
    fitter.add_argument("--runs", type=int, required=True)
    fitter.add_argument("--cpu", action="store_true")
    fitter.add_argument("-s", type=int, choices=(0, EPSILON_SVR), default=0)
    for flag in ("-c", "-g", "-m"):
        fitter.add_argument(flag, type=float, required=True)
    fitter.add_argument("file")
    options = parser.parse_args()
    options.action(options)


if __name__ == "__main__":
    main()
