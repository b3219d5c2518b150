// SPDX-License-Identifier: GPL-2.0-only
/* Draws the compiler's own slots, so the picture is what the serializer would do. */
#include <math.h>

#include "plot.h"

#define MAX_STEPS	1024
#define MAX_EXPOSURES	16

/* In pixels */
#define LEFT		110
#define TOP		44
#define PLOT_WIDTH	1200
#define LANE_PITCH	34
#define BAR_HEIGHT	24
#define THINNEST_BAR	0.3

enum lane {
	LANE_WAIT,
	LANE_LOAD,
	LANE_RESET,
	LANE_RED,
	LANE_GREEN,
	LANE_BLUE,
	LANE_TRIGGER,
	LANE_ACTUATOR,
	LANES
};

static const struct {
	const char *name;
	const char *class;
	const char *colour;
} lanes[LANES] = {
	[LANE_WAIT] = { "trigger in", "wait", "#000" },
	[LANE_LOAD] = { "rows load", "load", "#999" },
	[LANE_RESET] = { "mirrors move", "reset", "#444" },
	[LANE_RED] = { "red light", "red", "#d22" },
	[LANE_GREEN] = { "green light", "green", "#2a2" },
	[LANE_BLUE] = { "blue light", "blue", "#26d" },
	[LANE_TRIGGER] = { "trigger out", "trigger", "#c80" },
	[LANE_ACTUATOR] = { "actuator step", "actuator", "#82a" },
};

struct plot {
	FILE *file;
	u64 total_ns;
};

static void put_escaped(FILE *file, const char *text)
{
	for (; *text; text++)
		if (*text == '<' || *text == '>' || *text == '&')
			fprintf(file, "&#%d;", *text);
		else
			fputc(*text >= ' ' && *text <= '~' ? *text : '?', file);
}

/* A @span of no length is an instant. */
static void draw_bar(const struct plot *plot, enum lane lane, struct dmd_span span, double height)
{
	u64 start = span.start_ns, length = span.length_ns;
	double scale = (double)PLOT_WIDTH / plot->total_ns;
	double width = length ? fmax(min(length, plot->total_ns - start) * scale, THINNEST_BAR) : 2;

	if (start >= plot->total_ns)
		return;
	height = fmax(height * BAR_HEIGHT, 1);
	fprintf(plot->file, "<rect class='%s' x='%.3f' y='%.1f' width='%.3f' height='%.1f'>",
		lanes[lane].class, LEFT + start * scale,
		TOP + lane * LANE_PITCH + BAR_HEIGHT - height, width, height);
	fprintf(plot->file, "<title>%s at %s for %s</title></rect>\n", lanes[lane].name,
		dmd_format_time(start).text, dmd_format_time(length).text);
}

static void draw_step(const struct plot *plot, const struct dmd_step *step)
{
	if (step->flags & DMD_STEP_WAIT)
		draw_bar(plot, LANE_WAIT, (struct dmd_span) { step->whole.start_ns, 0 }, 1);
	if (step->load.length_ns)
		draw_bar(plot, LANE_LOAD, step->load, 1);
	if (step->reset.length_ns)
		draw_bar(plot, LANE_RESET, step->reset, 1);
	for (int lane = LANE_RED; lane <= LANE_BLUE && step->light.length_ns; lane++)
		if (step->channels & DMD_LIGHT_RED << (lane - LANE_RED))
			draw_bar(plot, lane, step->light, (double)step->level / DMD_FULL);
	if (step->flags & DMD_STEP_TRIGGER_OUT)
		draw_bar(plot, LANE_TRIGGER, step->trigger_out, 1);
	if (step->flags & DMD_STEP_ACTUATOR)
		draw_bar(plot, LANE_ACTUATOR, (struct dmd_span) { step->actuator_ns, 0 }, 1);
}

static void draw_axes(const struct plot *plot)
{
	u64 total_ns = plot->total_ns, step_ns = 1;
	int bottom = TOP + LANES * LANE_PITCH;

	/* 1, 2, 5, 10 and so on, until there are at most ten steps */
	for (int i = 0; step_ns * 10 < total_ns; i++)
		step_ns = i % 3 == 1 ? step_ns / 2 * 5 : step_ns * 2;

	for (u64 ns = 0; ns <= total_ns; ns += step_ns) {
		double x = LEFT + (double)ns / total_ns * PLOT_WIDTH;

		fprintf(plot->file, "<path d='M%.1f %dV%d' stroke='#ddd'/>", x, TOP - 4, bottom);
		fprintf(plot->file, "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>\n", x,
			bottom + 16, dmd_format_time(ns).text);
	}
	for (int lane = 0; lane < LANES; lane++)
		fprintf(plot->file, "<text x='10' y='%d'>%s</text>\n",
			TOP + lane * LANE_PITCH + BAR_HEIGHT - 6, lanes[lane].name);
}

static void draw_heading(FILE *file, const char *title, bool whole)
{
	int width = LEFT + PLOT_WIDTH + 40, height = TOP + LANES * LANE_PITCH + 30;

	fprintf(file, "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' %s>\n<style>",
		width, height, "font-family='sans-serif' font-size='13'");
	for (int lane = 0; lane < LANES; lane++)
		fprintf(file, ".%s{fill:%s}", lanes[lane].class, lanes[lane].colour);
	fputs("</style>\n<rect width='100%' height='100%' fill='#fff'/>\n", file);
	fputs("<text x='10' y='22' font-weight='bold'>", file);
	put_escaped(file, title);
	fprintf(file, "%s</text>\n", whole ? "" : " (the start of a pass)");
}

void timeline_write(const char *path, const char *title, const struct dmd *dmd)
{
	static struct dmd_step steps[MAX_STEPS];
	u32 total = must(dmd_get_timeline(dmd, steps, MAX_STEPS)), count = 0, exposures = 0;
	struct plot plot = { .file = fopen(path, "we") };

	if (!plot.file)
		die_errno("%s", path);
	for (; count < total && count < MAX_STEPS && exposures < MAX_EXPOSURES; count++) {
		plot.total_ns = steps[count].whole.start_ns + steps[count].whole.length_ns;
		exposures += !!(steps[count].flags & DMD_STEP_ENDS_ENTRY);
	}

	draw_heading(plot.file, title, count == total);
	draw_axes(&plot);
	for (u32 i = 0; i < count; i++)
		draw_step(&plot, &steps[i]);
	fputs("</svg>\n", plot.file);
	if (ferror(plot.file) | fclose(plot.file))
		die_errno("%s", path);
}
