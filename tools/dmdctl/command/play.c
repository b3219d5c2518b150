// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play: exact patterns at exact times. */
#include <errno.h>
#include <math.h>
#include <unistd.h>

#include "projector.h"

#define LOG_STEPS	10
/* For how long a stream may leave signals, and software edges, unanswered */
#define PUSH_NS		20000000
#define PUSH_EDGES_NS	1000000
/* A rate that was only just kept up would not be the next time. */
#define RATE_MARGIN	0.8
#define BATCH_BYTES	(64ULL << 20)
#define BATCH_NS	2e9

/**
 * struct player - one run of the command
 * @projector: the DMD
 * @schedule: the files and their exposures
 * @total: exposures in all passes; 0 is endless
 * @edges_left: software edges that the sequence still takes
 * @released: a further edge has come, which ends the last pattern's hold
 * @begun_ns: when it began to play
 * @supplied: exposures that a stream has been given since
 * @supplied_ns: when the last of them was
 * @logged: tenths of a stream that have been reported
 * @look_ns: when its progress is next looked at
 * @dose_warnings: the DMD_WARN_* that have been given already
 * @warned: it has been said that the stream does not keep up
 */
struct player {
	struct projector projector;
	struct schedule schedule;
	u64 total;
	u64 edges_left;
	bool released;
	u64 begun_ns;
	u64 supplied;
	u64 supplied_ns;
	u32 logged;
	u64 look_ns;
	u32 dose_warnings;
	bool warned;
};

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
static void show_reading(const struct schedule *schedule, u32 done)
{
	u64 steps = isatty(STDERR_FILENO) ? 100 : LOG_STEPS;
	u32 total = schedule->set.pages;

	if (done * steps / total == (done - 1) * steps / total)
		return;
	if (steps != LOG_STEPS)
		show_line("%s %u of %u images", schedule->streamed ? "Checking" : "Loading", done,
			  total);
	else if (total > LOG_STEPS || done == total)
		say("%s %u of %u images", schedule->streamed ? "Checked" : "Loaded", done, total);
}

static struct canvas place_in_set(const struct schedule *schedule, u32 page)
{
	struct canvas canvas = {};
	void *pixels;

	must(dmd_set_image(schedule->loaded, page, &pixels, &canvas.pitch));
	canvas.pixels = pixels;
	return canvas;
}

/* A driver that takes no pieces may leave streaming as the only way. */
static void make_set(struct schedule *schedule)
{
	int error = dmd_set_new_within(schedule->dmd, &schedule->shape, &schedule->options,
				       schedule->max_bytes, &schedule->loaded);

	if (error != -ENOMEM) {
		must(error);
		return;
	}
	schedule->streamed = "there is no memory for the set";
	schedule->max_bytes = min_t(u64, schedule->max_bytes, schedule->plan.store_bytes);
}

/* Returns false if the depth has grown. */
static bool load(struct player *player)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_options test;

	dmd_set_free(schedule->loaded);
	schedule->loaded = NULL;
	schedule_plan(schedule);
	if (!schedule->streamed)
		make_set(schedule);
	if (schedule->streamed)
		return survey_take(schedule, NULL, show_reading);

	/* A refusal should not have to wait for the files. */
	test = schedule->options;
	test.flags |= DMD_PLAY_TEST_ONLY;
	must(dmd_play(schedule->loaded, schedule->entries, schedule->order.exposures, &test));
	return survey_take(schedule, place_in_set, show_reading);
}

static void prepare(struct player *player)
{
	const struct dmd_device *device = player->projector.head;
	const struct schedule *schedule = &player->schedule;
	const char *guess;
	u32 patterns;

	while (!load(player))
		;
	guess = guess_text(&schedule->set.guess, schedule->shape.depth);
	if (guess)
		say("Guessed the depth as %s; --depth sets it", guess);
	patterns = schedule->set.pages * patterns_per_page(&schedule->set);
	say("%u %u-bit pattern%s, first %s, last %s; %.3g%% of the mirrors are on", patterns,
	    schedule->shape.depth, patterns == 1 ? "" : "s", schedule->first_name,
	    schedule->last_name, schedule->on_percent);

	if (schedule_is_grey_still(schedule) && !schedule->cycle_ns)
		warnx("a grey picture with no timing takes 100 ms to show its bit planes, %s; %s",
		      "so a camera that runs free sees wrong greys",
		      "give --exposure, or --for without --repeat and --stream to cycle it fast");

	if (schedule->streamed)
		say("Streaming to %s (%s), since %s", device->connector, device->part,
		    schedule->streamed);
	else
		say("Uploading %.1f MB to %s (%s)%s", schedule->plan.store_bytes / 1e6,
		    device->connector, device->part,
		    dmd_set_in_pieces(schedule->loaded) ? ", in pieces to save memory" : "");
}

