// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl status: what each supervisor knows. */
#include <math.h>

#include "command.h"
#include "report/logbook.h"
#include "report/report.h"
#include "report/why.h"

/* A file of an hwmon channel, which counts in thousandths. */
static double read_channel(const struct dmd_monitor *dmd, const char *channel, const char *item)
{
	char name[48];

	snprintf(name, sizeof(name), "%s_%s", channel, item);
	return read_number(dmd, name) / 1e3;
}

static void report_fault(const struct dmd_monitor *dmd)
{
	static const char *const outlooks[][2] = {
		{ "waiting", "waiting to try again once the cause has gone" },
		{ "offered", "offered to the display's program, which has to set a mode" },
		{ "latched", "latched until a mode is set, or patterns are played anew" },
		{ "gave-up", "gave up, since faults kept returning; latched until a mode is set" },
	};
	struct dmd_text recovery = dmd_monitor_text(dmd, "supervisor/recovery");
	struct dmd_text fault = dmd_monitor_text(dmd, "supervisor/fault");
	struct dmd_text cause = dmd_monitor_text(dmd, "supervisor/cause");

	report_text("fault", "fault", fault.text);
	if (dmd_fault_meaning(fault.text))
		report_text(NULL, "which means", dmd_fault_meaning(fault.text));

	/* Earlier drivers have neither file. */
	if (!dmd_monitor_has(dmd, "supervisor/recovery"))
		return;
	report_text("cause", strcmp(cause.text, fault.text) ? "cause" : NULL, cause.text);
	report_text("recovery", NULL, recovery.text);
	if (dmd_monitor_has(dmd, "supervisor/interlock"))
		report_text("interlock", "interlock",
			    dmd_monitor_text(dmd, "supervisor/interlock").text);
	/* No mode is enough for that. */
	if (is_interlocked(dmd))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(outlooks); i++)
		if (!strcmp(recovery.text, outlooks[i][0]))
			report_text(NULL, "recovery", outlooks[i][1]);
}

