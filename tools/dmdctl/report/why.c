// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each sentence gives the cause and, after a colon, the remedy. Each explain_*() returns
 * whether it has found the answer, and they are asked in the order in which light is made.
 */
#include <math.h>

#include "why.h"

/* A table or a matrix that leaves more of the light than this only corrects colours. */
#define SLIGHT_LOSS	0.95
/* Wear is named once it has lowered the temperature that dimming aims for by this much. */
#define WEAR_MC		1000

/**
 * struct inquiry - one DMD that is being explained
 * @head: its names
 * @dmd: its attributes
 * @state: the supervisor's, read once
 * @display: the output that feeds it
 * @why: the answer
 */
struct inquiry {
	const struct dmd_device *head;
	struct dmd_monitor *dmd;
	struct dmd_text state;
	struct dmd_display display;
	struct why why;
};

/* By the supervisor's cause: what has happened, and what to do about it */
static const char *const faults[][3] = {
	{ "power-fail", "the board's input power is failing",
	  "check the supply and power-fail-gpios" },
	{ "power-good", "the power-good input is low", "check the rails and power-good-gpios" },
	{ "regulator", "a regulator has failed or warned", "mend the one that dmesg names" },
	{ "stuck-rail", "a rail would not go off", "mend the enable of the one that dmesg names" },
	{ "voltage", "a rail is set outside the part's range",
	  "correct the voltage that dmesg names" },
	{ "too-hot", "the array is too hot even without light", "check the fan and the cooler" },
	{ "too-cold", "the array is too cold to run", "warm it up" },
	{ "sensor", "a sensor is silent, stale or not credible",
	  "check the wiring and the update_interval of the one that dmesg names" },
	{ "window", "the window is too hot, too cold or too unlike the ceramic",
	  "check its cooling and the light that falls beside the array" },
	{ "condensation", "the air is too moist for its temperature",
	  "dry the air or warm the DMD" },
	{ "overload", "light that cannot be dimmed made the array too warm",
	  "use less light or improve the cooling" },
	{ "link", "the data link or the mirrors did not start",
	  "check the cable to the DMD and the FPGA's clocks" },
	{ "wrong-dmd", "the DLPC410 reports another type of DMD",
	  "correct the device tree's compatible or fit that part" },
	{ "not-ready", "the display controller is not ready",
	  "check its power, ready-gpios and dmd-drm,start-up-ms" },
	{ "reset-lost", "the DLPC410 did not answer a mirror reset",
	  "check its connection to the FPGA" },
	{ "pin", "a control pin could not be driven", "check the GPIO controller that it is on" },
	{ "park", "the mirrors did not park", "check the FPGA's clocks and its link to the DMD" },
	{ "light", "the light could not be set", "check its PWM and its enable" },
	{ "lamp-strike", "the lamp would not strike",
	  "check the lamp, its ballast and lamp-lit-gpios" },
	{ "lamp-out", "the lamp has gone out", "check the lamp's age, its ballast and its fan" },
	{ "lamp-stuck", "the ballast says that the lamp burns although it is not enabled",
	  "switch the ballast off, and check light-enable-gpios and lamp-lit-gpios" },
	{ "watchdog", "the temperature was not read in time",
	  "check the sensor's bus and dmd-drm,watchdog-ms" },
	{ "underrun", "the serializer's memory was too slow for the mirrors",
	  "check that memory, or use a slower mode or rate" },
	{ "program", "the serializer refused its program",
	  "check that the gateware suits the driver" },
	{ "stopped", "a program has ended the light, as 'dmdctl stop' does",
	  "make sure that light is wanted" },
	{ "shutter", "the shutter is stuck, or cannot be driven",
	  "check the shutter, its lines and its times in the device tree" },
	{ "cannot-remove-heat", "the light is overheating the array, and Linux cannot block it",
	  "switch the source off now, then use less light or improve the cooling" },
	{ "wheel-stalled", "the colour wheel has stopped, or gives no index",
	  "check its motor and its index sensor" },
	{ "wheel-unlocked", "the colour wheel turns, but does not keep in step with the frames",
	  "check its motor, and that motor's figures in the device tree" },
	{ "dead-man", "the light's program did not renew it within its dead-man time",
	  "continue or end that program" },
	{ "interlock", "its interlock was open, and has since been rearmed",
	  "make sure that light is wanted" },
	{ "source-hot", "the light's source is too hot", "check its cooling, or use less light" },
	{ "source-sensor", "the sensor on the light's source gives no reading",
	  "check its wiring and its update_interval" },
	{ "fan-stall", "the fan does not turn", "free or replace it, or check its tachometer" },
};

