# SPDX-License-Identifier: GPL-2.0
"""What the SVM benchmarks share: data sets, timed runs and tables."""

import lzma
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from paths import ROOT, SHARED

TRAIN = ROOT / "build/bin/mlcache-svm-train"
PREDICT = ROOT / "build/bin/mlcache-svm-predict"

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    output: str

    def figure(self, name: str) -> float:
        """The last number that follows 'NAME = '."""
        return float(re.findall(rf"\b{name} = ([-+.e\d]+)", self.output)[-1])


def run(command: Command) -> Run:
    """Times a whole process, with its reading and writing."""
    print(*(Path(word).name for word in command), file=sys.stderr)
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=log, stderr=log) as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if process.returncode:
        sys.exit(f"{command[0]} failed:\n{output[-2000:]}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, output)


def unpack(name: str, directory: Path) -> Path:
    """A plain copy of a shared data set, without the blank lines that LIBSVM refuses."""
    plain, packed = SHARED / "datasets" / name, SHARED / "datasets" / f"{name}.xz"
    if not plain.exists() and not packed.exists():
        sys.exit(f"{packed} is missing; set MLCACHE_SHARED to the directory that has datasets/")
    text = plain.read_bytes() if plain.exists() else lzma.decompress(packed.read_bytes())
    copy = directory / name
    copy.write_bytes(b"".join(line for line in text.splitlines(True) if line.strip()))
    return copy


def choose(text: str | None, known: Sequence[str]) -> list[str]:
    """The names in a list with commas, or all."""
    names = list(known) if text is None else [name for name in text.split(",") if name]
    if unknown := set(names) - set(known):
        sys.exit(f"unknown: {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    return names


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |")
    print()
