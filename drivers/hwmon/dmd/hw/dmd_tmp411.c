// SPDX-License-Identifier: GPL-2.0-only
/*
 * The datasheets' own sensor, read past its driver. That caches readings, lets
 * anyone slow the chip down, and hides an open diode and a change of range. Nor
 * does it notice that the chip has been without power, and has lost its settings.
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
#define TMP411_WRITE_CONFIG	0x09
#define TMP411_WRITE_RATE	0x0a
#define TMP411_REMOTE_LOW	0x10
#define TMP451_OFFSET_HIGH	0x11
#define TMP451_OFFSET_LOW	0x12
#define TMP411_N_FACTOR		0x18
#define TMP411_RANGE_OFFSET_MC	64000

/* Both channels, at the finest resolution and at that of power-on */
#define TMP411_CONVERSION_MS	240
#define TMP411_FIRST_MS		150

static bool dmd_tmp411_is_reset(int config, int rate)
{
	return !config && rate == TMP411_RATE_POWER_ON;
}

/*
 * Until it has converted again, the chip keeps the result from before it was stopped, or
 * from the other range, which is 64 C off. The conversion under way may have old settings.
 */
static u32 dmd_tmp411_settle_ms(int config, int rate)
{
	if (dmd_tmp411_is_reset(config, rate))
		return 2 * TMP411_FIRST_MS;

	return (16000 >> min(rate, TMP411_RATE_8_HZ)) + TMP411_CONVERSION_MS;
}

/*
 * The last two writes end the state of power-on, so a failure before them is made good at the
 * next reading. That state is never left in place, so that a later loss of power shows.
 */
static int dmd_tmp411_restore(struct dmd_tmp411 *chip, int config, int rate)
{
	const struct dmd_tmp411_settings *settings = &chip->settings;
	u16 offset = settings->offset * 16;
	const struct {
		bool wanted;
		u8 reg, value;
	} writes[] = {
		{ settings->n_factor, TMP411_N_FACTOR, settings->n_factor },
		{ offset, TMP451_OFFSET_HIGH, offset >> 8 },
		{ offset, TMP451_OFFSET_LOW, offset & 0xff },
		{ settings->extended, TMP411_WRITE_CONFIG, config | TMP411_CONFIG_RANGE },
		{ rate == TMP411_RATE_POWER_ON, TMP411_WRITE_RATE, TMP411_RATE_8_HZ },
	};
	unsigned int i;
	int ret;

	chip->sound = false;
	for (i = 0; i < ARRAY_SIZE(writes); i++) {
		if (!writes[i].wanted)
			continue;

		ret = i2c_smbus_write_byte_data(chip->client, writes[i].reg, writes[i].value);
		if (ret)
			return ret;
	}
	chip->woken = false;

	return 0;
}

int dmd_tmp411_read(struct dmd_tmp411 *chip, u64 now_ms, s32 *mc)
{
	/* Reading the high byte freezes the low one until that is read. */
	static const u8 regs[] = {
		TMP411_REMOTE_HIGH, TMP411_REMOTE_LOW, TMP411_STATUS, TMP411_RATE, TMP411_CONFIG
	};
	enum { HIGH, LOW, STATUS, RATE, CONFIG };
	int values[ARRAY_SIZE(regs)], rate, ret;
	unsigned int i;
	bool extended;

	for (i = 0; i < ARRAY_SIZE(regs); i++) {
		values[i] = i2c_smbus_read_byte_data(chip->client, regs[i]);
		if (values[i] < 0)
			return values[i];
		/* Reading may have cleared the flag, so nothing else must get in its way. */
		if (i == STATUS && values[i] & TMP411_STATUS_OPEN)
			return -ENODATA;
	}

	rate = values[RATE] & TMP411_RATE_MASK;
	if (values[CONFIG] & TMP411_CONFIG_SHUTDOWN || rate < TMP411_RATE_2_HZ) {
		chip->sound = false;
		return -ESTALE;
	}

	extended = values[CONFIG] & TMP411_CONFIG_RANGE;
	if (chip->woken || dmd_tmp411_is_reset(values[CONFIG], rate)) {
		ret = dmd_tmp411_restore(chip, values[CONFIG], rate);
		if (ret)
			return ret;
		extended |= chip->settings.extended;
	}

	if (!chip->sound || extended != chip->extended)
		chip->fresh_ms = now_ms + dmd_tmp411_settle_ms(values[CONFIG], rate);
	chip->sound = true;
	chip->extended = extended;
	if (now_ms < chip->fresh_ms)
		return -EAGAIN;

	*mc = (values[HIGH] << 8 | values[LOW]) * 1000 / 256;
	if (extended)
		*mc -= TMP411_RANGE_OFFSET_MC;

	return 0;
}
