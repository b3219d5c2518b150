// SPDX-License-Identifier: GPL-2.0-only
/*
 * campaign FIRST COUNT: for each of these seeds a random board, a user who switches it at
 * random, and two faults at random instants. Some boards then meet a limit, or a fault that
 * flaps. Prints its counts as JSON, or the first failure.
 */

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <linux/random.h>

#include "campaign.h"

enum { SWITCHED = 1, CHIPSET = 2, CONTROLLER = 4, SERIALIZER = 3, ANY = 7 };
/* Beside those: what else a board needs for a fault */
enum { SENSED_SHUTTER = 8 };

static const struct fault faults[] = {
	{ "power-fail", "1", "0", ANY, 1000 },
	{ "power-good", "0", "1", ANY, 1000 },
	{ "logic-warn", "1", "0", ANY, 1000 },
	{ "voffset-warn", "1", "0", SWITCHED, 1000 },
	{ "vbias-warn", "1", "0", SWITCHED, 1000 },
	{ "vreset-warn", "1", "0", SWITCHED, 1000 },
	{ "controller-dead", "1", "0", CONTROLLER, 1000 },
	{ "sensor", "silent", "ok", ANY, 1350000 },
	{ "sensor", "open", "ok", ANY, 1100000 },
	{ "sensor-rate", "1", "5", ANY, 300000 },
	{ "sensor-config", "68", "4", ANY, 300000 },
	{ "ceramic-celsius", "110", "30", ANY, 1100000 },
	{ "ceramic-celsius", "-30", "30", ANY, 1100000 },
	{ "humidity-percent", "100", "30", ANY, 1100000 },
	{ "chipset-dead", "1", "0", CHIPSET },
	{ "link-dead", "1", "0", SERIALIZER },
	{ "underrun", "1", "0", SERIALIZER },
	{ "shutter", "stuck-open", "ok", SENSED_SHUTTER },
	{ "shutter", "stuck-closed", "ok", SENSED_SHUTTER },
};

static const struct dmd_wiring *const wirings[] = { &dmd_switched, &dmd_chipset, &dmd_controller };

static unsigned long seed, by_wiring[3], by_control[3], began_lit, flapped[2], latched[DMD_FAULTS];
static unsigned long wheels;
static unsigned long booted[BOOTS], constant, shuttered, stuck, wiggled;
static unsigned long lids, lamp_lids, wheel_lids, constant_lids, shuttered_lamps;
static unsigned long lamps, dead_lamps;
/* Two streams, so that a change to the light or the heat leaves each seed its faults */
static u64 fault_state, heat_state;
static char story[1000];

/* From @least to @most, by a 64-bit xorshift */
static u32 draw_from(u64 *state, u32 least, u32 most)
{
	*state ^= *state << 13;
	*state ^= *state >> 7;
	*state ^= *state << 17;
	return least + (*state >> 20) % (most - least + 1ULL);
}

u32 draw(u32 least, u32 most)
{
	return draw_from(&fault_state, least, most);
}

bool one_in(u32 count)
{
	return !draw_from(&heat_state, 0, count - 1);
}

u32 get_random_u32(void)
{
	return draw_from(&heat_state, 0, U32_MAX);
}

void expect(struct rig *rig, bool good, const char *what)
{
	if (!vb_rules_print(&vb_board_dmd(rig->board, 0)->rules, stderr) && good)
		return;
	fprintf(stderr, "%s", story);
	fprintf(stderr, "seed %lu, %s, %s, at %.6f s: %s\n", seed, rig->config.part.name,
		rig->config.wiring->name, rig_now(rig) / 1e8, good ? "a rule is broken" : what);
	exit(1);
}

void set(struct rig *rig, const char *name, const char *value)
{
	if (!vb_world_set(rig->board, 0, name, value, stderr))
		exit(2);
}

u32 set_number(struct rig *rig, const char *prefix, const char *name, u32 value)
{
	char full[40], text[16];

	snprintf(full, sizeof(full), "%s%s%s", prefix, *prefix ? "-" : "", name);
	snprintf(text, sizeof(text), "%u", value);
	set(rig, full, text);
	return value;
}

