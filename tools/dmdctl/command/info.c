// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl info: parts, modes and limits. Every figure comes from the driver's own code. */
#include "command.h"
#include "report/report.h"

static void report_array(const struct dmd_info *info)
{
	report_number("columns", "columns", info->columns, "");
	report_number("rows", "rows", info->rows, "");
	report_number("pitch_um", "mirror pitch", info->pitch_nm / 1e3, " um");
	report_number("lanes", "link lanes", info->lanes, "");
	report_number("dclk_mhz", "link clock", info->dclk_khz / 1e3, " MHz");
	report_time("switching_ns", "switching time", info->switching_ns);
	report_flag("pixel_shift", "pixel shift", info->flags & DMD_CAN_SHIFT);
	report_time("min_pulse_ns", "shortest light pulse", info->min_pulse_ns);
	report_text("timed_by", "light timed by",
		    info->source & DMD_SOURCE_UNGATED ? "mirrors" : "gates");
	report_flag("monochrome", info->source ? "monochrome" : NULL,
		    (info->source & (DMD_SOURCE_UNGATED | DMD_SOURCE_WHEEL)) == DMD_SOURCE_UNGATED);
	report_flag("wheel", info->source ? "colour wheel" : NULL, info->source & DMD_SOURCE_WHEEL);
	report_flag("shutter", info->source ? "shutter" : NULL, info->source & DMD_SOURCE_SHUTTER);
	report_flag("source_enable", info->source ? "source can be switched" : NULL,
		    info->source & DMD_SOURCE_ENABLE);
	report_time("open_ns", info->open_us ? "light arrives in" : NULL, 1000ULL * info->open_us);
}

static void report_pattern_limit(struct dmd *dmd, u32 depth, u32 flags)
{
	struct dmd_entry entry = { .level = DMD_FULL, .channels = DMD_LIGHT_ALL };
	struct dmd_options options = { .flags = flags | DMD_PLAY_FASTEST };
	const char *reset = flags & DMD_PLAY_PHASED ? "phased" : "global";
	struct dmd_shape shape = { .count = 1, .depth = depth };
	bool by_level = flags & DMD_PLAY_GREY_BY_LEVEL;
	struct dmd_plan limits;
	char label[48];

	if (dmd_plan(dmd, &shape, &entry, 1, &options, &limits))
		return;
	snprintf(label, sizeof(label), "%u-bit%s, %s", depth, by_level ? " by level" : "", reset);
	report_open(REPORT_ROW, NULL, label);
	report_number("depth", NULL, depth, "");
	report_text("reset", NULL, reset);
	report_text("grey", NULL, by_level ? "level" : "time");
	report_number("max_rate_hz", "up to", 1e9 / limits.min_period_ns, "/s");
	report_time("min_exposure_ns", "from", limits.min_exposure_ns);
	report_number("store_patterns", "store holds", limits.store_images, "");
	report_close();
}

static void report_pattern_limits(struct dmd *dmd)
{
	static const u32 resets[] = { DMD_PLAY_GLOBAL, DMD_PLAY_PHASED };
	const u32 by_level = DMD_PLAY_GREY_BY_LEVEL;

	report_open(REPORT_LIST, "patterns", "patterns");
	for (u32 depth = 1; depth <= DMD_MAX_DEPTH; depth++) {
		if (!option_text(OPT_JSON) && depth != 1 && depth != 8)
			continue;
		for (size_t i = 0; i < ARRAY_SIZE(resets); i++) {
			report_pattern_limit(dmd, depth, resets[i]);
			if (depth > 1)
				report_pattern_limit(dmd, depth, resets[i] | by_level);
		}
	}
	report_close();
}