static void report_alarms(const struct dmd_monitor *dmd)
{
	static const char *const alarms[][2] = {
		{ "lcrit_alarm", "below the absolute minimum" },
		{ "min_alarm", "below the minimum" },
		{ "max_alarm", "above the maximum" },
		{ "crit_alarm", "above the absolute maximum" },
		{ "fault", "sensor failed" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(alarms); i++) {
		bool raised = read_channel(dmd, "temp1", alarms[i][0]) > 0;

		report_flag(alarms[i][0], raised ? alarms[i][1] : NULL, raised);
	}
}

static void report_heat(const struct dmd_monitor *dmd)
{
	report_open(REPORT_OBJECT, "array", "array");
	report_number("celsius", "temperature", read_channel(dmd, "temp1", "input"), " C");
	report_celsius_range("long_term_celsius", "long-term limits",
			     read_channel(dmd, "temp1", "min"), read_channel(dmd, "temp1", "max"));
	report_celsius_range("absolute_celsius", "absolute limits",
			     read_channel(dmd, "temp1", "lcrit"),
			     read_channel(dmd, "temp1", "crit"));
	report_alarms(dmd);
	report_close();
}

static void report_sensor(const struct dmd_monitor *dmd)
{
	double celsius = read_channel(dmd, "temp2", "input");
	/* One that runs from the logic rail has no reading while that is off, and no fault. */
	bool off = isnan(celsius) && read_number(dmd, "temp2_fault") == 0;

	report_open(REPORT_ROW, "sensor", "sensor");
	report_text("place", "on the", dmd_monitor_text(dmd, "temp2_label").text);
	report_number("celsius", off ? NULL : "", celsius, " C");
	report_flag("off", NULL, off);
	if (off)
		report_text(NULL, "", "off until the DMD is powered");
	report_close();
}

static void report_surroundings(const struct dmd_monitor *dmd)
{
	if (dmd_monitor_has(dmd, "temp3_input")) {
		report_open(REPORT_ROW, "window", "window");
		report_number("celsius", "", read_channel(dmd, "temp3", "input"), " C");
		report_close();
	}
	if (dmd_monitor_has(dmd, "temp5_input")) {
		report_open(REPORT_ROW, "source_sensor", "light's source");
		report_number("celsius", "", read_channel(dmd, "temp5", "input"), " C");
		report_number("dim_celsius", "dims above", read_channel(dmd, "temp5", "max"), " C");
		report_number("stop_celsius", "stops at", read_channel(dmd, "temp5", "crit"), " C");
		report_close();
	}
	if (dmd_monitor_has(dmd, "humidity1_input")) {
		report_open(REPORT_ROW, "air", "air");
		report_number("humidity_percent", "humidity",
			      read_channel(dmd, "humidity1", "input"), "%");
		report_number("dew_point_celsius", "dew point",
			      read_channel(dmd, "temp4", "input"), " C");
		report_close();
	}
}

static void report_light(const struct dmd_monitor *dmd)
{
	report_open(REPORT_OBJECT, "light", "light");
	report_number("level_percent", "level",
		      read_number(dmd, "supervisor/light_level") * 100 / DMD_FULL, "%");
	report_text("limit", "video is dimmed by",
		    dmd_monitor_text(dmd, "supervisor/light_limit").text);
	report_number("watts", "on the array", read_channel(dmd, "power1", "input") / 1e3, " W");
	report_number("max_watts", "limit", read_channel(dmd, "power1", "max") / 1e3, " W");
	report_close();
}

static void report_wheel(const struct dmd_monitor *dmd)
{
	struct dmd_text state = dmd_monitor_text(dmd, "supervisor/wheel");
	bool locked = !strcmp(state.text, "locked");

	if (!*state.text || !strcmp(state.text, "none"))
		return;
	report_open(REPORT_OBJECT, "wheel", "colour wheel");
	report_text("state", "state", state.text);
	report_number("rpm", "speed", read_number(dmd, "supervisor/wheel_rpm"), " rpm");
	report_number("lock_seconds", locked ? "locked in" : NULL,
		      locked ? read_number(dmd, "supervisor/wheel_lock_ms") / 1e3 : NAN, " s");
	report_number("lit_percent", locked ? "light on" : NULL,
		      locked ? read_number(dmd, "supervisor/wheel_lit_ppm") / 1e4 : NAN, "%");
	report_close();
}

static void report_lamp(const struct dmd_monitor *dmd)
{
	struct dmd_text state = dmd_monitor_text(dmd, "supervisor/lamp");
	double wait_s = ceil(read_number(dmd, "supervisor/lamp_wait_ms") / 1e3);

	if (!*state.text || !strcmp(state.text, "none"))
		return;
	report_open(REPORT_ROW, "lamp", "lamp");
	report_text("state", "", state.text);
	report_number("wait_seconds", wait_s ? "steady light in no less than" : NULL, wait_s, " s");
	report_close();
}

void report_max_level(const char *key, const char *label, double level)
{
	/* Rounded down to the four digits that the text shows, so that play accepts it */
	double scale = level < DMD_FULL / 10.0 ? 1000 : 100;

	report_number(key, label, floor(level * 100 * scale / DMD_FULL) / scale, "%");
}

/* Patterns are refused and not dimmed, so no limit on them shows in report_light(). */
static void report_pattern_limits(const struct dmd_monitor *dmd)
{
	double ppm = read_number(dmd, "supervisor/heat_max_ppm");

	report_open(REPORT_OBJECT, "pattern_limits", "limits on patterns");
	report_text("density", "density", dmd_monitor_text(dmd, "supervisor/density_limit").text);
	report_max_level("max_level_percent", "which allows a level of",
			 read_number(dmd, "supervisor/density_max_level"));
	report_number("heat_celsius", "heat", read_number(dmd, "supervisor/heat_setpoint") / 1e3,
		      " C at the array");
	report_max_level("max_mean_level_percent", "which allows a mean of",
			 floor(ppm * DMD_FULL / 1e6));
	report_close();
}

static void report_rails(const struct dmd_monitor *dmd)
{
	report_open(REPORT_LIST, "rails", "rails");
	for (int rail = 0; rail < DMD_MAX_RAILS; rail++) {
		struct dmd_text label;
		char channel[24];

		snprintf(channel, sizeof(channel), "in%d_label", rail);
		label = dmd_monitor_text(dmd, channel);
		/* hwmon has only the rails that the device tree names. */
		if (!*label.text)
			continue;
		snprintf(channel, sizeof(channel), "in%d", rail);
		report_open(REPORT_ROW, NULL, label.text);
		report_text("name", NULL, label.text);
		report_number("volts", "", read_channel(dmd, channel, "input"), " V");
		report_number("min_volts", "from", read_channel(dmd, channel, "min"), " V");
		report_number("max_volts", "up to", read_channel(dmd, channel, "max"), " V");
		report_close();
	}
	report_close();
}

static void report_wear(const struct dmd_monitor *dmd)
{
	report_open(REPORT_OBJECT, "wear", "wear");
	report_number("worst_duty_percent", "worst mirror is on",
		      read_number(dmd, "supervisor/worst_duty_ppm") / 1e4, "% of the time");
	if (dmd_monitor_has(dmd, "supervisor/wear_source"))
		report_text("source", "which is",
			    dmd_monitor_text(dmd, "supervisor/wear_source").text);
	report_number("cold_hours", "time in the cold",
		      read_number(dmd, "supervisor/cold_seconds") / 3600, " h");
	report_number("max_cold_hours", "cold time allowed",
		      read_number(dmd, "supervisor/cold_seconds_max") / 3600, " h");
	if (dmd_monitor_has(dmd, "supervisor/dew_seconds")) {
		report_number("dew_hours", "time at a high dew point",
			      read_number(dmd, "supervisor/dew_seconds") / 3600, " h");
		report_number("max_dew_hours", "dew time allowed",
			      read_number(dmd, "supervisor/dew_seconds_max") / 3600, " h");
	}
	report_close();
}

static void report_sequence(const struct dmd_monitor *dmd)
{
	report_open(REPORT_ROW, "sequence", "sequence");
	report_text("state", "", dmd_monitor_text(dmd, "sequence/state").text);
	report_number("exposures", "", read_number(dmd, "sequence/exposures"), " exposures");
	report_number("early_triggers", "", read_number(dmd, "sequence/early_triggers"),
		      " early triggers");
	report_close();
}

/* The driver keeps this after the program that played it has ended, or died. */
/* In the numbers of the job, of which the run may be only the latest part */
static void report_place(const struct dmd_dose *dose)
{
	bool cut = dose->resume_lit_ns || dose->flags & DMD_DOSE_CUT;
	bool any = cut || dose->resume_from;
	bool resumes = dose->flags & DMD_DOSE_STOPPED;

	report_number("first_exposure", dose->first_exposure ? "began with exposure" : NULL,
		      dose->first_exposure, "");
	report_number("last_exposure", any ? "last exposure" : NULL,
		      any ? (double)(dose->resume_from - !cut) : NAN, "");
	report_flag("last_in_full", any ? "shown in full" : NULL, any && !cut);
	report_number("resume_from", resumes ? "resume with --from" : "next exposure",
		      dose->resume_from, "");
	report_time("resume_lit_ns", resumes && cut ? "and --already-lit" : NULL,
		    dose->resume_lit_ns);
}

static void report_run(const struct dmd_monitor *dmd)
{
	struct dmd_dose dose;

	if (dmd_monitor_dose(dmd, DMD_DOSE_LATEST, &dose) || !dose.number)
		return;
	report_open(REPORT_OBJECT, "last_run", "last run");
	report_number("exposures", "exposures shown in full", dose.exposures, "");
	report_time("lit_ns", "lit for", dose.lit_ns);
	report_flag("stopped", "stopped before its end", dose.flags & DMD_DOSE_STOPPED);
	report_time("cut_ns", dose.flags & DMD_DOSE_CUT ? "one was cut short after" : NULL,
		    dose.cut_ns);
	report_time("doubt_ns", dose.doubt_ns ? "give or take" : NULL, dose.doubt_ns);
	report_number("gaps", dose.gaps ? "late batches" : NULL, dose.gaps, "");
	report_time("gap_ns", dose.gaps ? "late in all by" : NULL, dose.gap_ns);
	report_place(&dose);
	report_close();
}

int command_status(int count, char **operands)
{
	const struct dmd_device *heads;
	size_t num_heads = need_heads(&heads);
	int status = EXIT_SUCCESS;

	report_begin(option_text(OPT_JSON));
	report_open(REPORT_LIST, "heads", NULL);
	for (const struct dmd_device *head = heads; head < heads + num_heads; head++) {
		const char *name = *head->connector ? head->connector : head->name;
		struct why why = find_why(head);
		struct dmd_monitor *dmd;
		struct logbook book;

		if (why.fault && option_text(OPT_CHECK)) {
			warnx("%s: %s", name, why.sentence);
			status = EXIT_FAILURE;
		}
		must(dmd_monitor_open(head, &dmd));
		report_open(REPORT_OBJECT, NULL, name);
		report_sentence("why", why.sentence);
		report_text("reason", NULL, why.reason);
		report_text("connector", NULL, head->connector);
		report_text("device", "device", head->name);
		report_text("part", "part", head->part);
		report_text("wiring", "wiring", head->wiring);
		if (dmd_monitor_has(dmd, "serializer/interface_version"))
			report_text("serializer_version", "serializer version",
				    dmd_monitor_text(dmd, "serializer/interface_version").text);
		report_text("state", "state", dmd_monitor_text(dmd, "supervisor/state").text);
		report_fault(dmd);
		/* Programs get the same keys from every wiring. */
		if (!has_controller(head) || option_text(OPT_JSON))
			report_sequence(dmd);
		report_run(dmd);
		report_heat(dmd);
		report_sensor(dmd);
		report_surroundings(dmd);
		report_light(dmd);
		report_lamp(dmd);
		report_wheel(dmd);
		if (dmd_monitor_has(dmd, "connector/picture_mode"))
			report_text("picture_mode", "picture mode",
				    dmd_monitor_text(dmd, "connector/picture_mode").text);
		report_balance(dmd);
		if (!has_controller(head) || option_text(OPT_JSON))
			report_pattern_limits(dmd);
		report_rails(dmd);
		report_wear(dmd);
		if (!logbook_read(dmd, &book))
			report_logbook(&book);
		report_close();
		dmd_monitor_close(dmd);
	}
	report_close();
	report_close();
	return status;
}
