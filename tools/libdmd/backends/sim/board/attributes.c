// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor's attributes, as drivers/hwmon/dmd/report/ gives them, and the simulator's own. */
#include "private.h"

#include <linux/math64.h>

#include "core/handle.h"

#define SURROUNDINGS	"sim/surroundings"

static const char *state_name(const struct dmd_machine *m)
{
	if (m->state == DMD_STATE_ENABLED && m->lamp.awaited)
		return "starting";
	if (!dmd_is_running(m))
		return "off";
	return m->level ? "lit" : m->state == DMD_STATE_RESTING ? "resting" : "dark";
}

static const char *recovery_name(const struct dmd_machine *m)
{
	if (!m->fault)
		return "none";
	if (m->retry.state == DMD_RETRY_GAVE_UP)
		return "gave-up";
	if (m->retry.state == DMD_RETRY_LATCHED || !dmd_wants_video(m))
		return "latched";
	return m->retry.state == DMD_RETRY_DUE ? "offered" : "waiting";
}

static const char *find_word(const struct dmd_sim_board *board, const char *name)
{
	static const char *const beams[] = { "blocked", "opening", "open", "closing" };
	static const char *const dimmings[] = { "none", "density", "heat", "source", "fan" };
	const struct dmd_config *config = &board->config;
	const struct dmd_beam *beam = &board->power.beam;
	const struct dmd_machine *m = &board->machine;
	const char *const words[][2] = {
		{ "supervisor/fault", dmd_causes[m->fault].fault },
		{ "supervisor/cause", dmd_causes[m->fault].name },
		{ "supervisor/state", state_name(m) },
		{ "supervisor/recovery", recovery_name(m) },
		{ "supervisor/part", config->part.name },
		{ "supervisor/wiring", config->wiring->name },
		{ "supervisor/interlock",
		  config->interlock_input || config->interlock_line ? "closed" : "none" },
		{ "supervisor/signal", "unknown" },
		{ "supervisor/beam", !config->light.ungated ? "gated" :
				     dmd_beam_is_loose(beam) ? "unblockable" : beams[beam->state] },
		{ "supervisor/wheel", !config->light.has_wheel ? "none" :
				      m->wheel.status.locked ? "locked" : "stopped" },
		{ "supervisor/lamp", dmd_lamp_state_name(&m->lamp) },
		{ "supervisor/light_control", config->light.ungated ? "on-off" : "level" },
		{ "supervisor/light_limit", dimmings[m->dimming] },
		{ "supervisor/wear_source", "measured" },
		{ "name", "dmd" },
		{ "temp1_label", "array" },
		{ "temp2_label", config->sensor_on_die ? "die" : "ceramic" },
		{ "power1_label", "light" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcmp(name, words[i][0]))
			return words[i][1];
	return NULL;
}

/* -ENODATA is for what only a sensor that is powered can tell. */
static int find_number(const struct dmd_sim_board *board, const char *name, s64 *number)
{
	const struct dmd_config *config = &board->config;
	const struct dmd_machine *m = &board->machine;
	const struct dmd_heat *heat = &m->heat;
	const struct dmd_heat_spec *spec = heat->spec;
	s32 array_mc = dmd_present_array_mc(m);
	const struct {
		const char *name;
		s64 number;
		bool sensed;
	} numbers[] = {
		{ "temp1_input", array_mc, true },
		{ "temp1_lcrit", spec->absolute_min_mc },
		{ "temp1_min", spec->long_term_min_mc },
		{ "temp1_max", heat->max_mc },
		{ "temp1_crit", spec->absolute_max_mc },
		{ "temp1_crit_hyst", dmd_heat_recover_mc(spec) },
		{ "temp1_lcrit_alarm", heat->known && heat->verdict == DMD_FAULT_TOO_COLD },
		{ "temp1_min_alarm", heat->known && array_mc < spec->long_term_min_mc },
		{ "temp1_max_alarm", heat->known && (array_mc > heat->max_mc ||
						     m->dimming == DMD_DIMMING_HEAT ||
						     m->fault == DMD_FAULT_UNCOOLED) },
		{ "temp1_crit_alarm", heat->known && (m->uncooled ||
						      (heat->verdict == DMD_FAULT_TOO_HOT &&
						       array_mc >= dmd_heat_recover_mc(spec))) },
		{ "temp1_fault", dmd_sensor_has_failed(m) },
		{ "temp2_input", heat->sensor_mc, true },
		{ "temp2_fault", dmd_sensor_has_failed(m) },
		{ "power1_input", dmd_applied_uw(m) },
		{ "power1_max", (u64)config->source.power_uw * config->max_level / DMD_LEVEL_FULL },
		{ "supervisor/head", config->head },
		{ "supervisor/columns", config->part.array.columns },
		{ "supervisor/rows", config->part.array.rows },
		{ "supervisor/wheel_rpm", m->wheel.status.rpm },
		{ "supervisor/wheel_lock_ms", m->wheel.lock_ms },
		{ "supervisor/wheel_lit_ppm", m->wheel.status.lit_ppm },
		{ "supervisor/lamp_wait_ms", dmd_lamp_wait_ms(&m->lamp, board->now_ms) },
		{ "supervisor/light_request", m->requested },
		{ "supervisor/light_level", m->level },
		{ "supervisor/density_max_level", config->max_level },
		{ "supervisor/heat_setpoint", dmd_heat_setpoint_mc(heat) },
		{ "supervisor/heat_max_ppm", dmd_max_mean_ppm(m), true },
		{ "supervisor/worst_duty_ppm", m->worst_ppm },
		{ "supervisor/cold_seconds", heat->cold_ms / MSEC_PER_SEC },
		{ "supervisor/cold_seconds_max", spec->cold_hours * 3600 },
		{ "supervisor/dew_seconds", 0 },
		{ "supervisor/dew_seconds_max", config->part.air.dew_hours * 3600 },
		{ "backlight/brightness", m->requested },
		{ "backlight/max_brightness", DMD_LEVEL_FULL },
		{ "backlight/bl_power", 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		if (strcmp(name, numbers[i].name))
			continue;
		*number = numbers[i].number;
		if (numbers[i].sensed && !heat->known)
			return dmd_fail(-ENODATA, "%s: the sensor has no reading", name);
		return 0;
	}
	return dmd_fail(-ENOENT, "the DMD has no attribute %.64s", name);
}

/* As the datasheets write it: 10 mW, 1.7 W or 0.45 mW */
static void print_limit(struct dmd_page *to, const struct dmd_datasheet_limit *limit)
{
	bool milli = limit->max < 1000000;
	u32 hundredths = limit->max / (milli ? 10 : 10000);
	char fraction[4] = "";

	if (hundredths % 100)
		snprintf(fraction, sizeof(fraction), ".%02u", hundredths % 100);
	if (fraction[2] == '0')
		fraction[2] = '\0';
	if (limit->name)
		dmd_put(to, "%s of %u%s %s%s\n", limit->name, hundredths / 100, fraction,
			milli ? "m" : "", limit->unit);
	else
		dmd_put(to, "none\n");
}

static int print(struct dmd_page *to, const struct dmd_sim_board *board, const char *name)
{
	const char *word = find_word(board, name);
	s64 number = 0;
	int ret = 0;

	if (word) {
		dmd_put(to, "%s\n", word);
	} else if (!strcmp(name, "supervisor/density_limit")) {
		print_limit(to, &board->config.max_level_limit);
	} else if (!strcmp(name, "serializer/interface_version")) {
		dmd_put(to, "1.%u\n", board->facts.minor);
	} else if (!strcmp(name, "sim/node")) {
		dmd_tree_print(to, dmd_tree_find(board->tree, "dmd", true), 0);
	} else {
		ret = find_number(board, name, &number);
		dmd_put(to, "%lld\n", number);
	}
	return ret;
}

static int load(const struct dmd_sim_board *board, const char *name, void *data, size_t size)
{
	bool binary = !strcmp(name, SURROUNDINGS);
	struct dmd_page page = {};
	int ret = binary ? 0 : print(&page, board, name) ?: page.error;

	size = min(size, binary ? sizeof(board->surroundings) : page.length);
	if (!ret && size)
		memcpy(data, binary ? (const void *)&board->surroundings : page.text, size);
	free(page.text);
	return ret ?: (int)size;
}

static int store(struct dmd_sim_board *board, const char *name, const void *data, size_t size)
{
	struct dmd_sim_surroundings surroundings;
	char text[16] = "", *end;
	unsigned long number;
	int ret;

	if (!strcmp(name, SURROUNDINGS) && size == sizeof(surroundings)) {
		memcpy(&surroundings, data, size);
		ret = dmd_sim_check_surroundings(&surroundings);
		if (!ret)
			dmd_sim_board_surround(board, &surroundings);
		return ret;
	}

	if (size && size < sizeof(text))
		memcpy(text, data, size);
	*strchrnul(text, '\n') = '\0';
	number = strtoul(text, &end, 10);
	if (!strcmp(name, "backlight/brightness") && *text && !*end && number <= DMD_LEVEL_FULL) {
		board->machine.requested = number;
		dmd_apply_level(&board->machine);
	} else if (!strcmp(name, "supervisor/stop") && !strcmp(text, "1")) {
		dmd_sim_board_interrupt(board, false);
	} else if (strcmp(name, "supervisor/interlock") || strcmp(text, "rearm")) {
		return load(board, name, NULL, 0) == -ENOENT ? -ENOENT :
		       dmd_fail(-EINVAL, "%s does not take that", name);
	}
	return 0;
}

int dmd_sim_board_transfer(struct dmd_sim_board *board, const char *name, bool write, void *data,
			   size_t size)
{
	if (!write)
		return load(board, name, data, size);
	return store(board, name, data, size) ?: (int)size;
}

int dmd_sim_board_balance(const struct dmd_sim_board *board, const u32 *ppm, void *data,
			  size_t size)
{
	const u32 *own = board->facts.target.optics.colour_share_ppm, *xy = board->colours.xy_ppm;
	char text[256];
	u32 white[2];

	dmd_colours_white(&board->colours, own, ppm, white);
	snprintf(text, sizeof(text),
		 "calibration %s\nshares %u %u %u\ndefault_shares %u %u %u\nprimaries %u %u %u %u %u %u\nwhite %u %u\n",
		 board->calibrated ? "applied" : "none", ppm[0], ppm[1], ppm[2], own[0], own[1],
		 own[2], xy[0], xy[1], xy[2], xy[3], xy[4], xy[5], white[0], white[1]);
	size = min(size, strlen(text));
	if (size)
		memcpy(data, text, size);
	return size;
}

static int check_simulated(const struct dmd *dmd)
{
	if (!dmd->monitor || !dmd_monitor_has(dmd->monitor, SURROUNDINGS))
		return dmd_fail(-EOPNOTSUPP, "this %s is not simulated", dmd->caps.part);
	return 0;
}

int dmd_sim_get_surroundings(struct dmd *dmd, struct dmd_sim_surroundings *it)
{
	*it = (struct dmd_sim_surroundings) {};
	return check_simulated(dmd) ?:
	       min(dmd_monitor_read(dmd->monitor, SURROUNDINGS, it, sizeof(*it)), 0);
}

int dmd_sim_set_surroundings(struct dmd *dmd, const struct dmd_sim_surroundings *it)
{
	return check_simulated(dmd) ?:
	       dmd_monitor_write(dmd->monitor, SURROUNDINGS, it, sizeof(*it));
}
