// SPDX-License-Identifier: GPL-2.0-only
/* The settings of "boardctl set". */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"

enum type { FLAG, COUNT, BYTES, KIB, REAL, REAL_OR_AUTO, MICROSECONDS, CHOICE, ORDER, SEGMENTS,
	    ACTION };
enum owner { BOARD, UNIT, DMD, RAIL };

struct place {
	enum owner owner;
	size_t offset;
};

struct setting {
	const char *name;
	enum type type;
	double min, max;
	struct place place;
	void (*then)(struct vb_board *board, u32 head, double value);
	bool fault;			/* unless it is 0; the answer to it is timed */
	const char * const *choices;	/* up to the one at @max */
};

const char * const vb_wiring_names[] = { "switched", "chipset", "controller" };

static const char * const chip_states[] = { "ok", "silent", "hung", "open" };
static const char * const lights[] = { "pwm", "controller", "controller-alone" };
static const char * const profiles[] = { "cosine", "linear", "ringing" };
static const char * const shutters[] = { "none", "ok", "stuck-open", "stuck-closed" };
static const char * const sensor_kinds[] = { "tmp411", "tmp451" };

static void wire(struct vb_board *board, u32 head, double value)
{
	board->unit[head].head.chipset.fitted = value == VB_CHIPSET;
	board->unit[head].controller.fitted = value == VB_CONTROLLER;
	board->unit[head].head.unwired = value == VB_CONTROLLER;
	vb_board_dmd(board, head)->lamp.behind_controller = value == VB_CONTROLLER;
}

static void force_ceramic(struct vb_board *board, u32 head, double value)
{
	vb_heat_force(&vb_board_dmd(board, head)->heat, board->now);
}

static void preset(struct vb_board *board, u32 head, double value)
{
	struct vb_unit *unit = &board->unit[head];
	u32 lines = value;
	u32 pins = unit->wiring == VB_SWITCHED ? lines : lines & VB_BIT(VB_PIN_LOGIC);

	vb_rails_preset(&unit->head.dmd->rails, board->now, pins);
	unit->signals = pins;
	unit->lines = pins;
	for (u32 line = 0; lines >> line; line++) {
		if (lines & ~pins & VB_BIT(line))
			vb_board_gpio(board, head, line, true);
	}
}

static void boot_picture(struct vb_board *board, u32 head, double value)
{
	if (!board->unit[head].controller.fitted)
		return;
	/* The supply and the enable */
	preset(board, head, 3);
	vb_board_boot_picture(board, head, value);
}

static void power_fail(struct vb_board *board, u32 head, double value)
{
	for (u32 i = 0; i < board->heads; i++) {
		if (i != head && !(board->unit[head].shares_fail && board->unit[i].shares_fail))
			continue;
		vb_watch_fault(board, i, "power-fail", value);
		vb_board_power_fail(board, i, value);
	}
}

static void power_good(struct vb_board *board, u32 head, double value)
{
	board->unit[head].power_bad = !value;
	for (u32 i = 0; i < board->heads; i++) {
		if (i == head || (board->unit[head].shares_good && board->unit[i].shares_good))
			vb_watch_fault(board, i, "power-good", !value);
	}
}

static void interlock(struct vb_board *board, u32 head, double value)
{
	vb_interlock_update(vb_board_dmd(board, head));
	if (value == VB_INTERLOCK_GLITCH && board->planned_count < VB_MOST_PLANNED)
		board->planned[board->planned_count++] = (struct vb_planned){
			.head = head, .name = "interlock", .value = "closed",
			.due = board->now + VB_GLITCH_TICKS,
		};
}

static void force_source(struct vb_board *board, u32 head, double value)
{
	vb_emitter_force(vb_board_dmd(board, head));
}

static void core_reset(struct vb_board *board, u32 head, double value)
{
	vb_board_write(board, VB_CORE_RESET, value);
}

static void clock_rate(struct vb_board *board, u32 head, double value)
{
	vb_clock_set_rate(&board->clock, board->now, value);
}

