// SPDX-License-Identifier: GPL-2.0-only
/*
 * The datasheets' own sensor, read past its driver. That caches readings, lets
 * anyone slow the chip down, and hides an open diode and a change of range.
 */

#include <linux/bits.h>
#include <linux/i2c.h>
#include <linux/minmax.h>

#include "dmd_tmp411.h"

#define TMP411_REMOTE_HIGH	0x01
#define TMP411_STATUS		0x02
#define TMP411_STATUS_OPEN	BIT(2)
#define TMP411_CONFIG		0x03
#define TMP411_CONFIG_RANGE	BIT(2)
#define TMP411_CONFIG_SHUTDOWN	BIT(6)
#define TMP411_RATE		0x04
#define TMP411_RATE_MASK	GENMASK(3, 0)
#define TMP411_RATE_2_HZ	5
#define TMP411_RATE_8_HZ	7
#define TMP411_RATE_POWER_ON	8
#define TMP411_REMOTE_LOW	0x10
#define TMP411_RANGE_OFFSET_MC	64000

/* Both channels, at the finest resolution and at that of power-on */
#define TMP411_CONVERSION_MS	240
#define TMP411_FIRST_MS		150

/*
 * Until it has converted again, the chip keeps the result from before it was
 * stopped, or from the other range, which is 64 C off.
 */
static u32 dmd_tmp411_settle_ms(int config, int rate)
{
	if (!config && rate == TMP411_RATE_POWER_ON)
		return TMP411_FIRST_MS;

	return (16000 >> min(rate, TMP411_RATE_8_HZ)) + TMP411_CONVERSION_MS;
}

int dmd_tmp411_read(struct dmd_tmp411 *chip, u64 now_ms, s32 *mc)
{
	/* Reading the high byte freezes the low one until that is read. */
	static const u8 regs[] = {
		TMP411_REMOTE_HIGH, TMP411_REMOTE_LOW, TMP411_STATUS, TMP411_RATE, TMP411_CONFIG
	};
	enum { HIGH, LOW, STATUS, RATE, CONFIG };
	int values[ARRAY_SIZE(regs)], rate;
	bool was_sound = chip->sound, extended;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(regs); i++) {
		values[i] = i2c_smbus_read_byte_data(chip->client, regs[i]);
		if (values[i] < 0)
			return values[i];
	}

	rate = values[RATE] & TMP411_RATE_MASK;
	chip->sound = !(values[CONFIG] & TMP411_CONFIG_SHUTDOWN) && rate >= TMP411_RATE_2_HZ;
	if (!chip->sound)
		return -ESTALE;

	extended = values[CONFIG] & TMP411_CONFIG_RANGE;
	if (!was_sound || extended != chip->extended)
		chip->fresh_ms = now_ms + dmd_tmp411_settle_ms(values[CONFIG], rate);
	chip->extended = extended;
	if (now_ms < chip->fresh_ms)
		return -EAGAIN;
	if (values[STATUS] & TMP411_STATUS_OPEN)
		return -ENODATA;

	*mc = (values[HIGH] << 8 | values[LOW]) * 1000 / 256;
	if (extended)
		*mc -= TMP411_RANGE_OFFSET_MC;

	return 0;
}