static const char *const recoveries[][2] = {
	{ "waiting", "and it will be tried again" },
	{ "gave-up", "then set a mode or play again, since the retries have run out" },
	{ "", "then set a mode or play again" },
};

/* By what keeps the wear behind a controller from being estimated */
static const char *const obstacles[][2] = {
	{ "no-colour-shares",
	  "let it be estimated with dmd-drm,colour-shares-percent and dmd-drm,gamma-hundredths" },
	{ "no-samples", "start dmd-wear@.service so that it is estimated" },
	{ "no-connector", "give dmd-drm,connector in the device tree so that it can be estimated" },
	{ "no-master", "show video from a program, since the console's cannot be sampled" },
	{ "tiled", "use a linear framebuffer, since a tiled one cannot be sampled" },
	{ "protected", "use a framebuffer that the CPU can read, so that it can be sampled" },
	{ "covered", "use a single plane, since one that others cover cannot be sampled" },
	{ "", "run 'dmdctl wear sample' to see why it is not estimated" },
};

double read_number(const struct dmd_monitor *dmd, const char *name)
{
	struct dmd_text value = dmd_monitor_text(dmd, name);

	return *value.text ? atof(value.text) : NAN;
}

bool is_interlocked(const struct dmd_monitor *dmd)
{
	struct dmd_text interlock = dmd_monitor_text(dmd, "supervisor/interlock");

	return !strcmp(interlock.text, "open") || !strcmp(interlock.text, "tripped");
}

static bool says(const struct inquiry *it, const char *name, const char *word)
{
	return !strcmp(dmd_monitor_text(it->dmd, name).text, word);
}

static bool is_in(const struct inquiry *it, const char *state)
{
	return !strcmp(it->state.text, state);
}

/* The text for an attribute's word. The last row, whose word is empty, is for any other. */
static const char *look_up(const struct inquiry *it, const char *name, const char *const (*row)[2])
{
	struct dmd_text word = dmd_monitor_text(it->dmd, name);

	while (*(*row)[0] && strcmp((*row)[0], word.text))
		row++;
	return (*row)[1];
}

static bool has_serializer(const struct inquiry *it)
{
	return strcmp(it->head->wiring, "controller");
}

/* Begins the sentence with the cause. */
__printf(3, 4) static void blame(struct inquiry *it, const char *reason, const char *format, ...)
{
	va_list arguments;

	it->why.reason = reason;
	va_start(arguments, format);
	vsnprintf(it->why.sentence, sizeof(it->why.sentence), format, arguments);
	va_end(arguments);
}

/* Ends it with the remedy, and returns true. */
__printf(2, 3) static bool advise(struct inquiry *it, const char *format, ...)
{
	size_t used = strlen(it->why.sentence);
	va_list arguments;

	va_start(arguments, format);
	snprintf(it->why.sentence + used, sizeof(it->why.sentence) - used, ": %s.",
		 vprintable(format, arguments));
	va_end(arguments);
	return true;
}

/* @effect is what heat does to the light, and @now says how far. */
static bool explain_wear(struct inquiry *it, const char *reason, const char *effect,
			 const char *now)
{
	const char *kind = "a measured", *remedy = "vary the picture and let the mirrors rest";
	double setpoint_mc = read_number(it->dmd, "supervisor/heat_setpoint");
	double ppm = read_number(it->dmd, "supervisor/worst_duty_ppm");
	double max_mc = read_number(it->dmd, "temp1_max");
	double percent = round(fmax(ppm, 1e6 - ppm) / 1e4);
	struct dmd_part_info part;

	/* A DLP7000's setpoint may lie further below, for reasons other than wear. */
	if (dmd_get_part_info(it->head->part, &part) || !(max_mc <= part.new_max_mc - WEAR_MC) ||
	    max_mc - setpoint_mc > WEAR_MC)
		return false;

	if (says(it, "supervisor/wear_source", "stated")) {
		kind = "a stated";
		remedy = "check dmd-drm,landed-duty-ppm in the device tree";
	} else if (says(it, "supervisor/wear_source", "estimated")) {
		bool unknown_past = read_number(it->dmd, "supervisor/wear_assumed_ppm") > 5e5;

		kind = unknown_past ? "a mostly assumed" : "an estimated";
		if (unknown_past)
			remedy = "sample it for weeks, start a new wear record if the DMD is new";
	} else if (!has_serializer(it)) {
		kind = "an assumed";
		remedy = look_up(it, "supervisor/wear_obstacle", obstacles);
	}
	blame(it, reason, "The light is %s by %s wear of %.0f/%.0f%s, %s", effect, kind, percent,
	      100 - percent, now, printable("which allows the array only %.3g C", max_mc / 1e3));
	return advise(it, "%s, or improve the cooling", remedy);
}