static void stamp_count(struct vb_board *board, u32 head, double value)
{
	board->unit[head].head.stamps.count = value;
}

static void stopwatch(struct vb_board *board, u32 head, double value)
{
	vb_watch_fault(board, head, "stopwatch", false);
	vb_watch_fault(board, head, "stopwatch", value);
}

static void lamp_out(struct vb_board *board, u32 head, double value)
{
	if (value)
		vb_lamp_go_out(vb_board_dmd(board, head));
}

static void lamp_hot(struct vb_board *board, u32 head, double value)
{
	struct vb_lamp *lamp = &vb_board_dmd(board, head)->lamp;

	lamp->hot_ticks = value * lamp->cool_down_ticks;
}

static void turn_wheel(struct vb_board *board, u32 head, double value)
{
	vb_wheel_update(&vb_board_dmd(board, head)->wheel, board->now);
}

static void sensor_reset(struct vb_board *board, u32 head, double value)
{
	vb_sensor_reset(&board->unit[head].sensor);
}

static void sensor_rate(struct vb_board *board, u32 head, double value)
{
	vb_sensor_put(&board->unit[head].sensor, VB_SENSOR_RATE, value);
}

static void sensor_config(struct vb_board *board, u32 head, double value)
{
	vb_sensor_put(&board->unit[head].sensor, VB_SENSOR_CONFIG, value);
}

static void trigger_level(struct vb_board *board, u32 head, double value)
{
	vb_board_trigger(board, head, value);
}

static void trigger_train(struct vb_board *board, u32 head, double value)
{
	struct vb_unit *unit = &board->unit[head];

	/* A pulse under way ends as it would have. */
	if (!(unit->trigger_changes % 2))
		unit->trigger_due = board->now;
	unit->trigger_changes = unit->trigger_changes % 2 + 2 * (u64)value;
}

#define IN_BOARD(field)	{ BOARD, offsetof(struct vb_board, field) }
#define IN_UNIT(field)	{ UNIT, offsetof(struct vb_unit, field) }
#define IN_DMD(field)	{ DMD, offsetof(struct vb_dmd, field) }
#define IN_RAIL(field)	{ RAIL, offsetof(struct vb_rail, field) }
#define CHIP(name, last, chip) \
	{ name, CHOICE, 0, last, IN_UNIT(chip), .fault = true, .choices = chip_states }