static void report_mode(struct dmd *dmd, const struct dmd_mode *mode)
{
	bool preferred = mode->flags & DMD_MODE_PREFERRED;
	double hz = 1e9 / mode->frame_ns;
	struct dmd_plan plan;
	char label[48];

	snprintf(label, sizeof(label), "%ux%u@%.5g%s", mode->width, mode->height, hz,
		 preferred ? " preferred" : "");
	report_open(REPORT_ROW, NULL, label);
	report_number("width", NULL, mode->width, "");
	report_number("height", NULL, mode->height, "");
	report_number("refresh_hz", NULL, hz, "");
	report_flag("preferred", NULL, preferred);
	if (!dmd_plan_video(dmd, mode, &plan)) {
		report_number("planes", "", plan.planes, " planes a colour");
		report_number("colour_cycles", "", plan.colour_cycles, " colour cycles");
		report_number("lit_percent", "", plan.lit_ppm / 1e4, "% lit");
	}
	report_close();
}

static void report_head(const struct dmd_device *head)
{
	struct dmd *dmd = open_head(head, DMD_OPEN_LOOK);
	struct dmd_info info;
	struct dmd_mode mode;

	dmd_get_info(dmd, &info);
	report_open(REPORT_OBJECT, NULL, info.device.connector);
	report_text("connector", NULL, info.device.connector);
	report_text("card", "card", info.device.card);
	report_text("device", "device", info.device.name);
	report_text("part", "part", info.device.part);
	report_array(&info);
	report_number("store_bytes", "store", info.store_bytes, " bytes");
	report_number("max_slots", "longest program", info.max_slots, " slots");
	report_flag("hold", "holds patterns", info.flags & DMD_CAN_HOLD);
	report_flag("software_trigger", "software trigger", info.flags & DMD_CAN_TRIGGER);
	report_flag("times", "times its exposures", info.flags & DMD_CAN_TIME);
	report_open(REPORT_LIST, "modes", "modes");
	for (unsigned int i = 0; !dmd_get_mode(dmd, i, &mode); i++)
		report_mode(dmd, &mode);
	report_close();
	report_pattern_limits(dmd);
	report_close();
	dmd_close(dmd);
}

static void report_part(const char *part)
{
	struct dmd *dmd = open_part(part);
	struct dmd_part_info about;
	struct dmd_info info;

	must(dmd_get_part_info(part, &about));
	dmd_get_info(dmd, &info);
	report_open(REPORT_OBJECT, NULL, part);
	report_text("part", NULL, part);
	report_text("compatible", "compatible", about.compatible);
	report_array(&info);
	report_celsius_range("array_celsius", "array temperature", about.absolute_min_mc / 1e3,
			     about.absolute_max_mc / 1e3);
	report_open(REPORT_ROW, "long_term_max_celsius", "long-term maximum");
	report_number("new", "", about.new_max_mc / 1e3, " C at 50/50");
	report_number("worn", "", about.worn_max_mc / 1e3, " C at 0/100");
	report_close();
	report_pattern_limits(dmd);
	report_close();
	dmd_close(dmd);
}

int command_info(int count, char **operands)
{
	const char *only = option_part(), *part;
	const struct dmd_device *heads = NULL;
	size_t num_heads = only ? 0 : find_heads(&heads), connected = 0;

	report_begin(option_text(OPT_JSON));
	report_open(REPORT_LIST, "heads", NULL);
	/* Those without a connector come last. */
	for (; connected < num_heads && *heads[connected].connector; connected++)
		report_head(&heads[connected]);
	report_close();

	for (size_t i = connected; i < num_heads && !option_text(OPT_JSON); i++)
		if (has_controller(&heads[i]))
			printf("%s is behind a display controller; see 'dmdctl status'.\n",
			       heads[i].name);
	if (!only && !connected && !option_text(OPT_JSON))
		printf("No DMD is connected%s. These parts are known:\n",
		       num_heads ? " to a serializer" : "");
	report_open(REPORT_LIST, "parts", NULL);
	for (unsigned int i = 0; (part = dmd_part_name(i)); i++)
		if (only ? !strcmp(part, only) : !connected || option_text(OPT_JSON))
			report_part(part);
	report_close();
	report_close();
	return EXIT_SUCCESS;
}