static bool explain_interlock(struct inquiry *it)
{
	bool open = says(it, "supervisor/interlock", "open");

	if (!is_interlocked(it->dmd))
		return false;

	it->why.fault = true;
	blame(it, "fault", "The DMD is dark because its interlock %s (fault interlock)",
	      open ? "is open" : "has been open");
	return advise(it, "%s, then run 'dmdctl rearm'",
		      open ? "close it, or mend its wire" : "make sure that light is safe");
}

static bool explain_fault(struct inquiry *it)
{
	struct dmd_text cause = dmd_monitor_text(it->dmd, "supervisor/cause");
	const char *what = "the supervisor has stopped it", *remedy = "mend what dmesg names";

	/* Release 1.1.0 has only the fault. */
	if (!*cause.text)
		cause = dmd_monitor_text(it->dmd, "supervisor/fault");
	if (!strcmp(cause.text, "none") && !is_in(it, "stuck"))
		return false;

	it->why.fault = true;
	if (!*cause.text) {
		blame(it, "fault", "The supervisor does not answer");
		return advise(it, "see dmesg, and load the modules again");
	}
	if (is_in(it, "stuck")) {
		blame(it, "fault", "The DMD is dark, and one of its rails will not go off");
		return advise(it, "switch the board off, and mend the rail that dmesg names");
	}
	/* This is how heat is kept where Linux has no hold on the light. */
	if (!strcmp(cause.text, "overload") && !has_serializer(it) &&
	    explain_wear(it, "fault", "cut off", " (fault overload)"))
		return true;

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		if (!strcmp(cause.text, faults[i][0])) {
			what = faults[i][1];
			remedy = faults[i][2];
		}
	blame(it, "fault", "The DMD is dark because %s (fault %s)", what, cause.text);
	if (it->display.flags & DMD_DISPLAY_CABLE && !says(it, "supervisor/recovery", "waiting"))
		return advise(it, "%s, then write 4 and 0 to /sys/class/backlight/%s/bl_power",
			      remedy, it->head->name);
	return advise(it, "%s, %s", remedy, look_up(it, "supervisor/recovery", recoveries));
}

static bool explain_driver(struct inquiry *it)
{
	if (!has_serializer(it) || *it->head->connector)
		return false;
	if (is_in(it, "inherited"))
		blame(it, "inherited", "The DMD is as the boot loader left it, with no limit kept");
	else
		blame(it, "no-serializer", "The DMD is dark because no serializer has it");
	return advise(it, "load dmd-drm, or see in dmesg why its probe failed");
}

static bool explain_bl_power(struct inquiry *it)
{
	if (!(read_number(it->dmd, "backlight/bl_power") > 0))
		return false;
	blame(it, "backlight-off", "The DMD is dark because its backlight is off");
	return advise(it, "write 0 to /sys/class/backlight/%s/bl_power", it->head->name);
}

/* No display driver switches a DMD at the end of a cable. */
static bool explain_cable(struct inquiry *it)
{
	if (!says(it, "supervisor/signal", "absent"))
		return explain_bl_power(it);
	blame(it, "no-signal", "The DMD is dark because its controller receives no video signal");
	return advise(it, "check the cable, and show something on %s",
		      *it->display.connector ? it->display.connector : "the output that feeds it");
}

static bool advise_a_client(struct inquiry *it)
{
	if (has_serializer(it))
		return advise(it, "start a compositor, 'dmdctl show' or 'dmdctl play'");
	return advise(it, "start a compositor or 'dmdctl show'%s", *it->display.connector ? "" :
		      ", once the SoC's display driver is loaded");
}

static bool explain_display(struct inquiry *it)
{
	const struct dmd_display *display = &it->display;

	if (is_in(it, "lit"))
		return false;
	if (display->flags & DMD_DISPLAY_CABLE)
		return explain_cable(it);
	/* Where the output is not known, only the state tells that it is on. */
	if (display->flags & DMD_DISPLAY_ON || (!*display->connector && is_in(it, "dark")))
		return false;

	if (display->flags & DMD_DISPLAY_MODE) {
		blame(it, "dpms", "The DMD is dark because DPMS has blanked %s",
		      display->connector);
		return advise(it, "wake the compositor or the console, or turn its blanking off");
	}
	if (*display->program) {
		blame(it, "disabled", "The DMD is dark because %s has the card and leaves %s off",
		      display->program, display->connector);
		return advise(it, "have that program show something there, or end it");
	}
	blame(it, "no-client", "The DMD is dark because no program shows anything on it");
	return advise_a_client(it);
}