/* The tree's times are the board's with next to no margin. */
static void choose_times(struct rig *rig)
{
	struct dmd_power_times *times = &rig->config.times;
	u32 up[DMD_RAILS], down[DMD_RAILS];

	for (int rail = 0; rail < DMD_RAILS; rail++) {
		up[rail] = set_number(rig, dmd_rail_names[rail], "ramp-us", draw(50, 10000)) + 1;
		down[rail] = set_number(rig, dmd_rail_names[rail], "discharge-us",
					draw(500, 40000)) + 1;
		if (rig->config.wiring->supplies[rail]) {
			times->ramp_up_us[rail] = up[rail];
			times->discharge_us[rail] = down[rail];
		}
	}
	times->watchdog_ms = 1000;

	if (rig->config.wiring == &dmd_chipset) {
		set_number(rig, "", "chipset-seed", draw(0, 1000000));
		times->ramp_up_us[1] = up[1] + 2010 + max(up[2], up[3]);
		times->discharge_us[1] = max(down[2] + down[1], down[3]);
	} else if (rig_is_controller(rig)) {
		times->start_up_ms = set_number(rig, "controller", "start-us", draw(1000, 400000));
		times->start_up_ms = times->start_up_ms / 1000 + 20;
		times->discharge_us[1] = set_number(rig, "controller", "park-us", draw(100, 50000));
	}
}

/* Up to four times the example's power. Some DLP7000s get a share of infrared. */
static void choose_light(struct rig *rig)
{
	const struct vb_heat *heat = &vb_board_dmd(rig->board, 0)->heat;
	struct dmd_config *config = &rig->config;
	u32 watts = heat->light_watts * (one_in(2) ? 1 : draw_from(&heat_state, 2, 4));

	set_number(rig, "", "light-watts", watts);
	if (heat->part->uv_ir_max_celsius && one_in(4))
		set(rig, "ir-share", "0.02");

	config->light_kind = rig_is_controller(rig) ? &rig_pwm_light : &dmd_gated_light;
	config->source = (struct dmd_light_source) {
		.power_uw = watts * 1000000,
		.band_ppm = {
			[DMD_BAND_VISIBLE] = ceil(DMD_PPM * heat->share[VB_VISIBLE]),
			[DMD_BAND_UV] = ceil(DMD_PPM * heat->share[VB_UV]),
			[DMD_BAND_IR] = ceil(DMD_PPM * heat->share[VB_IR]),
			[DMD_BAND_BLUE] = ceil(DMD_PPM * heat->share[VB_BLUE]),
			[DMD_BAND_DEEP_BLUE] = ceil(DMD_PPM * heat->share[VB_DEEP_BLUE]),
		},
		.overfill_ppm = DMD_PPM * heat->overfill,
		.aperture_ppm = ceil(DMD_PPM * heat->aperture_share),
		.aperture_lit_ppm = DMD_PPM * heat->aperture_lit_share,
	};
	dmd_light_narrow_heat(&config->part, &config->source);
	config->max_level = dmd_light_max_level(&config->part, &config->source,
						&config->max_level_limit);

	if (seed % 24 == 2 && choose_lamp(rig))
		return;

	/* The probe refuses a light that would have to be dimmed and cannot be. */
	if (rig_is_controller(rig) && config->max_level == DMD_LEVEL_FULL && !one_in(4)) {
		bool alone = one_in(2);

		config->light_kind = alone ? &rig_controllers_light : &rig_enabled_light;
		set(rig, "light", alone ? "controller-alone" : "controller");
	}
	if (!rig_is_controller(rig) && !one_in(3) && choose_constant(rig)) {
		constant++;
		shuttered += config->light.has_shutter;
	}
	by_control[config->light_kind->control]++;
}

u32 afterglow_us(const struct rig *rig)
{
	if (rig->config.light_kind != &rig_controllers_light)
		return 0;
	return rig->latency / VB_US + rig->config.times.discharge_us[DMD_RAIL_VOFFSET];
}

u32 dark_us(const struct rig *rig, const struct fault *fault)
{
	/* Power-good is judged once the controller has started, and has lit such a light. */
	if (!fault->dark_us || (afterglow_us(rig) && !strcmp(fault->name, "power-good")))
		return 0;
	return fault->dark_us + afterglow_us(rig);
}

