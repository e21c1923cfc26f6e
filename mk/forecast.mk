# SPDX-License-Identifier: GPL-2.0
# The forecast policy's benchmark.

$(B)/bench/forecast-speed: $(B)/obj/tools/bench/forecast-speed.o $(B)/common.a
	$(call link,)

.PHONY: bench-forecast
BENCHES += bench-forecast

bench-forecast: $(B)/bin/mlcache $(B)/bench/forecast-speed ## measure the forecast policy
	@tools/bench/forecast
