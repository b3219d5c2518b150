// SPDX-License-Identifier: GPL-2.0-only
/* Video's colour shares, and the white that they give. */
#include "handle.h"

#define BALANCE_FILE	"connector/white_balance"

static int fail_one_colour(void)
{
	return dmd_fail(-EINVAL, "the head has one colour; %s",
			"set the white by the backlights of the three heads");
}

static int check_shares(const u32 *ppm, const u32 *own)
{
	if (dmd_shares_suit(ppm, own))
		return 0;
	if (dmd_is_one_colour(own))
		return fail_one_colour();
	return dmd_fail(-EINVAL, "the colour shares are %.7g%%, %.7g%% and %.7g%%; %s",
			ppm[0] / 1e4, ppm[1] / 1e4, ppm[2] / 1e4,
			"each must be 1% or more, and they must add up to 100%");
}

int dmd_monitor_balance(const struct dmd_monitor *monitor, struct dmd_balance *balance)
{
	u32 *ppm = balance->shares_ppm, *first = balance->default_shares_ppm;
	u32 *xy = balance->primaries_ppm, *white = balance->white_ppm;
	char text[512] = "";
	int ret;

	*balance = (struct dmd_balance) {};
	if (!dmd_monitor_has(monitor, BALANCE_FILE))
		return dmd_fail(-EOPNOTSUPP, "%s, and a driver of 1.2.0 or later",
				"the white balance needs a DMD with a serializer");
	ret = dmd_monitor_read(monitor, BALANCE_FILE, text, sizeof(text) - 1);
	if (ret < 0)
		return ret;
	ret = sscanf(text, "%*s %63s %*s %u %u %u %*s %u %u %u %*s %u %u %u %u %u %u %*s %u %u",
		     balance->calibration, ppm, ppm + 1, ppm + 2, first, first + 1, first + 2,
		     xy, xy + 1, xy + 2, xy + 3, xy + 4, xy + 5, white, white + 1);
	return ret == 15 ? 0 : dmd_fail(-EIO, "cannot understand %s", BALANCE_FILE);
}

int dmd_get_balance(const struct dmd *dmd, struct dmd_balance *balance)
{
	return dmd->backend->check(dmd) ?: dmd_monitor_balance(dmd->monitor, balance);
}

int dmd_use_shares(struct dmd *dmd, const uint32_t *shares_ppm)
{
	const u32 *ppm = shares_ppm ?: dmd->target.optics.colour_share_ppm;

	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "shares out the colours itself");
	if (shares_ppm && dmd_light_is_monochrome(&dmd->target.light))
		return dmd_fail(-EOPNOTSUPP, "this light is monochrome, and has no white balance");
	if (check_shares(ppm, dmd->target.optics.colour_share_ppm))
		return -EINVAL;
	memcpy(dmd->shares_ppm, ppm, sizeof(dmd->shares_ppm));
	return 0;
}

/* How much of primary @i a mixture needs to be @white: the area of the triangle opposite it */
static double mass(const u32 *primaries, const u32 *white, int i)
{
	const u32 *a = primaries + 2 * ((i + 1) % 3), *b = primaries + 2 * ((i + 2) % 3);
	double x = white[0], y = white[1];

	return (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
}

int dmd_shares_for_white(const struct dmd_balance *known, uint32_t x_ppm, uint32_t y_ppm,
			 uint32_t *shares_ppm)
{
	const u32 wanted[] = { x_ppm, y_ppm };
	double time[3], sum = 0;

	if (dmd_is_one_colour(known->shares_ppm))
		return fail_one_colour();
	if (check_shares(known->shares_ppm, known->shares_ppm))
		return -EINVAL;
	for (int i = 0; i < 3; i++) {
		double has = mass(known->primaries_ppm, known->white_ppm, i);
		double needs = mass(known->primaries_ppm, wanted, i);

		if (has <= 0)
			return dmd_fail(-EINVAL, "the primaries must surround their white, %s",
					"in the order red, green, blue");
		if (needs <= 0)
			return dmd_fail(-EINVAL, "no mixture of the primaries has x = %g, y = %g",
					x_ppm / 1e6, y_ppm / 1e6);
		time[i] = known->shares_ppm[i] * needs / has;
		sum += time[i];
	}

	shares_ppm[0] = DMD_PPM * time[0] / sum + 0.5;
	shares_ppm[2] = (u32)(DMD_PPM * (time[0] + time[2]) / sum + 0.5) - shares_ppm[0];
	shares_ppm[1] = DMD_PPM - shares_ppm[0] - shares_ppm[2];
	if (dmd_shares_are_valid(shares_ppm))
		return 0;
	return dmd_fail(-EINVAL, "x = %g, y = %g needs the shares %.4g%%, %.4g%% and %.4g%%; %s",
			x_ppm / 1e6, y_ppm / 1e6, shares_ppm[0] / 1e4, shares_ppm[1] / 1e4,
			shares_ppm[2] / 1e4, "each must be 1% or more");
}