static u32 build(struct rig *rig)
{
	struct dmd_config *config = &rig->config;
	u32 wiring = draw(0, 2);
	char name[16] = "";

	config->wiring = wirings[wiring];
	do {
		config->part = *dmd_part_get(draw(0, 4));
	} while (rig_is_controller(rig) && config->part.power.type);
	for (int i = 0; config->part.name[i]; i++)
		name[i] = tolower(config->part.name[i]);

	rig->board = vb_board_new();
	vb_board_add(rig->board, name);
	set(rig, "wiring", config->wiring->name);
	set(rig, "ceramic-celsius", "30");
	set(rig, "ambient-celsius", "30");
	set(rig, "humidity-percent", "30");
	set(rig, "sensor-config", "4");
	set_number(rig, "", "sensor-rate", draw(5, 8));
	set_number(rig, "", "parked-early", one_in(2));
	choose_times(rig);
	choose_light(rig);
	choose_source(rig);

	config->sensor_on_die = config->part.heat.has_diode;
	config->sensed_ppm = config->sensor_on_die * DMD_PPM;
	config->sensor_needs_logic = set_number(rig, "", "sensor-on-logic", !draw(0, 3));
	rig->chip.settings.extended = true;
	config->has_humidity = true;
	config->landed_duty_ppm = DMD_PPM / 2;
	config->tracks_wear = config->wiring->has_serializer;
	/* Worn mirrors would leave no room for a light that cannot be dimmed. */
	config->wear_averaging_s = one_in(32) && !config->light.ungated ? 1 : 3600000;
	config->rest_ms = draw(0, 1) * draw(0, 300);
	rig->latency = draw(0, 2000) * VB_US;
	if (rig_is_controller(rig) && draw(0, 1)) {
		config->has_signal = set_number(rig, "", "signal-line", 1);
		config->rest_ms += draw(0, 1) * 2000;
	}
	by_wiring[wiring]++;

	return BIT(wiring);
}

bool is_lit(struct rig *rig)
{
	const struct vb_dmd *dmd = vb_board_dmd(rig->board, 0);
	u64 before = dmd->lit_ticks;

	rig_pass(rig, rig_now(rig) + 2 * VB_MS, false);
	return dmd->lit_ticks != before;
}

void act_at_random(struct rig *rig)
{
	u32 choice = draw(0, 7);

	if (choice == 0) {
		rig_blank(rig);
	} else if (choice == 1) {
		rig->machine.requested = draw(0, 1) * draw(1, DMD_LEVEL_FULL);
		dmd_apply_level(&rig->machine);
	} else if (choice < 4 && rig->config.has_signal) {
		set_number(rig, "", "video-unplugged", draw(0, 1));
	} else {
		rig_show(rig, draw(0, 1) * draw(1, DMD_LEVEL_FULL));
	}
}

/* The model makes the setting by itself, so it also comes in the middle of a sequence. */
void plan_at(struct rig *rig, const struct fault *fault, u64 due)
{
	struct vb_planned *planned = &rig->board->planned[rig->board->planned_count++];

	*planned = (struct vb_planned) { .due = due };
	sprintf(planned->name, "%s", fault->name);
	sprintf(planned->value, "%s", fault->bad);
	sprintf(story + strlen(story), "%s %s at %.6f s\n", fault->name, fault->bad,
		planned->due / 1e8);
}

static const struct fault *choose_fault(const struct rig *rig, u32 wiring, const char *other,
					const char *other_bad)
{
	for (;;) {
		const struct fault *fault = &faults[draw(0, ARRAY_SIZE(faults) - 1)];

		/* No dew forms on a hot DMD, so these two would cancel. */
		if (!strncmp(other, "ceramic", 7) && !strncmp(fault->name, "humidity", 8))
			continue;
		if (!strncmp(other, "humidity", 8) && !strncmp(fault->name, "ceramic", 7))
			continue;

		/* A gap is ridden through because no ceramic jumps. cases/ has it climb in one. */
		if (!strncmp(other, "ceramic", 7) && !strcmp(fault->bad, "silent"))
			continue;
		if (!strcmp(other_bad, "silent") && !strncmp(fault->name, "ceramic", 7))
			continue;

		/* A sensor forgets its settings while it has no power. */
		if (fault->wirings & wiring && strcmp(fault->name, other) &&
		    !(rig->config.sensor_needs_logic && !strncmp(fault->name, "sensor-", 7)))
			return fault;
	}
}

