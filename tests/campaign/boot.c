// SPDX-License-Identifier: GPL-2.0-only
/* What a controller board goes through at boot, and what its receiver's cable does later. */

#include "campaign.h"

static const struct vb_dmd *model(struct rig *rig)
{
	return vb_board_dmd(rig->board, 0);
}

static void run(struct rig *rig, u32 ms)
{
	rig_run(rig, rig_now(rig) + ms * VB_MS);
}

static u64 enabled_at(struct rig *rig)
{
	return rig->board->unit[0].edges[VB_SIGNAL_ENABLE][1];
}

static void boot_under(struct rig *rig, const struct fault *fault)
{
	u64 dark = 20 * VB_MS + dark_us(rig, fault) * VB_US;

	plan_at(rig, fault, draw(1, 20 * VB_MS));
	rig_start(rig);
	run(rig, 2000);
	expect(rig, !dark_us(rig, fault) || model(rig)->last_lit <= dark,
	       "the boot loader's light has outlived a fault");
	expect_off(rig, "it has booted under a fault");
	set(rig, fault->name, fault->good);
	run(rig, 1300);
}

/* The display driver comes, and leaves the video running if there is any. */
static void claim(struct rig *rig, bool lit)
{
	const struct dmd_array *array = &rig->config.part.array;
	u64 enabled = enabled_at(rig);

	rig_prepare(rig);
	run(rig, draw(0, 100));
	vb_board_video(rig->board, 0, array->columns, array->rows);
	dmd_machine_enable(&rig->machine);
	run(rig, rig->config.hold_ms + rig->config.rest_ms);
	expect(rig, is_lit(rig) && enabled_at(rig) == enabled, "the controller has been restarted");
	expect(rig, !lit || model(rig)->lit_ticks == rig_now(rig), "the picture has gone dark");
}

enum boot boot_controller(struct rig *rig, const struct fault *fault)
{
	struct dmd_config *config = &rig->config;
	enum boot kind = draw(BOOT_COLD, BOOT_PICTURE);

	config->hold_ms = draw(2200, 3000);
	if (kind == BOOT_STARTED)
		set(rig, "boot-gpios", "3");
	if (kind == BOOT_PICTURE)
		set_number(rig, "", "boot-picture",
			   dmd_drive_for(&config->pwm_curve, draw(100, config->max_level / 2)));
	if (!draw(0, 2)) {
		boot_under(rig, fault);
		return kind;
	}

	rig_start(rig);
	if (kind == BOOT_COLD && afterglow_us(rig)) {
		expect_off(rig, "a light with no switch has been started unasked");
		return kind;
	}
	expect(rig, rig->board->unit[0].controller.enable &&
	       (kind == BOOT_COLD || !enabled_at(rig)), "the controller has not been kept running");
	run(rig, draw(0, 600));
	if (draw(0, 1)) {
		claim(rig, kind == BOOT_PICTURE);
		rig->machine.requested = DMD_LEVEL_FULL;
	} else {
		rig_run(rig, (config->hold_ms + config->rest_ms + DMD_POLL_MS + 110) * VB_MS);
		expect_off(rig, "it stays on although nobody has claimed it");
		expect(rig, kind == BOOT_PICTURE || afterglow_us(rig) || !model(rig)->lit_ticks,
		       "it was lit unasked");
	}
	return kind;
}

/* The model's rule judges how soon the light goes. */
void wiggle(struct rig *rig)
{
	bool faulty = !draw(0, 3);
	u64 enabled = enabled_at(rig);
	u32 gap_ms = 0;

	if (faulty) {
		set(rig, "power-fail", "1");
		run(rig, 100);
		set(rig, "power-fail", "0");
	}

	for (u32 left = draw(1, 8); left; left--) {
		u32 out_us = draw(0, 1) ? draw(1, 2000) : draw(1, 700000), in_ms = draw(1, 900);
		u64 plugged, lit;

		set(rig, "video-unplugged", "1");
		rig_run(rig, rig_now(rig) + out_us * VB_US);
		set(rig, "video-unplugged", "0");
		plugged = rig_now(rig);
		run(rig, in_ms);
		lit = rig->board->unit[0].edges[VB_SIGNAL_LIGHT_ENABLE][1];
		expect(rig, afterglow_us(rig) || lit < plugged || lit > plugged + 334 * VB_MS,
		       "a flapping signal makes it flash");
		gap_ms += out_us / 1000 + in_ms;
	}
	run(rig, 1000 + rig->config.times.start_up_ms);
	expect(rig, is_lit(rig) != faulty,
	       faulty ? "the signal has released a fault" : "it has not followed the signal");
	expect(rig, enabled_at(rig) == enabled || gap_ms + 500 > rig->config.rest_ms,
	       "a short loss of the signal has restarted the controller");

	set(rig, "video-unplugged", "1");
	run(rig, rig->config.rest_ms + rig->config.hold_ms + 10);
	expect_off(rig, "it stays on with no signal");
	set(rig, "video-unplugged", "0");
}