static void begin(struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	const char *source = option_text(OPT_LIST) ?: schedule->times_vary ? "a print job" : NULL;

	projector_begin(&player->projector);
	player->begun_ns = now_ns();
	/* With triggers, they decide it. */
	if (!option_text(OPT_TRIGGER_IN))
		say("The light is on for %.4g%% of the time", schedule->plan.lit_ppm / 1e4);
	say("Playing %u %u-bit exposures %s %s%s, %s%.6g a second", schedule->order.exposures,
	    schedule->shape.depth, source ? "from" : "of",
	    option_text(OPT_HOLD) && !source ? "at least " : "",
	    source ?: dmd_format_time(schedule->plan.exposure_ns).text,
	    option_text(OPT_TRIGGER_IN) ? "on triggers, at up to " : "",
	    1e9 / schedule_period_ns(schedule));
}

/*
 * The first batch is ready before the clock starts, which flatters a short stream's own
 * rate. So that at which the later ones were supplied counts too.
 */
static void warn_of_gaps(const struct player *player, const struct dmd_status *status,
			 const char *when)
{
	double period_ns = status->stream_period_ns, rate;
	int decimals;

	if (player->supplied)
		period_ns = fmax(period_ns, (double)(player->supplied_ns - player->begun_ns) /
					    player->supplied);
	rate = 1e9 / period_ns;
	decimals = rate < 20 ? 2 : 0;
	warnx("the stream %s keep up: it ran dry %u time%s and reached %.*f %s %.*f", when,
	      status->gaps, status->gaps == 1 ? "" : "s", decimals, rate,
	      "patterns a second; ask for at most", decimals, RATE_MARGIN * rate);
}

static void show_progress(struct player *player)
{
	struct dmd_status status;
	struct dmd_dose dose;
	u64 done;

	if (now_ns() < player->look_ns || dmd_get_status(player->projector.dmd, &status))
		return;
	player->look_ns = now_ns() + WAKE_NS;
	done = status.exposures;
	if (player->total)
		show_line("%llu of %llu exposures", done, player->total);
	else
		show_line("%llu exposures", done);
	if (!player->schedule.streamed)
		return;

	schedule_warn(&player->schedule);
	if (status.gaps && !player->warned)
		warn_of_gaps(player, &status, "cannot");
	player->warned = status.gaps;
	/* With triggers lost, the end may never come. */
	if (status.gaps && !dmd_get_dose(player->projector.dmd, DMD_DOSE_LATEST, &dose) &&
	    dose.warnings & DMD_WARN_TRIGGERS_LOST & ~player->dose_warnings) {
		warnx("%s", dose.warning);
		player->dose_warnings = DMD_WARN_TRIGGERS_LOST;
	}
	if (done < player->total && done * LOG_STEPS / player->total > player->logged &&
	    !isatty(STDERR_FILENO)) {
		player->logged = done * LOG_STEPS / player->total;
		say("Streamed %llu of %llu exposures", done, player->total);
	}
}

/* Returns -EINTR when it is time to stop. */
static int handle_events(struct player *player, int fd, u64 most_ns)
{
	struct projector *projector = &player->projector;
	int error = 0;

	if (!projector_wait(projector, fd, most_ns))
		return -EINTR;
	for (; projector->begun && projector->edges && !error; projector->edges--) {
		player->released = !player->edges_left;
		if (player->released)
			continue;
		error = dmd_trigger(projector->dmd);
		/* Nobody can tell here whether this one is dropped. */
		player->edges_left -= !option_text(OPT_DROP_EARLY);
	}
	if (projector->begun)
		show_progress(player);
	return error;
}

/* Sends the feed's image, or with no @feed the stream's end. */
static int push(struct player *player, const struct feed *feed)
{
	bool edges = player->schedule.options.flags & DMD_PLAY_IN_SOFTWARE;
	s64 timeout_ns = edges ? PUSH_EDGES_NS : PUSH_NS;
	struct dmd *dmd = player->projector.dmd;
	struct dmd_status status;
	int result, error;

	do {
		result = feed ? dmd_stream_push(dmd, feed->pixels, feed->pitch, DMD_PIXELS_RAW,
						feed->entries, feed->count, timeout_ns) :
				dmd_stream_finish(dmd, timeout_ns);
		if (result && result != -ETIMEDOUT)
			return result;
		if (feed && !result && player->projector.begun) {
			player->supplied += feed->count;
			player->supplied_ns = now_ns();
		}
		if (!player->projector.begun && !dmd_get_status(dmd, &status) &&
		    status.stream_entries)
			begin(player);
		error = handle_events(player, -1, 0);
	} while (result && !error);
	return error;
}

