// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl plan: what the driver would make of a mode or a sequence. */
#include <math.h>
#include <stdio.h>

#include <dmd_compiler.h>

#include "commands.h"
#include "options.h"
#include "report.h"
#include "schedule.h"
#include "target.h"
#include "timeline.h"

#define DEFAULT_HZ	60

struct plan {
	const char *part;
	struct dmd_target target;
	/* NULL with --part */
	const drmModeConnector *connector;
};

static void draw(const struct plan *plan, const struct dmd_program *program, const char *what)
{
	char title[128];

	snprintf(title, sizeof(title), "%s, %s, %.1f%% lit", plan->part, what,
		 program->lit_ppm / 1e4);
	if (option_text(OPT_SVG))
		timeline_write(option_text(OPT_SVG), title, &plan->target, program);
}

static void report_program(const struct dmd_program *program)
{
	report_number("lit_percent", "light on", program->lit_ppm / 1e4, "%");
	report_number("slots", "slots", program->num_slots, "");
	report_number("store_bytes", "planes take",
		      (double)program->source_rows * dmd_row_bytes(&program->layout), " bytes");
}

static void plan_video(const struct plan *plan)
{
	struct mode_request request = mode_from_option();
	u32 width = request.width ?: plan->target.array.columns;
	u32 height = request.height ?: plan->target.array.rows;
	u64 frame_ns = llround(1e9 / (request.hz ?: DEFAULT_HZ));
	struct dmd_program program;
	char name[48];

	if (plan->connector) {
		const drmModeModeInfo *mode = mode_choose(plan->connector, &request);

		width = mode->hdisplay;
		height = mode->vdisplay;
		frame_ns = mode_frame_ns(mode);
	}
	snprintf(name, sizeof(name), "%ux%u@%.5g", width, height, 1e9 / frame_ns);
	if (dmd_compile_video(&plan->target, width, height, frame_ns, &program))
		die("the %s cannot show %s: %s", plan->part, name, program.why);
	draw(plan, &program, name);

	report_open(REPORT_OBJECT, NULL, NULL);
	report_text("part", "part", plan->part);
	report_text("mode", "mode", name);
	report_time("frame_ns", "frame", dmd_ticks_to_ns(&plan->target, program.pass_ticks));
	report_number("planes", "planes a colour", program.layout.depth, "");
	report_number("colour_cycles", "colour cycles", program.colour_cycles, "");
	report_program(&program);
	report_close();
	dmd_program_release(&program);
}

static void report_schedule(const struct plan *plan, const struct schedule *schedule)
{
	const struct drm_dmd_sequence *sequence = schedule->sequence;
	u64 period_ns = llround(schedule_period_ns(schedule, &plan->target));
	u64 exposure_ns = sequence->entries[0].exposure_ns;

	report_number("exposures", "exposures in a pass", sequence->num_entries, "");
	report_number("depth", "depth", sequence->depth, "-bit");
	report_text("reset", "reset",
		    sequence->flags & DRM_DMD_SEQUENCE_PHASED ? "phased" : "global");
	report_time("exposure_ns", "exposure", exposure_ns);
	report_time("dark_ns", "dark time", period_ns - exposure_ns);
	report_number("rate_hz", "rate", 1e9 / period_ns, "/s");
	report_time("pass_ns", "pass",
		    dmd_ticks_to_ns(&plan->target, schedule->program.pass_ticks));
	report_program(&schedule->program);
	report_time("min_exposure_ns", "shortest exposure", schedule->limits.min_exposure_ns);
	report_number("max_rate_hz", "highest rate", 1e9 / schedule->limits.min_period_ns, "/s");
}

static void plan_patterns(const struct plan *plan, int count, char **operands)
{
	struct patterns set = { .part = plan->part, .array = &plan->target.array };
	struct schedule schedule;
	char name[48];

	if (option_text(OPT_MODE))
		die_usage("--mode is for video, and patterns have their own timing");
	patterns_open(&set, count, operands);
	while (!patterns_load(&set, NULL, NULL))
		;
	schedule_make(&schedule, &plan->target, &set);
	snprintf(name, sizeof(name), "%u-bit patterns", set.depth);
	draw(plan, &schedule.program, name);

	report_open(REPORT_OBJECT, NULL, NULL);
	report_text("part", "part", plan->part);
	report_schedule(plan, &schedule);
	/* JSON takes text only, which a file's name need not be. */
	if (count && !option_text(OPT_JSON)) {
		report_text(NULL, "first file", set.files.paths[0]);
		report_text(NULL, "last file", set.files.paths[set.files.count - 1]);
	}
	report_close();
	schedule_free(&schedule);
	file_list_free(&set.files);
}

int command_plan(int count, char **operands)
{
	const struct dmd_part *part = part_from_option();
	const struct head *heads;
	struct display display;
	struct plan plan = {};

	/* As in "plan --svg *.png", where the name was forgotten */
	if (option_text(OPT_SVG) && image_has_known_suffix(option_text(OPT_SVG)))
		die_usage("--svg would write SVG over %s; name a .svg file", option_text(OPT_SVG));

	if (part) {
		plan.part = part->name;
		target_of_part(&plan.target, part);
	} else if (find_heads(&heads)) {
		display_open(&display, heads);
		plan.part = display.caps.part;
		plan.connector = display.connector;
		target_of_display(&plan.target, &display);
	} else {
		die_usage("found no DMD, so plan needs --part; 'dmdctl info' lists the parts");
	}

	if (count || option_text(OPT_COUNT) || option_given_in(GROUP_PATTERNS))
		plan_patterns(&plan, count, operands);
	else
		plan_video(&plan);
	if (!part)
		display_close(&display);
	return EXIT_SUCCESS;
}