/* A sensor that is silent cannot tell of another fault, and has a time of its own. */
static bool hides(const struct fault *fault, const struct fault *other)
{
	return !strcmp(fault->bad, "silent") && !strncmp(other->name, "sensor", 6);
}

static void expect_dark_since(struct rig *rig, u64 since)
{
	expect(rig, !is_lit(rig) && vb_board_dmd(rig->board, 0)->last_lit <= since,
	       "the light has outlived a fault");
}

void expect_off(struct rig *rig, const char *what)
{
	if ((rig->machine.held || rig->machine.wanted == DMD_WANT_OFF) && is_held_off(rig))
		return;
	expect(rig, rig->machine.state == DMD_STATE_OFF && !rig->board->unit[0].lines &&
	       !is_lit(rig), what);
}

void try_the_lid(struct rig *rig)
{
	lift_the_lid(rig);
	lids++;
	lamp_lids += !!rig->config.light_kind->ballast;
	wheel_lids += rig->config.light.has_wheel;
	constant_lids += rig->config.light_kind == &rig_constant_light;
}

/* Under a source that may be off, a diode cannot tell how far a hot ceramic has cooled. */
static const char *lingering(const struct rig *rig, const struct fault *const *two)
{
	bool was_hot = !strcmp(two[0]->bad, "110") || !strcmp(two[1]->bad, "110");

	return was_hot && rig->config.sensor_on_die && rig->config.light.ungated ? "ceramic" : "";
}

static void scenario(struct rig *rig)
{
	u32 wiring = build(rig);
	const struct fault *two[2];
	u64 due[2], last = 0, dark = VB_NEVER;

	if (rig->config.light_kind->ballast) {
		lamps++;
		shuttered_lamps += rig->config.light.has_shutter;
		dead_lamps += burn(rig, choose_fault(rig, wiring, "", ""));
		return;
	}

	/* By the seed, which leaves all others as they would be without. */
	if (seed % 16 == 7 && rig->config.light_kind == &dmd_gated_light &&
	    rig->config.wear_averaging_s > 1) {
		set(rig, "interface-minor", "2");
		choose_wheel(rig);
		spin(rig, choose_fault(rig, wiring, "", ""));
		wheels++;
		return;
	}

	if (rig_is_controller(rig) && draw(0, 3)) {
		do {
			two[0] = choose_fault(rig, wiring, "", "");
		} while (!strncmp(two[0]->name, "sensor-", 7));
		booted[boot_controller(rig, two[0])]++;
	} else {
		rig_start(rig);
	}

	if (draw(0, 3)) {
		rig_show(rig, 0);
		rig_run(rig, rig_now(rig) + draw(0, 500) * VB_MS);
	}
	for (int i = 0; i < 2; i++) {
		two[i] = choose_fault(rig, wiring | rig->shutter_sensed * SENSED_SHUTTER,
				      i ? two[0]->name : "", i ? two[0]->bad : "");
		due[i] = rig_now(rig) + draw(1, draw(0, 1) ? 40 * VB_MS : 900 * VB_MS);
		plan_at(rig, two[i], due[i]);
		last = vb_max(last, due[i]);
	}
	for (int i = 0; i < 2; i++) {
		u64 by = due[i] + dark_us(rig, two[i]) * VB_US;

		excuse_both(rig, two[i], two[!i], due[i]);
		if (dark_us(rig, two[i]) && !(hides(two[!i], two[i]) && due[!i] < by))
			dark = vb_min(dark, by);
	}
	began_lit += !!rig->machine.level;
	while (rig_now(rig) < last) {
		if (!rig->machine.level || draw(0, 1))
			act_at_random(rig);
		rig_run(rig, vb_min(last, rig_now(rig) + draw(0, 600 * VB_MS)));
		if (rig_now(rig) >= dark)
			expect_dark_since(rig, dark);
	}

	if (dark != VB_NEVER) {
		rig_run(rig, dark);
		expect_dark_since(rig, dark);
		rig_show(rig, 0);
		rig_run(rig, rig_now(rig) + 20 * VB_MS + rig->config.times.start_up_ms * VB_MS);
		expect_off(rig, "a modeset has left it powered under a fault");
		expect(rig, rig->machine.fault, "no fault is latched");
		latched[rig->machine.fault]++;
	}

	for (int i = 0; i < 2; i++)
		set(rig, two[i]->name, two[i]->good);
	/* A conversion under way may yet flag an open diode, which the next poll has to clear. */
	rig_run(rig, rig_now(rig) + 1300 * VB_MS);
	rig->excused_until = 0;
	rig->machine.requested = DMD_LEVEL_FULL;
	rig_show(rig, 0);
	/* A bus that fails for up to 0.4 s is no fault. */
	rig->glitches = draw(0, 24);
	while (rig->glitches && dmd_is_running(&rig->machine))
		rig_run(rig, rig_now(rig) + 50 * VB_MS);
	rig_run(rig, rig_now(rig) + 110 * VB_MS + rig->config.times.start_up_ms * VB_MS);
	expect(rig, !rig->machine.fault && is_lit(rig), "it has not recovered");
	if ((rig->config.interlock_input || rig->config.interlock_line) && one_in(8))
		try_the_lid(rig);
	if (rig->config.has_signal && !draw(0, 2)) {
		wiggle(rig);
		wiggled++;
	} else if (rig->shutter_sensed && !draw(0, 2)) {
		stick(rig);
		stuck++;
	} else if (!draw(0, 15)) {
		flapped[flap(rig, choose_fault(rig, wiring, lingering(rig, two), ""))]++;
	} else {
		try_a_limit(rig);
	}

	rig_blank(rig);
	rig_run(rig, rig_now(rig) + (rig->config.rest_ms + 2) * VB_MS +
		(rig->config.light.ungated ? (rig->config.light.close_us + 4000) * VB_US : 0));
	expect_off(rig, "it has not powered down");
}