static bool explain_start(struct inquiry *it)
{
	if (!is_in(it, "starting"))
		return false;
	if (says(it, "supervisor/wheel", "locking")) {
		blame(it, "starting", "The DMD is dark until its colour wheel has locked");
		return advise(it, "wait, for at most the device tree's dmd-drm,lock-timeout-ms");
	}
	if (has_serializer(it)) {
		blame(it, "starting", "The DMD is dark while it powers up");
		return advise(it, "wait a moment");
	}
	blame(it, "starting", "The DMD is dark while its controller starts");
	return advise(it, "wait, for at most the device tree's dmd-drm,start-up-ms");
}

static bool explain_lamp(struct inquiry *it)
{
	struct dmd_text lamp = dmd_monitor_text(it->dmd, "supervisor/lamp");
	double wait_s = ceil(read_number(it->dmd, "supervisor/lamp_wait_ms") / 1e3);

	if (!(wait_s > 0) || !(is_in(it, "starting") || is_in(it, "lit")))
		return false;
	blame(it, "lamp", "The DMD is %s while its lamp is %s", is_in(it, "lit") ? "dim" : "dark",
	      lamp.text);
	return advise(it, "wait, for %.0f s or more until the light is steady", wait_s);
}

static bool explain_failure(struct inquiry *it)
{
	if (says(it, "sequence/failure", "upload")) {
		blame(it, "upload", "The DMD is dark or frozen because its last upload failed");
		return advise(it, "check the DMA, as dmesg tells, and show or play again");
	}
	if (says(it, "sequence/failure", "suspend")) {
		blame(it, "stopped", "The DMD is dark because a suspend has ended its patterns");
		return advise(it, "play them again");
	}
	if (says(it, "sequence/failure", "start") || says(it, "sequence/state", "fault")) {
		blame(it, "stopped", "The DMD is dark because its serializer has stopped playing");
		return advise(it, "see dmesg, and show or play again");
	}
	return false;
}

/* Nothing dims patterns, and neither the backlight nor a table applies to them. */
static bool explain_patterns(struct inquiry *it)
{
	struct dmd_text state = dmd_monitor_text(it->dmd, "sequence/state");

	if (!*state.text || !strcmp(state.text, "none"))
		return false;

	if (!strcmp(state.text, "done")) {
		blame(it, "patterns-ended", "The DMD is dark because its patterns have ended");
		return advise(it, "play more, or repeat or hold them");
	}
	if (!strcmp(state.text, "waiting")) {
		blame(it, "trigger", "The next pattern is waiting for a trigger");
		return advise(it, "send one, or check the trigger input's wiring and edge");
	}
	if (!is_in(it, "lit")) {
		blame(it, "patterns-dark", "The DMD is dark because its patterns ask for no light");
		return advise(it, "give them a level and a channel");
	}
	blame(it, "none", "The DMD is lit by patterns, which are never dimmed");
	return advise(it, "for more light, raise their level or shorten their dark time");
}

static bool explain_heat(struct inquiry *it, double level)
{
	const char *effect = level ? "limited" : "cut off";
	const char *now = level ? printable(" to %.3g%%", 100 * level) : "";

	if (explain_wear(it, "wear", effect, now))
		return true;
	blame(it, "heat", "The light is %s by heat%s, to keep the array at or below %.3g C", effect,
	      now, read_number(it->dmd, "supervisor/heat_setpoint") / 1e3);
	return advise(it, "check the fan, improve the cooling or cool the air");
}

static bool explain_source(struct inquiry *it, double level)
{
	if (says(it, "supervisor/light_limit", "fan")) {
		blame(it, "fan", "The light is limited to %.3g%% because the fan does not turn",
		      100 * level);
		return advise(it, "free or replace it, or check its tachometer");
	}
	if (!says(it, "supervisor/light_limit", "source"))
		return false;
	blame(it, "source", "The light is limited to %.3g%% because its source is at %.3g C",
	      100 * level, read_number(it->dmd, "temp5_input") / 1e3);
	return advise(it, "improve the source's cooling or cool the air");
}