static const struct setting settings[] = {
	{ "wiring", CHOICE, 0, VB_CONTROLLER, IN_UNIT(wiring), wire, .choices = vb_wiring_names },
	{ "volts", REAL, 0, 50, IN_RAIL(set_volts) },
	{ "ramp-us", MICROSECONDS, 0, 1e8, IN_RAIL(ramp_ticks) },
	{ "discharge-us", MICROSECONDS, 0, 1e8, IN_RAIL(discharge_ticks) },
	{ "fail", FLAG, 0, 1, IN_RAIL(failed), .fault = true },
	{ "warn", FLAG, 0, 1, IN_RAIL(warning), .fault = true },
	{ "stuck", FLAG, 0, 1, IN_RAIL(stuck) },
	{ "boot-gpios", COUNT, 0, 0x3f, IN_UNIT(boot_gpios), preset },
	{ "boot-picture", ACTION, 1, 0xffff, .then = boot_picture },
	{ "power-fail", ACTION, 0, 1, .then = power_fail },
	{ "power-good", ACTION, 0, 1, .then = power_good },
	{ "power-good-when-off", FLAG, 0, 1, IN_UNIT(good_when_off) },
	{ "share-power-good", FLAG, 0, 1, IN_UNIT(shares_good) },
	{ "share-power-fail", FLAG, 0, 1, IN_UNIT(shares_fail) },
	{ "stopwatch", ACTION, 0, 1, .then = stopwatch },

	{ "chipset-seed", COUNT, 0, 0xffffffff, IN_UNIT(head.chipset.seed) },
	{ "chipset-dead", FLAG, 0, 1, IN_UNIT(head.chipset.dead) },
	{ "controller-start-us", MICROSECONDS, 0, 1e9, IN_UNIT(controller.start_ticks) },
	{ "controller-park-us", MICROSECONDS, 0, 1e9, IN_UNIT(controller.park_ticks) },
	{ "controller-dead", FLAG, 0, 1, IN_UNIT(controller.dead), .fault = true },
	{ "light-watchdog-us", MICROSECONDS, 0, 1e9, IN_UNIT(controller.watchdog_ticks) },
	{ "video-unplugged", FLAG, 0, 1, IN_UNIT(controller.unplugged), .fault = true },
	{ "signal-line", FLAG, 0, 1, IN_UNIT(controller.signal_line) },
	{ "watchdog-parks", FLAG, 0, 1, IN_UNIT(controller.watchdog_parks) },
	{ "light", CHOICE, 0, VB_LIGHT_CONTROLLER_ALONE, IN_UNIT(controller.light),
	  .choices = lights },
	{ "controller-red-share", REAL, 0, 1, IN_UNIT(landing.red_share) },
	{ "controller-green-share", REAL, 0, 1, IN_UNIT(landing.green_share) },
	{ "video-hz", COUNT, 1, 1000, IN_UNIT(controller.video_hz) },

	{ "ceramic-celsius", REAL_OR_AUTO, -60, 200, IN_DMD(heat.forced_celsius), force_ceramic },
	{ "ambient-celsius", REAL, -60, 200, IN_DMD(heat.ambient_celsius) },
	{ "cooling-time-us", MICROSECONDS, 0, 1e10, IN_DMD(heat.time_constant_ticks) },
	{ "fan-fail-factor", REAL, 1, 100, IN_DMD(heat.fan_failed_factor) },
	{ "fan-fail", FLAG, 0, 1, IN_DMD(heat.fan_failed) },
	{ "window-celsius", REAL_OR_AUTO, -60, 200, IN_DMD(climate.forced_window_celsius) },
	{ "window-rise-celsius", REAL, -100, 100, IN_DMD(climate.window_rise_celsius) },
	{ "humidity-percent", REAL, 0, 100, IN_DMD(climate.humidity_percent) },

	CHIP("sensor", VB_CHIP_OPEN, sensor.chip.state),
	CHIP("window-sensor", VB_CHIP_HUNG, window_sensor.chip.state),
	CHIP("source-sensor", VB_CHIP_HUNG, source_sensor.chip.state),
	CHIP("humidity-sensor", VB_CHIP_HUNG, humidity_sensor.chip.state),
	CHIP("expander", VB_CHIP_HUNG, expander.chip.state),
	{ "sensor-chip", CHOICE, 0, VB_TMP451, IN_UNIT(sensor.kind), .choices = sensor_kinds },
	{ "sensor-celsius", REAL_OR_AUTO, -300, 300, IN_UNIT(sensor.forced_celsius) },
	{ "diode-n-factor", REAL, -128, 127, IN_UNIT(sensor.diode_n_factor) },
	{ "diode-error-celsius", REAL, -100, 100, IN_UNIT(sensor.diode_error_celsius) },
	{ "sensor-on-die", FLAG, 0, 1, IN_UNIT(sensor.on_die) },
	{ "sensor-on-logic", FLAG, 0, 1, IN_UNIT(sensor.on_logic) },
	{ "sensor-conversion-us", MICROSECONDS, 0, 1e7, IN_UNIT(sensor.conversion_ticks) },
	{ "sensor-reset", ACTION, 1, 1, .then = sensor_reset },
	{ "sensor-rate", ACTION, 0, 15, .then = sensor_rate },
	{ "sensor-config", ACTION, 0, 255, .then = sensor_config },
	{ "i2c-khz", COUNT, 0, 3400, IN_UNIT(i2c.khz) },

	{ "source", CHOICE, 0, VB_SOURCE_LAMP, IN_DMD(optics.source), .choices = vb_source_names },
	{ "source-enable", FLAG, 0, 1, IN_DMD(optics.has_enable) },
	{ "source-on-us", MICROSECONDS, 0, 1e7, IN_DMD(optics.glow.open_ticks) },
	{ "source-off-us", MICROSECONDS, 0, 1e7, IN_DMD(optics.glow.close_ticks) },
	{ "shutter", CHOICE, 0, VB_SHUTTER_STUCK_CLOSED, IN_DMD(optics.shutter),
	  .choices = shutters },
	{ "shutter-open-us", MICROSECONDS, 0, 1e7, IN_DMD(optics.blade.open_ticks) },
	{ "shutter-close-us", MICROSECONDS, 0, 1e7, IN_DMD(optics.blade.close_ticks) },
	{ "mirror-crossing-us", MICROSECONDS, 0, 10, IN_DMD(ungated.crossing_ticks) },
	{ "parked-share", REAL, 0, 1, IN_DMD(ungated.parked_share) },
	{ "light-watts", REAL, 0, 1000, IN_DMD(heat.light_watts) },
	{ "red-power-share", REAL, 0, 1, IN_DMD(heat.source_share[0]) },
	{ "green-power-share", REAL, 0, 1, IN_DMD(heat.source_share[1]) },
	{ "blue-power-share", REAL, 0, 1, IN_DMD(heat.source_share[2]) },
	{ "sources-together", FLAG, 0, 1, IN_DMD(heat.sources_together) },
	{ "uv-share", REAL, 0, 1, IN_DMD(heat.share[VB_UV]) },
	{ "visible-share", REAL, 0, 1, IN_DMD(heat.share[VB_VISIBLE]) },
	{ "ir-share", REAL, 0, 1, IN_DMD(heat.share[VB_IR]) },
	{ "blue-share", REAL, 0, 1, IN_DMD(heat.share[VB_BLUE]) },
	{ "deep-blue-share", REAL, 0, 1, IN_DMD(heat.share[VB_DEEP_BLUE]) },
	{ "violet", FLAG, 0, 1, IN_DMD(heat.violet) },
	{ "overfill", REAL, 0, 1, IN_DMD(heat.overfill) },
	{ "aperture-share", REAL, 0, 1, IN_DMD(heat.aperture_share) },
	{ "aperture-lit-share", REAL, 0.001, 1, IN_DMD(heat.aperture_lit_share) },
	{ "interlock", CHOICE, 0, VB_INTERLOCK_GLITCH, IN_DMD(interlock.state), interlock,
	  .fault = true, .choices = vb_interlock_names },
	{ "red-threshold", REAL, 0, 0.9, IN_DMD(emitter.threshold[0]) },
	{ "green-threshold", REAL, 0, 0.9, IN_DMD(emitter.threshold[1]) },
	{ "blue-threshold", REAL, 0, 0.9, IN_DMD(emitter.threshold[2]) },
	{ "red-droop", REAL, 0, 0.45, IN_DMD(emitter.droop[0]) },
	{ "green-droop", REAL, 0, 0.45, IN_DMD(emitter.droop[1]) },
	{ "blue-droop", REAL, 0, 0.45, IN_DMD(emitter.droop[2]) },
	{ "source-celsius", REAL_OR_AUTO, -60, 200, IN_DMD(emitter.forced_celsius), force_source },
	{ "source-rise-celsius", REAL, 0, 500, IN_DMD(emitter.rise_celsius) },
	{ "source-max-celsius", REAL, 0, 1000, IN_DMD(emitter.max_celsius) },
	{ "source-stalled-share", REAL, 0, 1, IN_DMD(emitter.stalled_share) },
	{ "min-pulse-us", MICROSECONDS, 0, 1e6, IN_DMD(min_pulse_ticks) },
	{ "actuator-order", ORDER, 0, 0, IN_DMD(actuator.order) },
	{ "actuator-lead-us", MICROSECONDS, 0, 1e6, IN_DMD(actuator.lead_ticks) },
	{ "actuator-move-us", MICROSECONDS, 0, 1e6, IN_DMD(actuator.move_ticks) },
	{ "actuator-profile", CHOICE, 0, VB_PROFILE_RINGING, IN_DMD(actuator.profile),
	  .choices = profiles },
	{ "actuator-tolerance", REAL, 0, 0.45, IN_DMD(actuator.tolerance) },

	{ "lamp-strike-us", MICROSECONDS, 0, 1e9, IN_DMD(lamp.strike_ticks) },
	{ "lamp-warm-up-us", MICROSECONDS, 0, 1e9, IN_DMD(lamp.warm_up_ticks) },
	{ "lamp-cool-down-us", MICROSECONDS, 0, 1e9, IN_DMD(lamp.cool_down_ticks) },
	{ "lamp-igniter-us", MICROSECONDS, 0, 1e9, IN_DMD(lamp.igniter_ticks) },
	{ "lamp-rest-us", MICROSECONDS, 0, 1e9, IN_DMD(lamp.rest_ticks) },
	{ "lamp-failures", COUNT, 0, 1e6, IN_DMD(lamp.failures) },
	{ "lamp-out", ACTION, 0, 1, .then = lamp_out, .fault = true },
	{ "lamp-hot", ACTION, 0, 1, .then = lamp_hot },
	{ "lamp-stuck", FLAG, 0, 1, IN_DMD(lamp.stuck) },
	{ "lamp-signal", CHOICE, 0, VB_LAMP_SIGNAL_HIGH, IN_DMD(lamp.signal),
	  .choices = vb_lamp_signal_names },
	{ "lamp-own-fan", FLAG, 0, 1, IN_DMD(lamp.own_fan) },
	{ "uv-395-share", REAL, 0, 1, IN_DMD(heat.uv_395_share) },

	{ "wheel-segments", SEGMENTS, 0, 0, IN_DMD(wheel.segments), turn_wheel },
	{ "wheel-spoke-degrees", REAL, 0, 90, IN_DMD(wheel.spoke_degrees) },
	{ "wheel-index-degrees", REAL, -360, 360, IN_DMD(wheel.index_degrees) },
	{ "wheel-phosphor", FLAG, 0, 1, IN_DMD(wheel.phosphor) },
	{ "wheel-fitted", FLAG, 0, 1, IN_UNIT(head.lock.fitted) },
	{ "wheel-top-rpm", REAL, 100, 1e7, IN_DMD(wheel.top_rpm) },
	{ "wheel-inertia-us", MICROSECONDS, 100, 1e8, IN_DMD(wheel.inertia_ticks) },
	{ "wheel-jitter-us", MICROSECONDS, 0, 1000, IN_DMD(wheel.jitter_ticks) },
	{ "wheel-drift-ppm", REAL, 0, 500000, IN_DMD(wheel.drift_ppm) },
	{ "wheel-drift-us", MICROSECONDS, 10000, 1e10, IN_DMD(wheel.drift_ticks) },
	{ "wheel-stall", FLAG, 0, 1, IN_DMD(wheel.stalled), turn_wheel, .fault = true },
	{ "wheel-index-lost", FLAG, 0, 1, IN_DMD(wheel.index_lost), .fault = true },

	{ "trigger", ACTION, 0, 1e9, .then = trigger_train },
	{ "trigger-level", ACTION, 0, 1, .then = trigger_level },
	{ "trigger-period-us", MICROSECONDS, 0.02, 1e9, IN_UNIT(trigger_period) },
	{ "trigger-width-us", MICROSECONDS, 0.01, 1e9, IN_UNIT(trigger_width) },

	{ "dma-mb-per-second", COUNT, 1, 1e6, IN_UNIT(dma.megabytes_per_second) },
	{ "dma-stall", FLAG, 0, 1, IN_UNIT(dma.stall) },
	{ "dma-error", FLAG, 0, 1, IN_UNIT(dma.error) },
	{ "dma-fault-after-bytes", BYTES, 0, 1e12, IN_UNIT(dma.fault_after_bytes) },
	{ "dma-irq-lost", FLAG, 0, 1, IN_UNIT(dma.irq_lost) },
	{ "irq-lost", FLAG, 0, 1, IN_UNIT(irq_lost) },
	{ "underrun", FLAG, 0, 1, IN_UNIT(head.underrun) },
	{ "lose-reset", FLAG, 0, 1, IN_UNIT(head.lose_reset), .fault = true },
	{ "reset-active-us", MICROSECONDS, 0, 1000, IN_UNIT(head.reset_active_ticks) },
	{ "parked-early", FLAG, 0, 1, IN_UNIT(head.parked_early) },
	{ "link-dead", FLAG, 0, 1, IN_UNIT(head.link_dead) },
	{ "dmd-type", COUNT, 0, 15, IN_UNIT(head.dmd_type) },
	{ "dclk-khz", COUNT, 1000, 1e6, IN_DMD(dclk_khz) },
	{ "store-kib", KIB, 1, 4194303, IN_UNIT(head.store.bytes) },
	{ "store-base", BYTES, 0, 1ULL << 48, IN_BOARD(build.store_base) },
	{ "core-reset", ACTION, 0, 1, .then = core_reset },
	{ "program-slots", COUNT, 1, 1 << 24, IN_BOARD(build.program_slots) },
	{ "interface-minor", COUNT, 0, 2, IN_BOARD(build.minor) },
	{ "time-offset", COUNT, 0, 0xffffffff, IN_BOARD(build.time_offset) },
	{ "clock-ppm", ACTION, -10000, 10000, .then = clock_rate },
	{ "stamp-count", ACTION, 0, 0xffffffff, .then = stamp_count },
	{ "register-read-us", MICROSECONDS, 0, 1000, IN_BOARD(register_read_ticks) },
	{ "peek-read-us", MICROSECONDS, 0, 1000, IN_BOARD(peek_read_ticks) },
	{ "age-read-us", MICROSECONDS, 0, 1000, IN_BOARD(age_read_ticks) },
	{ "cpu-slice-us", MICROSECONDS, 0, 1e5, IN_BOARD(cpu_slice_ticks) },
};

