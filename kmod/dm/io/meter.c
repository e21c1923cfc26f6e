// SPDX-License-Identifier: GPL-2.0
#include "dm/io/meter.h"

void mlc_meter_init(struct mlc_meter *meter, u32 max_sectors, u32 flush_target_ms)
{
	spin_lock_init(&meter->lock);
	mlc_gauge_init(&meter->gauge, max_sectors);
	mlc_meter_set_target(meter, flush_target_ms);
}

void mlc_meter_set_target(struct mlc_meter *meter, u32 flush_target_ms)
{
	spin_lock_irq(&meter->lock);
	WRITE_ONCE(meter->pace.target_ns, (u64)flush_target_ms * NSEC_PER_MSEC);
	WRITE_ONCE(meter->pace.debt_ns, 0);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_sent(struct mlc_meter *meter, struct mlc_ticket *ticket, sector_t sector)
{
	u64 now = ktime_get_ns();

	spin_lock_irq(&meter->lock);
	mlc_gauge_sent(&meter->gauge, ticket, sector, now);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_answered(struct mlc_meter *meter, const struct mlc_ticket *ticket, bool failed)
{
	u64 now = ktime_get_ns();
	unsigned long flags;

	spin_lock_irqsave(&meter->lock, flags);
	mlc_gauge_answered(&meter->gauge, ticket, failed, now);
	spin_unlock_irqrestore(&meter->lock, flags);
}

void mlc_meter_begin_discard(struct mlc_meter *meter)
{
	spin_lock_irq(&meter->lock);
	mlc_gauge_begin_other(&meter->gauge);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_end_discard(struct mlc_meter *meter)
{
	u64 now = ktime_get_ns();

	spin_lock_irq(&meter->lock);
	mlc_gauge_end_other(&meter->gauge, now);
	spin_unlock_irq(&meter->lock);
}

u64 mlc_meter_delay(struct mlc_meter *meter, bool pressing)
{
	u64 now = ktime_get_ns(), delay;

	spin_lock_irq(&meter->lock);
	delay = mlc_pace_delay(&meter->pace, &meter->gauge, pressing, now);
	spin_unlock_irq(&meter->lock);
	return delay;
}

void mlc_meter_begin_writeback(struct mlc_meter *meter, u32 sectors, bool early)
{
	u64 now = ktime_get_ns();

	spin_lock_irq(&meter->lock);
	mlc_pace_sent(&meter->pace, &meter->gauge, sectors, early, now);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_end_writeback(struct mlc_meter *meter, u32 sectors, bool failed)
{
	spin_lock_irq(&meter->lock);
	mlc_pace_answered(&meter->pace, sectors, failed);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_begin_flush(struct mlc_meter *meter, u64 since_ns)
{
	spin_lock_irq(&meter->lock);
	mlc_pace_begin_flush(&meter->pace, &meter->gauge, since_ns);
	spin_unlock_irq(&meter->lock);
}

void mlc_meter_end_flush(struct mlc_meter *meter, bool shared)
{
	u64 now = ktime_get_ns();

	spin_lock_irq(&meter->lock);
	mlc_pace_end_flush(&meter->pace, &meter->gauge, shared, now);
	spin_unlock_irq(&meter->lock);
}
