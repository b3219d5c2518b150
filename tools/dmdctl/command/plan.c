// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl plan: what the driver would make of a mode or a sequence. */
#include <errno.h>
#include <math.h>
#include <sys/stat.h>

#include "command.h"
#include "report/plot.h"
#include "report/report.h"

static void draw(const struct dmd *dmd, const char *part, const struct dmd_plan *plan,
		 const char *what)
{
	char title[160];

	snprintf(title, sizeof(title), "%s, %s, %.1f%% lit", part, what, plan->lit_ppm / 1e4);
	if (option_text(OPT_SVG))
		timeline_write(option_text(OPT_SVG), title, dmd);
}

static void report_program(const struct dmd_plan *plan, bool streamed)
{
	report_number("lit_percent", "light on", plan->lit_ppm / 1e4, "%");
	report_number("slots", streamed ? NULL : "slots", streamed ? (double)NAN : plan->slots, "");
	report_number("store_bytes", streamed ? NULL : "planes take",
		      streamed ? (double)NAN : plan->store_bytes, " bytes");
}

static void plan_video(struct dmd *dmd)
{
	struct mode_request request = option_mode();
	const char *picture = option_picture_mode();
	struct dmd_info info;
	struct dmd_mode mode;
	struct dmd_plan plan;
	char name[48];

	if (picture)
		must(dmd_use_picture_mode(dmd, picture));
	must(dmd_find_mode(dmd, request.width, request.height, request.hz, &mode));
	must(dmd_plan_video(dmd, &mode, &plan));
	snprintf(name, sizeof(name), "%ux%u@%.5g", mode.width, mode.height, 1e9 / mode.frame_ns);
	dmd_get_info(dmd, &info);
	draw(dmd, info.device.part, &plan, name);

	report_begin(option_text(OPT_JSON));
	report_text("part", "part", info.device.part);
	report_text("mode", "mode", name);
	report_time("frame_ns", "frame", plan.pass_ns);
	report_number("planes", "planes a colour", plan.planes, "");
	report_number("colour_cycles", "colour cycles", plan.colour_cycles, "");
	if (plan.wheel_rpm)
		report_number("wheel_rpm", "colour wheel locks at", plan.wheel_rpm, " rpm");
	report_program(&plan, false);
	report_close();
}

static void report_schedule(const struct schedule *schedule)
{
	const char *guess = guess_text(&schedule->set.guess, schedule->shape.depth);
	const struct dmd_plan *plan = &schedule->plan;
	bool list = option_text(OPT_LIST) || schedule->times_vary;
	u64 period_ns = list ? schedule->first_period_ns :
			       (u64)llround(schedule_period_ns(schedule));

	report_number("exposures", "exposures in a pass", schedule->order.exposures, "");
	report_number("depth", "depth", schedule->shape.depth, "-bit");
	report_flag("depth_guessed", NULL, guess);
	if (guess)
		report_text(NULL, "guessed as", guess);
	report_text("reset", "reset", plan->flags & DMD_PLAY_PHASED ? "phased" : "global");
	report_time("exposure_ns", list ? "first exposure" : "exposure", plan->exposure_ns);
	report_time("dark_ns", list ? "its dark time" : "dark time",
		    period_ns - min(period_ns, (u64)plan->exposure_ns));
	report_number("rate_hz", list ? "mean rate" : "rate",
		      1e9 / llround(schedule_period_ns(schedule)), "/s");
	report_time("pass_ns", "pass", plan->pass_ns);
	report_program(plan, schedule->streamed);
	report_number("balanced_percent", plan->balanced_ppm ? "wear evened out" : NULL,
		      plan->balanced_ppm / 1e4, "%");
	report_time("wait_latency_ns", plan->wait_latency_ns ? "added after a trigger" : NULL,
		    plan->wait_latency_ns);
	report_time("min_exposure_ns", "shortest exposure", plan->min_exposure_ns);
	report_number("max_depth", "depths that fit, up to", plan->max_depth, "-bit");
	report_number("max_rate_hz", "highest rate", 1e9 / plan->min_period_ns, "/s");
	report_flag("streamed", NULL, schedule->streamed);
	if (schedule->streamed)
		report_text("streamed_since", "streamed, since", schedule->streamed);
}

/* Plans @count exposures from @first on, with one pattern for all, since only the light matters. */
static int plan_light(const struct schedule *schedule, u32 first, u32 count, struct dmd_plan *plan)
{
	struct dmd_shape shape = { 1, schedule->shape.depth, .flags = schedule->shape.flags };
	struct dmd_entry *entries = xcalloc(count, sizeof(*entries));
	int error;

	for (u32 i = 0; i < count; i++) {
		entries[i] = schedule_entry(schedule, first + i);
		entries[i].pattern = 0;
		entries[i].row_offset = 0;
	}
	error = dmd_plan(schedule->dmd, &shape, entries, count, &schedule->options, plan);
	free(entries);
	return error;
}

/*
 * Returns the sentence with which play would refuse the light, or NULL. A stream's list is taken
 * in pieces that overlap by half, and the one that needs the lowest *@level counts.
 */
