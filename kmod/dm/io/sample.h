/* SPDX-License-Identifier: GPL-2.0 */
/* Feeds the estimate (dm/io/estimate.h) from a device's requests. */
#ifndef MLC_DM_IO_SAMPLE_H
#define MLC_DM_IO_SAMPLE_H

#include "dm/device.h"

/* The engine's rules for admission apply to the shadows too. They keep nothing dirty. */
static inline void mlc_estimate_note(struct mlc_device *dev, const struct mlc_span *span)
{
	for (u32 i = 0; i < span->blocks; i++) {
		struct mlc_access access;

		if (likely(!mlc_estimate_sees(&dev->estimate, span->first + i)))
			continue;
		access = mlc_access_of(span, i);
		access.flags |= mlc_device_admission(dev, span, true);
		mlc_estimate_sample(&dev->estimate, &access);
	}
}

#endif
