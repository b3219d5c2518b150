// SPDX-License-Identifier: GPL-2.0-only
/*
 * Takes a working board to a limit on heat, or hangs its kernel. The temperatures that are
 * judged are the model's, and the limits are those of the datasheets.
 */

#include <math.h>

#include "campaign.h"

/* Long-term maxima: for mirrors that always land on one side, and for a display part at 50/50 */
#define WORN_CELSIUS	40
#define EVEN_CELSIUS	70

static const struct vb_dmd *model(struct rig *rig)
{
	return vb_board_dmd(rig->board, 0);
}

/* The DLP7000's is also its absolute maximum. */
static double even_celsius(struct rig *rig)
{
	return fmin(EVEN_CELSIUS, model(rig)->part->max_celsius);
}

static void run_at(struct rig *rig, double ceramic_celsius, u32 ms)
{
	char text[16];

	snprintf(text, sizeof(text), "%.2f", ceramic_celsius);
	set(rig, "ceramic-celsius", text);
	rig_run(rig, rig_now(rig) + ms * VB_MS);
}

/* No real ceramic warms in a step. A diode on the die can tell one from light only after this. */
static void let_the_light_settle(struct rig *rig)
{
	rig_run(rig, rig_now(rig) + 1300 * VB_MS);
}

/* Warms the ceramic so that the light of the moment takes the array 2 C past its maximum. */
static void overheat(struct rig *rig, u32 ms)
{
	const struct vb_heat *heat = &model(rig)->heat;

	let_the_light_settle(rig);
	run_at(rig, even_celsius(rig) + 2 - (heat->array_celsius - heat->ceramic_celsius), ms);
}

static void expect_dark_or_cool(struct rig *rig, const char *what)
{
	bool gone = !is_lit(rig) && (!beam_falls(rig) || rig->machine.fault == DMD_FAULT_UNCOOLED);

	expect(rig, gone || model(rig)->heat.array_celsius < even_celsius(rig) + 0.5, what);
}

/* The mirrors stand still, and this board's wear in a few seconds. */
static void wear_out(struct rig *rig)
{
	run_at(rig, 33, 9000);
	expect(rig, model(rig)->heat.array_celsius < WORN_CELSIUS + 0.5,
	       "worn mirrors are too warm");
}

/* The ceramic warms under a pattern that waits in the dark. A sensor on the die must see that. */
static void warm_while_waiting(struct rig *rig)
{
	u16 level = rig->config.max_level / 2;

	if (!rig_announce(rig, level))
		return;
	let_the_light_settle(rig);
	run_at(rig, EVEN_CELSIUS - 2, 1600);
	if (dmd_is_running(&rig->machine))
		rig_arm(rig, level);
	rig_run(rig, rig_now(rig) + 150 * VB_MS);
	expect_dark_or_cool(rig, "a pattern that waited is too warm");
}

static void warm_while_playing(struct rig *rig)
{
	rig_show(rig, rig->config.max_level / 2);
	overheat(rig, 1400);
	expect_dark_or_cool(rig, "a pattern that plays is too warm");
}

/* A reading may take a second, and dimming all the way takes five. */
static void warm_under_video(struct rig *rig)
{
	overheat(rig, 6500);
	expect_dark_or_cool(rig, "video is too warm");
}

/* No dimming can help here: the DMD's own power takes it just past the absolute maximum. */
static void warm_in_the_dark(struct rig *rig)
{
	const struct vb_dmd *dmd = model(rig);
	const struct vb_datasheet *part = dmd->part;

	let_the_light_settle(rig);
	run_at(rig, part->max_celsius + 0.1 - part->electrical_watts * part->celsius_per_watt,
	       2800);
	expect(rig, !dmd->rails.powered && !dmd->controller_on, "it is powered while too hot");
}

/* A hung bus stops the sensor's thread alone. The manual allows 1.5 s from the last reading. */
static void hang_the_sensor(struct rig *rig)
{
	rig->sense_due = VB_NEVER;
	rig_run(rig, rig_now(rig) + 1510 * VB_MS + afterglow_us(rig) * VB_US);
	expect(rig, !is_lit(rig), "the light has outlived the sensor's thread");
}

static void hang_the_kernel(struct rig *rig)
{
	rig_pass(rig, rig_now(rig) + rig->config.times.watchdog_ms * VB_MS, false);
	expect(rig, !is_lit(rig), "the light has outlived the kernel");
}

void try_a_limit(struct rig *rig)
{
	bool has_serializer = !rig_is_controller(rig);

	if (rig->config.tracks_wear && rig->config.wear_averaging_s == 1)
		wear_out(rig);
	else if (rig->config.sensor_on_die && one_in(8))
		warm_while_waiting(rig);
	else if (one_in(16))
		run_at(rig, 45, 1800);	/* too warm for a DLP7000 under infrared */
	else if (has_serializer && one_in(32))
		warm_while_playing(rig);
	else if (one_in(rig->config.light_kind->control == DMD_LIGHT_BY_LEVEL ? 64 : 8))
		warm_under_video(rig);
	else if (one_in(32))
		warm_in_the_dark(rig);
	else if (one_in(32))
		hang_the_sensor(rig);
	else if (has_serializer && one_in(32))
		hang_the_kernel(rig);
}
