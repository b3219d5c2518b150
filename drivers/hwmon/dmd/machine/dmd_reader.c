// SPDX-License-Identifier: GPL-2.0-only
/* When to try the array's sensor again, and how long to wait for it. */

#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "dmd_reader.h"

/* One disturbed transfer should cost no time, and raise no alarm. */
#define DMD_SENSOR_TRIES	3

/* From logic being up until a sensor answers on its bus (assumed) */
#define DMD_SENSOR_WAKE_MS	20

static int dmd_reader_try(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	unsigned int tries = DMD_SENSOR_TRIES;
	int ret;

	do {
		ret = reader->ops->attempt(reader, mc, wait_ms);
	} while (dmd_is_gap(ret) && ret != -EAGAIN && --tries);

	return ret;
}

static int dmd_reader_settle(struct dmd_reader *reader, s32 *mc)
{
	s64 wait_ms = 0;
	int ret = dmd_reader_try(reader, mc, &wait_ms);

	if (ret != -EAGAIN)
		return ret;

	reader->ops->sleep(reader, clamp_t(s64, wait_ms, 0, MSEC_PER_SEC) + 1);

	return dmd_reader_try(reader, mc, &wait_ms);
}

static int dmd_reader_wake(struct dmd_reader *reader, s32 *mc)
{
	u64 until_ms = reader->ops->now_ms(reader) + DMD_GAP_MS;
	int ret;

	reader->ops->forget(reader);
	reader->ops->sleep(reader, DMD_SENSOR_WAKE_MS + reader->first_result_ms);

	for (;;) {
		ret = dmd_reader_settle(reader, mc);
		if (!dmd_is_gap(ret) || reader->ops->now_ms(reader) >= until_ms)
			return ret;
		reader->ops->sleep(reader, DMD_RETRY_MS);
	}
}

int dmd_reader_read(struct dmd_reader *reader, enum dmd_read_mode mode, s32 *mc)
{
	s64 wait_ms;

	*mc = 0;
	if (mode == DMD_READ_WOKEN)
		return dmd_reader_wake(reader, mc);
	if (mode == DMD_READ_SETTLED)
		return dmd_reader_settle(reader, mc);

	return dmd_reader_try(reader, mc, &wait_ms);
}