static char *find_refusal(const struct schedule *schedule, u32 *level)
{
	u32 total = schedule->order.exposures, piece, first = 0;
	struct dmd_info info;
	struct dmd_plan plan;
	char *why = NULL;

	dmd_get_info(schedule->dmd, &info);
	piece = min(total, info.max_slots);
	for (;;) {
		int error = plan_light(schedule, first, piece, &plan);

		if (error == -E2BIG && piece > 1) {
			piece /= 2;
			continue;
		}
		must(error);
		if (plan.refusal && (!why || plan.max_level < *level)) {
			free(why);
			why = xstrdup(dmd_error());
			*level = plan.max_level;
		}
		if (first + piece == total || !schedule->set.list.num_rows)
			return why;
		first = min(first + DIV_ROUND_UP(piece, 2), total - piece);
	}
}

/* A warning and no error, since the times are right whatever the level. */
static void report_refusal(const struct schedule *schedule)
{
	u32 level = 0;
	char *why = find_refusal(schedule, &level);

	if (!why)
		return;
	warnx("play would be refused: %s", why);
	report_text("refusal", NULL, why);
	report_max_level("max_level_percent", "highest level", level);
	free(why);
}

static void keep_input(const char *input)
{
	static const enum option_id outputs[] = { OPT_SVG, OPT_PREVIEW };
	struct stat about;

	for (size_t i = 0; input && i < ARRAY_SIZE(outputs); i++)
		if (option_text(outputs[i]) && is_same_file(option_text(outputs[i]), input) &&
		    !stat(input, &about) && S_ISREG(about.st_mode))
			die_usage("%s would draw over %s, which is an input",
				  option_name(outputs[i]), input);
}

static void keep_inputs(const struct patterns *set)
{
	const char *order = option_text(OPT_ORDER);

	keep_input(option_text(OPT_LIST));
	keep_input(option_text(OPT_MASK));
	keep_input(order && *order == '@' ? order + 1 : NULL);
	for (size_t i = 0; i < set->files.count; i++)
		keep_input(set->files.paths[i]);
}

static void plan_patterns(struct dmd *dmd, int count, char **operands)
{
	const char *preview = option_text(OPT_PREVIEW);
	struct schedule schedule;
	const struct patterns *set = &schedule.set;
	u32 previewed = 0;
	char name[48];

	if (option_given_in(GROUP_MODE))
		die_usage("%s is for video, and patterns have their own timing",
			  option_name(option_text(OPT_MODE) ? OPT_MODE : OPT_PICTURE_MODE));
	open_schedule(&schedule, dmd, count, operands);
	keep_inputs(set);
	do
		schedule_plan(&schedule);
	while (set->files.count && !survey_take(&schedule, NULL, NULL));
	snprintf(name, sizeof(name), "%u-bit patterns%s", set->format.depth,
		 schedule.streamed ? ", the first of a stream" : "");
	draw(dmd, set->part, &schedule.plan, name);
	if (preview)
		previewed = preview_write(preview, &schedule);

	report_begin(option_text(OPT_JSON));
	report_text("part", "part", set->part);
	report_schedule(&schedule);
	if (set->files.count) {
		report_number("patterns", "patterns", set->pages * patterns_per_page(set), "");
		report_number("shallow_images", set->mix.shallow ? "images of less depth" : NULL,
			      set->mix.shallow, "");
		report_number("colour_pictures", set->mix.pictures ? "colour pictures" : NULL,
			      set->mix.pictures, "");
		report_number("mirrors_on_percent", "mirrors on", schedule.on_percent, "%");
		/* JSON takes text only, which a file's name need not be. */
		report_text(NULL, "first file", schedule.first_name);
		report_text(NULL, "last file", schedule.last_name);
	}
	if (preview)
		report_number("previewed", "preview of the first", previewed, " exposures");
	if (!option_text(OPT_PART))
		report_refusal(&schedule);
	report_close();
}

int command_plan(int count, char **operands)
{
	const char *part = option_part();
	const struct dmd_device *heads;
	struct dmd *dmd;

	/* As in "plan --svg *.png", where the name was forgotten */
	if (option_text(OPT_SVG) && image_has_known_suffix(option_text(OPT_SVG)))
		die_usage("--svg would write SVG over %s; name a .svg file", option_text(OPT_SVG));
	if (option_text(OPT_PREVIEW))
		preview_check_path(option_text(OPT_PREVIEW));
	if (option_text(OPT_PREVIEW) && !count && !option_text(OPT_LIST))
		die_usage("--preview needs files or --list");
	if (!part && !find_heads(&heads))
		die_usage("found no DMD, so plan needs --part; 'dmdctl info' lists the parts");

	dmd = part ? open_part(part) : open_head(heads, DMD_OPEN_LOOK);
	if (count || option_text(OPT_COUNT) || option_given_in(GROUP_PATTERNS))
		plan_patterns(dmd, count, operands);
	else
		plan_video(dmd);
	dmd_close(dmd);
	return EXIT_SUCCESS;
}
