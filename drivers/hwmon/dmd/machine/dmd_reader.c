// SPDX-License-Identifier: GPL-2.0-only
/* When to try the array's sensor again, and how long to wait for it. */

#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "dmd_reader.h"

/* One disturbed transfer should not end a show. */
#define DMD_SENSOR_TRIES	3

/* From logic being up until a sensor answers on its bus (assumed) */
#define DMD_SENSOR_WAKE_MS	20

static int dmd_reader_try(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	unsigned int tries = DMD_SENSOR_TRIES;
	int ret;

	do {
		ret = reader->ops->attempt(reader, mc, wait_ms);
	} while (ret && ret != -EAGAIN && --tries);

	/* A sensor that was silent may have been without power. */
	if (ret && ret != -EAGAIN && ret != -ENODATA)
		reader->ops->forget(reader);

	return ret;
}

int dmd_reader_read(struct dmd_reader *reader, enum dmd_read_mode mode, s32 *mc)
{
	s64 wait_ms = 0;
	int ret;

	*mc = 0;
	if (mode == DMD_READ_WOKEN) {
		reader->ops->forget(reader);
		reader->ops->sleep(reader, DMD_SENSOR_WAKE_MS + reader->first_result_ms);
	}

	ret = dmd_reader_try(reader, mc, &wait_ms);
	if (ret == -EAGAIN && mode != DMD_READ_NOW) {
		reader->ops->sleep(reader, clamp_t(s64, wait_ms, 0, MSEC_PER_SEC) + 1);
		ret = dmd_reader_try(reader, mc, &wait_ms);
	}

	return ret == -EAGAIN ? -ESTALE : ret;
}