/* A rail's settings are named after it, as in "vbias-fail". */
static const struct setting *find(const char *name, int *rail)
{
	const char *rest = name;

	*rail = -1;
	for (int id = 0; id < VB_RAILS; id++) {
		size_t length = strlen(vb_rail_names[id]);

		if (!strncmp(name, vb_rail_names[id], length) && name[length] == '-') {
			*rail = id;
			rest = name + length + 1;
		}
	}
	for (size_t i = 0; i < VB_COUNT(settings); i++) {
		bool of_rail = settings[i].place.owner == RAIL;

		if (of_rail == (*rail >= 0) && !strcmp(settings[i].name, rest))
			return &settings[i];
	}
	return NULL;
}

bool vb_world_number(const char *name, const char *text, double min, double max, double *number,
		     FILE *out)
{
	char *end;

	*number = strtod(text, &end);
	if (end != text && !*end && *number >= min && *number <= max)
		return true;
	fprintf(out, "%s is '%s'; it must be a number from %.10g to %.10g", name, text, min, max);
	return false;
}

bool vb_world_whole(const char *name, const char *text, double min, double max, double *number,
		    FILE *out)
{
	if (!vb_world_number(name, text, min, max, number, out))
		return false;
	if (*number == floor(*number))
		return true;
	fprintf(out, "%s is '%s'; it must be a whole number", name, text);
	return false;
}