/*
 * Files need no quick response, and a long batch rides out a slow moment. There are two
 * batches in memory, and two in the store.
 */
static u32 batch_images(const struct schedule *schedule, const struct feed *feed)
{
	u64 rows = min(min(BATCH_BYTES, schedule->max_bytes / 4) / feed->pitch,
		       (u64)schedule->plan.store_images * schedule->set.rows / 2);
	u64 images = BATCH_NS / schedule_period_ns(schedule);

	return max(min(rows / feed->rows, images), 1ULL);
}

static int stream(struct player *player)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_options options = schedule->options;
	struct dmd_shape shape = schedule->shape;
	struct feed feed;
	int error;

	feed_open(&feed, schedule);
	shape.count = batch_images(schedule, &feed);
	shape.rows = feed.rows;
	options.repeat = 0;
	options.flags &= ~DMD_PLAY_ENDLESS;
	error = dmd_stream_begin(schedule->dmd, &shape, &options);

	for (u64 done = 0; !error && (!player->total || done < player->total); done += feed.count) {
		feed_seek(&feed, done % schedule->order.exposures);
		error = push(player, &feed);
	}
	feed_close(&feed);
	return error ? error : push(player, NULL);
}

/* Returns 0 when every exposure has been made. */
static int play(struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	int error;

	projector_arm(&player->projector);
	error = schedule->streamed ? stream(player) :
				     dmd_play(schedule->loaded, schedule->entries,
					      schedule->order.exposures, &schedule->options);
	if (!error && !player->projector.begun)
		begin(player);
	while (!error && (error = dmd_wait(schedule->dmd, 0)) == -ETIMEDOUT)
		error = handle_events(player, dmd_get_fd(schedule->dmd), WAKE_NS);
	return error;
}

/* After the last exposure, --run's command may go on, and --hold keeps the light. */
static int linger(struct player *player)
{
	struct projector *projector = &player->projector;
	bool hold = option_text(OPT_HOLD) && !option_text(OPT_RUN);
	int error = 0;

	player->edges_left = 0;
	if (hold && !player->released)
		say("Holding the last pattern until stopped");
	while (!error && (projector->child > 0 || (hold && !player->released))) {
		error = handle_events(player, dmd_get_fd(projector->dmd), WAKE_NS);
		if (!error)
			error = dmd_wait(projector->dmd, 0);
	}
	return error;
}

int command_play(int count, char **operands)
{
	struct player player = {};
	struct projector *projector = &player.projector;
	struct schedule *schedule = &player.schedule;
	struct dmd_status last = {};
	struct dmd_dose dose;
	int error, status;
	bool whole;

	if (!count && !option_text(OPT_LIST))
		die_usage("play needs FILE|FOLDER... or --list");
	projector_open(projector, false);
	open_schedule(schedule, projector->dmd, count, operands);
	if (schedule->options.flags & DMD_PLAY_IN_SOFTWARE)
		projector_take_edges(projector);
	player.total = (u64)schedule->options.repeat * schedule->order.exposures;
	player.edges_left = schedule->wait_first ? schedule->options.repeat : player.total;
	if (!player.edges_left)
		player.edges_left = UINT64_MAX;
	projector->outlasts_command = player.total;
	prepare(&player);

	error = play(&player);
	whole = !error;
	if (whole)
		error = linger(&player);
	schedule_warn(schedule);
	status = projector_stop(projector, error, &last, &dose);

	/* A held exposure counts only once it has ended. */
	if (projector->begun)
		say("Played %llu exposures", whole ? player.total : (u64)last.exposures);
	if (last.early_triggers)
		warnx("%u trigger edges came too early and were %s", last.early_triggers,
		      option_text(OPT_DROP_EARLY) ? "dropped" : "served late");
	/* A held pattern that waits for a trigger is lit for as long as that takes anyway. */
	if (schedule->streamed && last.gaps &&
	    (dose.warnings || !option_text(OPT_HOLD) || !option_text(OPT_TRIGGER_IN))) {
		warn_of_gaps(&player, &last, "did not");
		status = status ?: EXIT_FAILURE;
	}
	if (projector->begun && dose.warnings & ~player.dose_warnings)
		warnx("%s", dose.warning);
	if (!whole && projector->begun && (player.total || error != -EINTR))
		warnx("the sequence was stopped before its end");
	if (!whole && player.total && !status)
		status = projector->stop_signal ? 128 + projector->stop_signal : EXIT_FAILURE;
	return status;
}