int main(int argc, char **argv)
{
	unsigned long first, count, kinds = 0;

	if (argc != 3)
		return 2;
	first = strtoul(argv[1], NULL, 10);
	count = strtoul(argv[2], NULL, 10);

	for (seed = first; seed < first + count; seed++) {
		struct rig rig = {};

		story[0] = '\0';
		fault_state = (seed + 1) * 0x9e3779b97f4a7c15ULL;
		for (int i = 0; i < 4; i++)
			draw(0, 0);
		heat_state = fault_state * 0x9e3779b97f4a7c15ULL;
		scenario(&rig);
		dmd_wear_release(&rig.wear);
		vb_board_free(rig.board);
	}

	for (size_t i = 0; i < ARRAY_SIZE(latched); i++)
		kinds += !!latched[i];
	printf("{\"switched\": %lu, \"chipset\": %lu, \"controller\": %lu, ", by_wiring[0],
	       by_wiring[1], by_wiring[2]);
	printf("\"on_off_light\": %lu, \"unswitched_light\": %lu, ",
	       by_control[DMD_LIGHT_BY_SWITCH], by_control[DMD_LIGHT_BY_POWER]);
	printf("\"came_back\": %lu, \"gave_up\": %lu, ", flapped[0], flapped[1]);
	printf("\"started_early\": %lu, \"found_started\": %lu, \"found_lit\": %lu, ",
	       booted[BOOT_COLD], booted[BOOT_STARTED], booted[BOOT_PICTURE]);
	printf("\"constant\": %lu, \"shuttered\": %lu, \"stuck\": %lu, ", constant, shuttered,
	       stuck);
	printf("\"wheels\": %lu, ", wheels);
	printf("\"lids\": %lu, ", lids);
	printf("\"lamps\": %lu, \"dead_lamps\": %lu, ", lamps, dead_lamps);
	printf("\"lamp_lids\": %lu, \"wheel_lids\": %lu, ", lamp_lids, wheel_lids);
	printf("\"constant_lids\": %lu, ", constant_lids);
	printf("\"shuttered_lamps\": %lu, ", shuttered_lamps);
	printf("\"wiggled\": %lu, ", wiggled);
	printf("\"began_lit\": %lu, \"kinds\": %lu}\n", began_lit, kinds);
	return 0;
}