static bool choose(const struct setting *setting, const char *text, double *value, FILE *out)
{
	for (int i = 0; i <= setting->max; i++) {
		*value = i;
		if (!strcmp(text, setting->choices[i]))
			return true;
	}
	fprintf(out, "%s is '%s'; it must be %s", setting->name, text, setting->choices[0]);
	for (int i = 1; i <= setting->max; i++)
		fprintf(out, "%s%s", i < setting->max ? ", " : " or ", setting->choices[i]);
	return false;
}

static bool parse(const struct setting *setting, const char *name, const char *text,
		  double *value, FILE *out)
{
	switch (setting->type) {
	case CHOICE:
		return choose(setting, text, value, out);
	case ORDER:
		if (strlen(text) == VB_POSITIONS && strspn("0123", text) == VB_POSITIONS)
			return true;
		fprintf(out, "%s is '%s'; it must be the digits 0123 in some order", name, text);
		return false;
	case SEGMENTS:
		return vb_wheel_parse(text, &(struct vb_segments){}, out);
	case REAL_OR_AUTO:
		*value = NAN;
		if (!strcmp(text, "auto"))
			return true;
		return vb_world_number(name, text, setting->min, setting->max, value, out);
	case REAL:
	case MICROSECONDS:
		return vb_world_number(name, text, setting->min, setting->max, value, out);
	default:
		return vb_world_whole(name, text, setting->min, setting->max, value, out);
	}
}