static bool explain_backlight(struct inquiry *it, double level)
{
	/* With nothing to show, the level is 0 whatever the backlight asks for. */
	if (!(level < 1) || (!level && read_number(it->dmd, "supervisor/light_request") != 0))
		return false;
	if (!level && explain_bl_power(it))
		return true;
	if (!level && read_number(it->dmd, "backlight/brightness") > 0) {
		blame(it, "backlight-off", "The DMD is dark because its backlight is blanked");
		return advise(it, "unblank the framebuffer console");
	}
	blame(it, "backlight", "The DMD is %s because its backlight is at %.3g%%",
	      level ? "dim" : "dark", 100 * level);
	return advise(it, "write up to %u to /sys/class/backlight/%s/brightness", DMD_FULL,
		      it->head->name);
}

/* @level is the share of full power that the light is given. */
static bool explain_level(struct inquiry *it, double level)
{
	if (says(it, "supervisor/light_limit", "heat"))
		return explain_heat(it, level);
	if (!says(it, "supervisor/light_limit", "density"))
		return explain_source(it, level) || explain_backlight(it, level);
	blame(it, "density", "The light is limited to %.3g%% by the %s's limit on %s", 100 * level,
	      it->head->part, dmd_monitor_text(it->dmd, "supervisor/density_limit").text);
	return advise(it, "change the source or the optics, or correct them in the device tree");
}

static double decode_srgb(double value)
{
	return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static double luminance(const u32 *colour, bool encoded)
{
	static const double weights[] = { 0.2126, 0.7152, 0.0722 };
	double sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(weights); i++) {
		double value = (double)colour[i] / DMD_FULL;

		sum += weights[i] * (encoded ? decode_srgb(value) : value);
	}
	return sum;
}

/* Only if the table or the matrix leaves less than @level does */
static bool explain_colour(struct inquiry *it, double level)
{
	const struct dmd_display *display = &it->display;
	const char *origin = "the last client left";
	double white = 1, grey = 1, matrix = 1, least;

	if (display->flags & DMD_DISPLAY_GAMMA) {
		white = luminance(display->gamma_white, true);
		grey = luminance(display->gamma_grey, true) / decode_srgb(0.5);
	}
	if (display->flags & DMD_DISPLAY_MATRIX)
		matrix = luminance(display->matrix_white, false);
	/* A table that scales the codes takes about as much from both, and white says it best. */
	if (white < SLIGHT_LOSS && grey > white / 2)
		grey = white;
	least = fmin(matrix, fmin(white, grey));
	if (least >= fmin(level, SLIGHT_LOSS))
		return false;

	if (display->flags & DMD_DISPLAY_MASTER)
		origin = printable("%s or an earlier client set",
				   *display->program ? display->program : "the present program");
	blame(it, least == matrix ? "matrix" : "gamma",
	      "The picture is %s because a %s that %s takes %s down to %.0f%%",
	      least < 0.005 ? "dark" : "dim",
	      least == matrix ? "colour matrix (CTM)" : "gamma table (GAMMA_LUT)", origin,
	      least == matrix || least == white ? "white" : "middle grey", 100 * least);
	return advise(it, "%sclear it with 'dmdctl show --card black --for 1s'",
		      display->flags & DMD_DISPLAY_MASTER ?
		      "reset it in that program, or end that and " : "");
}

static bool explain_video(struct inquiry *it)
{
	double level = read_number(it->dmd, "supervisor/light_level") / DMD_FULL;

	if (explain_colour(it, level) || explain_level(it, level))
		return true;
	if (is_in(it, "lit")) {
		blame(it, "none", "The DMD is lit at full light");
		return advise(it, "if it looks dark, check the picture%s and the light source",
			      it->display.flags & DMD_DISPLAY_UNREAD ?
			      ", the gamma table (which this user may not read)" : "");
	}
	if (!has_serializer(it)) {
		blame(it, "starting", "The DMD is dark until its video has settled");
		return advise(it, "wait a moment");
	}
	if (*it->display.program) {
		blame(it, "no-picture", "The DMD is dark because %s shows no framebuffer on it",
		      it->display.program);
		return advise(it, "have that program show one, or end it");
	}
	blame(it, "no-client", "The DMD is dark because its last program has ended");
	return advise_a_client(it);
}

struct why find_why(const struct dmd_device *head)
{
	struct inquiry it = { .head = head };

	must(dmd_monitor_open(head, &it.dmd));
	must(dmd_get_display(head, &it.display));
	it.state = dmd_monitor_text(it.dmd, "supervisor/state");
	if (!explain_interlock(&it) && !explain_fault(&it) && !explain_driver(&it) &&
	    !explain_display(&it) && !explain_lamp(&it) && !explain_start(&it) &&
	    !explain_failure(&it) && !explain_patterns(&it))
		explain_video(&it);
	dmd_monitor_close(it.dmd);
	return it.why;
}
