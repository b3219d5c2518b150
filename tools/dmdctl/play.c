// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play: exact patterns at exact times. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "options.h"
#include "projector.h"
#include "schedule.h"
#include "target.h"
#include "units.h"

#define LOG_STEPS	10

/* A line that the next one replaces, on a terminal only. */
static __printf(1, 2) void show_line(const char *format, ...)
{
	va_list arguments;

	if (option_text(OPT_QUIET) || !isatty(STDERR_FILENO))
		return;
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	/* The cursor goes back, so that whatever is printed next covers this. */
	fputs("\033[K\r", stderr);
}

/* A terminal gets each percent, and a log each tenth of a large set. */
static void show_loading(u32 done, u32 total)
{
	u64 steps = isatty(STDERR_FILENO) ? 100 : LOG_STEPS;

	if (done * steps / total == (done - 1) * steps / total)
		return;
	if (steps != LOG_STEPS)
		show_line("Loading %u of %u images", done, total);
	else if (total > LOG_STEPS || done == total)
		say("Loaded %u of %u images", done, total);
}

static void load(struct projector *projector, const struct dmd_target *target,
		 struct patterns *set, struct schedule *schedule)
{
	struct canvas strip = { .width = target->array.columns, .height = target->array.rows };
	struct display *display = &projector->display;
	struct scene *scene = &projector->scene;

	for (;;) {
		struct pattern_format format = patterns_format(set);

		schedule_make(schedule, target, set);
		scene->sequence = schedule->sequence;
		scene->framebuffer = display_add_buffer(display, format.fourcc, format.bits,
							schedule->frames, &strip);
		projector_test(projector);
		if (patterns_load(set, &strip, show_loading))
			return;

		display_remove_buffer(display, scene->framebuffer, &strip, schedule->frames);
		schedule_free(schedule);
	}
}

enum outcome { STILL_PLAYING, PLAYED_OUT, FAILED };

static enum outcome read_outcome(int state_fd)
{
	char state[16] = "";

	/* Reading from the start also rearms poll(). */
	if (pread(state_fd, state, sizeof(state) - 1, 0) < 0)
		return FAILED;
	if (!strcmp(state, "running\n") || !strcmp(state, "waiting\n"))
		return STILL_PLAYING;
	return strcmp(state, "done\n") ? FAILED : PLAYED_OUT;
}

static enum outcome follow(struct projector *projector)
{
	int dir = projector->display.head->connector_dir;
	int state_fd = openat(dir, "sequence/state", O_RDONLY | O_CLOEXEC);
	enum outcome outcome;

	if (state_fd < 0)
		die_errno("cannot open sequence/state");
	do {
		outcome = read_outcome(state_fd);
		show_line("%.0f exposures", read_number(dir, "sequence/exposures"));
	} while (outcome == STILL_PLAYING && projector_wait(projector, state_fd));
	close(state_fd);
	return outcome;
}

int command_play(int count, char **operands)
{
	struct mode_request request = {};
	struct projector projector;
	struct schedule schedule;
	struct dmd_target target;
	struct patterns set;
	double exposures, early;
	enum outcome outcome;
	int dir, status;
	bool finite;

	projector_open(&projector);
	dir = projector.display.head->connector_dir;
	target_of_display(&target, &projector.display);
	request.width = target.array.columns;
	request.height = target.array.rows;
	projector.scene.mode = mode_choose(projector.display.connector, &request);

	set = (struct patterns) { .part = projector.display.caps.part, .array = &target.array };
	patterns_open(&set, count, operands);
	load(&projector, &target, &set, &schedule);
	finite = schedule.sequence->repeat;
	projector.outlasts_command = finite;

	say("Uploading %.1f MB to %s (%s)",
	    (double)schedule.program.source_rows * dmd_row_bytes(&schedule.program.layout) / 1e6,
	    projector.display.head->connector, set.part);
	projector_start(&projector);
	say("Playing %u %u-bit exposures of %s, %s%.6g a second", schedule.sequence->num_entries,
	    set.depth, format_time(schedule.sequence->entries[0].exposure_ns).text,
	    option_text(OPT_TRIGGER_IN) ? "on triggers, at up to " : "",
	    1e9 / schedule_period_ns(&schedule, &target));

	outcome = follow(&projector);
	exposures = read_number(dir, "sequence/exposures");
	early = read_number(dir, "sequence/early_triggers");
	if (outcome == PLAYED_OUT)
		projector_finish_command(&projector);
	status = projector_stop(&projector);

	say("Played %.0f exposures", exposures);
	if (early > 0)
		warnx("%.0f trigger edges came too early and were %s", early,
		      option_text(OPT_DROP_EARLY) ? "dropped" : "served late");
	if (outcome == FAILED || (outcome == STILL_PLAYING && finite)) {
		warnx("the sequence was stopped before its end");
		status = status ?: projector.stop_signal ? 128 + projector.stop_signal :
							   EXIT_FAILURE;
	}
	schedule_free(&schedule);
	file_list_free(&set.files);
	return status;
}