static void put(const struct setting *setting, void *owner, const char *text, double value)
{
	void *field = (char *)owner + setting->place.offset;

	switch (setting->type) {
	case FLAG:
		*(bool *)field = value;
		break;
	case COUNT:
	case CHOICE:
		*(u32 *)field = value;
		break;
	case BYTES:
	case KIB:
		*(u64 *)field = value * (setting->type == KIB ? 1024 : 1);
		break;
	case REAL:
	case REAL_OR_AUTO:
		*(double *)field = value;
		break;
	case MICROSECONDS:
		*(u64 *)field = llround(value * VB_US);
		break;
	case ORDER:
		for (int step = 0; step < VB_POSITIONS; step++)
			((u8 *)field)[step] = text[step] - '0';
		break;
	case SEGMENTS:
		vb_wheel_parse(text, field, stderr);
		break;
	case ACTION:
		break;
	}
}

static const struct setting *check(const char *name, const char *text, int *rail, double *value,
				   FILE *out)
{
	const struct setting *setting = find(name, rail);

	if (!setting)
		fprintf(out, "there is no setting '%s'; 'boardctl settings' lists them", name);
	return setting && parse(setting, name, text, value, out) ? setting : NULL;
}

bool vb_world_check(const char *name, const char *text, FILE *out)
{
	double value;
	int rail;

	return check(name, text, &rail, &value, out);
}

