# SPDX-License-Identifier: GPL-2.0
"""Where the benchmarks find the checkout and the public data."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("MLCACHE_SHARED", os.environ.get("SHARED", ROOT.parent / "shared")))