static void trace_setting(struct vb_board *board, u32 head, const char *name, const char *text)
{
	char words[128];
	u32 bytes = snprintf(words, sizeof(words), "%s%c%s", name, 0, text);

	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_SET, .head = head, .bytes = vb_min(bytes, sizeof(words) - 1),
	}, words);
}

bool vb_world_set(struct vb_board *board, u32 head, const char *name, const char *text, FILE *out)
{
	struct vb_unit *unit = &board->unit[head];
	struct vb_dmd *dmd = unit->head.dmd;
	void *owners[] = { [BOARD] = board, [UNIT] = unit, [DMD] = dmd };
	const struct setting *setting;
	double value = 0;
	int rail;

	setting = check(name, text, &rail, &value, out);
	if (!setting)
		return false;
	/* An action is recorded as what it does to the pins. */
	if (setting->type != ACTION)
		trace_setting(board, head, name, text);
	if (setting->fault)
		vb_watch_fault(board, head, name, value);

	if (setting->place.owner == RAIL) {
		put(setting, &dmd->rails.rail[rail], text, value);
		if (rail == VB_LOGIC)
			put(setting, &dmd->rails.rail[VB_LVDS], text, value);
		vb_rails_update(&dmd->rails, board->now);
	} else {
		put(setting, owners[setting->place.owner], text, value);
	}
	if (setting->then)
		setting->then(board, head, value);
	vb_climate_update(&dmd->climate, &dmd->heat);
	vb_head_update(&unit->head);
	vb_board_settle(board, head);
	vb_dma_kick(&unit->dma, &board->bus, board->now);
	vb_port_kick(&unit->head.port, &unit->dma, board->now);
	return true;
}

void vb_world_list(FILE *out)
{
	for (size_t i = 0; i < VB_COUNT(settings); i++)
		fprintf(out, "%s%s\n", settings[i].place.owner == RAIL ? "RAIL-" : "",
			settings[i].name);
}
