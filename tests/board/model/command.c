// SPDX-License-Identifier: GPL-2.0-only
/* boardctl's commands. The harness sends the same ones from the host. */
#include <math.h>
#include <string.h>

#include "board.h"

#define MOST_WORDS	16
#define FASTEST_EYE	100	/* pixels a frame */

/* With no program for this long, the screen is taken to be black. */
#define DARK_FRAME_TICKS	(100 * VB_MS)

enum option { HEAD, AFTER_US, ON, NTH, REGION, FOLLOW, OPTIONS };

struct call {
	struct vb_board *board;
	u32 head;
	struct vb_camera *camera;
	const char *option[OPTIONS];
	const char *word[MOST_WORDS];	/* those after the command's name */
	FILE *out;
};

static enum vb_outcome outcome(bool done)
{
	return done ? VB_DONE : VB_REFUSED;
}

static enum vb_outcome report(struct call *call)
{
	vb_report(call->board, call->head, call->out);
	return VB_DONE;
}

static enum vb_outcome take_violations(struct call *call)
{
	vb_report_violations(call->board, call->out);
	fputs("\n", call->out);
	for (u32 i = 0; i < call->board->heads; i++)
		vb_board_dmd(call->board, i)->rules = (struct vb_rules){};
	return VB_DONE;
}

static enum vb_outcome list_settings(struct call *call)
{
	vb_world_list(call->out);
	return VB_DONE;
}

static bool parse_edge(const char *text, struct vb_planned *planned, FILE *out)
{
	bool any = !strcmp(text, "edge");

	for (u32 signal = 0; signal < VB_LEVELS; signal++) {
		size_t length = strlen(vb_signal_name(signal));
		const char *rest = strncmp(text, vb_signal_name(signal), length) ? "" :
										   text + length;

		planned->rises |= (any || !strcmp(rest, "-rise")) << signal;
		planned->falls |= (any || !strcmp(rest, "-fall")) << signal;
	}
	for (u32 signal = VB_LEVELS; signal < VB_SIGNALS; signal++)
		planned->rises |= !strcmp(text, vb_signal_name(signal)) << signal;
	if (planned->rises || planned->falls)
		return true;

	fprintf(out, "--on is '%s'; it must be edge, peek, i2c, stream, ", text);
	fputs("or PIN-rise or PIN-fall with one of:", out);
	for (u32 signal = 0; signal < VB_LEVELS; signal++)
		fprintf(out, " %s", vb_signal_name(signal));
	return false;
}

static enum vb_outcome set(struct call *call)
{
	struct vb_planned planned = { .head = call->head, .due = VB_NEVER };
	const char *name = call->word[0], *value = call->word[1];
	struct vb_board *board = call->board;
	double delay_us, nth;

	if (call->option[NTH] && !call->option[ON]) {
		fputs("--nth counts the edges that --on names", call->out);
		return VB_REFUSED;
	}
	if (!call->option[AFTER_US] && !call->option[ON])
		return outcome(vb_world_set(board, call->head, name, value, call->out));

	if (!vb_world_check(name, value, call->out) ||
	    !vb_world_number("--after-us", call->option[AFTER_US] ?: "0", 0, 1e12, &delay_us,
			     call->out) ||
	    !vb_world_whole("--nth", call->option[NTH] ?: "1", 1, 1e9, &nth, call->out) ||
	    (call->option[ON] && !parse_edge(call->option[ON], &planned, call->out)))
		return VB_REFUSED;
	if (board->planned_count == VB_MOST_PLANNED || strlen(value) >= sizeof(planned.value)) {
		fprintf(call->out, "at most %d settings can wait, with values of %zu characters",
			VB_MOST_PLANNED, sizeof(planned.value) - 1);
		return VB_REFUSED;
	}
	snprintf(planned.name, sizeof(planned.name), "%s", name);
	snprintf(planned.value, sizeof(planned.value), "%s", value);
	planned.delay = llround(delay_us * VB_US);
	if (call->option[ON])
		planned.edges = nth;
	else
		planned.due = board->now + planned.delay;
	board->planned[board->planned_count++] = planned;
	return VB_DONE;
}

static enum vb_outcome cancel(struct call *call)
{
	call->board->planned_count = 0;
	return VB_DONE;
}

static enum vb_outcome write_image(struct call *call, const struct vb_image *image,
				   const char *format)
{
	if (!strcmp(format, "png")) {
		vb_image_write_png(image, call->out);
	} else if (!strcmp(format, "pfm")) {
		vb_image_write_pfm(image, call->out);
	} else {
		fprintf(call->out, "the format is '%s'; it must be png or pfm", format);
		return VB_REFUSED;
	}
	return VB_DONE;
}

static bool parse_region(struct call *call, struct vb_region *region)
{
	const struct vb_datasheet *part = vb_board_dmd(call->board, call->head)->part;
	u32 width = part->columns << part->actuator, height = part->rows << part->actuator;
	const char *text = call->option[REGION];
	struct vb_region it = {};
	char more;

	if (text &&
	    (sscanf(text, "%u,%u,%u,%u%c", &it.x, &it.y, &it.width, &it.height, &more) != 4 ||
	     !it.width || (u64)it.x + it.width > width ||
	     !it.height || (u64)it.y + it.height > height)) {
		fprintf(call->out, "--region is '%s'; it must be X,Y,WIDTH,HEIGHT within %ux%u",
			text, width, height);
		return false;
	}
	*region = it;
	return true;
}

static enum vb_outcome begin_waveform(struct call *call)
{
	struct vb_unit *unit = &call->board->unit[call->head];
	struct vb_region region;

	if (unit->controller.fitted) {
		fputs("the pulses of a display controller are not modelled", call->out);
		return VB_REFUSED;
	}
	if (!parse_region(call, &region))
		return VB_REFUSED;
	vb_camera_record_waveform(call->camera, region);
	unit->capture_began = call->board->now;
	return VB_DONE;
}

static enum vb_outcome await_waveform(struct call *call)
{
	const struct vb_unit *unit = &call->board->unit[call->head];
	const struct vb_waveform *waveform = call->camera->waveform;

	if (!waveform) {
		fputs("no waveform was begun", call->out);
		return VB_REFUSED;
	}
	if (!vb_waveform_fits(waveform, call->out))
		return VB_REFUSED;
	if (vb_waveform_has_ended(waveform))
		return VB_DONE;
	if (unit->head.seq.playing || unit->head.seq.armed ||
	    call->board->now < unit->capture_began + DARK_FRAME_TICKS)
		return VB_AGAIN;
	fputs("there is no frame to record, since no program is playing", call->out);
	return VB_REFUSED;
}

static enum vb_outcome end_waveform(struct call *call)
{
	enum vb_outcome result = await_waveform(call);

	if (result == VB_DONE)
		vb_waveform_write(call->camera->waveform, call->out);
	return result;
}

static bool parse_speed(struct call *call, double *speed)
{
	return vb_world_number("--follow", call->option[FOLLOW], -FASTEST_EYE, FASTEST_EYE, speed,
			       call->out);
}

static enum vb_outcome end_following(struct call *call)
{
	enum vb_outcome result;
	struct vb_image *image;
	double speed;

	result = parse_speed(call, &speed) ? await_waveform(call) : VB_REFUSED;
	if (result != VB_DONE)
		return result;
	image = vb_waveform_follow(call->camera->waveform, speed);
	result = write_image(call, image, call->word[0]);
	vb_image_free(image);
	return result;
}

static enum vb_outcome begin_capture(struct call *call)
{
	double speed;

	if (call->option[FOLLOW])
		return parse_speed(call, &speed) ? begin_waveform(call) : VB_REFUSED;
	if (!parse_region(call, &call->camera->region))
		return VB_REFUSED;
	vb_camera_capture(call->camera);
	call->board->unit[call->head].capture_began = call->board->now;
	return VB_DONE;
}

/* A display controller is taken to show its input as it is. */
static void capture_video(struct call *call)
{
	const struct vb_unit *unit = &call->board->unit[call->head];
	const struct vb_dmd *dmd = unit->head.dmd;
	struct vb_camera *camera = call->camera;
	struct vb_region region = camera->region;
	bool shown = unit->controller.state == VB_CONTROLLER_READY &&
		     vb_controller_has_video(&unit->controller, dmd);

	if (!region.width) {
		region.width = shown ? unit->controller.width : camera->columns;
		region.height = shown ? unit->controller.height : camera->rows;
	}
	camera->captured = vb_image_new(region.width, region.height, VB_CHANNELS);
	camera->capture_wanted = false;
	if (shown)
		vb_lcdif_picture(&unit->lcdif, &call->board->bus, region,
				 dmd->steady_level / 65535.0, camera->captured);
}

/* A hold is the picture unless the program is about to move on by itself. */
static void capture_hold(const struct vb_unit *unit, struct vb_camera *camera)
{
	const struct vb_sequencer *seq = &unit->head.seq;
	struct vb_dmd *dmd = unit->head.dmd;
	struct vb_beam beam = {
		.colours = unit->head.control & VB_LIGHT ? seq->hold.gates : 0,
		.level = vb_head_level(&unit->head, seq->hold.level),
	};
	struct vb_flash flash = { .gates = beam.colours, .position = vb_dmd_position(dmd) };

	vb_emitter_shine(dmd, &beam);
	flash.level = beam.level;
	memcpy(flash.tint, beam.tint, sizeof(flash.tint));
	if (vb_optics_ungated(&dmd->optics)) {
		beam = vb_beam_now(dmd);
		flash.gates = beam.colours;
		flash.level = beam.level;
	}
	if (seq->waiting || (!seq->playing && !seq->armed) ||
	    dmd->now >= vb_max(seq->hold.since, unit->capture_began) + DARK_FRAME_TICKS)
		vb_camera_capture_still(camera, &dmd->mirrors, &flash);
}

/* With no program a gated light is dark, but any other leaves by idle or parked mirrors. */
static void capture_idle(struct vb_unit *unit, struct vb_camera *camera)
{
	const struct vb_dmd *dmd = unit->head.dmd;
	bool ungated = vb_optics_ungated(&dmd->optics);

	if (ungated && !camera->capture) {
		vb_camera_open(camera);
		unit->capture_began = dmd->now;
	}
	if (dmd->now < unit->capture_began + DARK_FRAME_TICKS)
		return;
	if (ungated)
		vb_camera_close(camera, dmd->now - unit->capture_began);
	else
		vb_camera_capture_dark(camera);
}

static enum vb_outcome end_capture(struct call *call)
{
	struct vb_unit *unit = &call->board->unit[call->head];
	struct vb_camera *camera = call->camera;

	if (call->option[FOLLOW])
		return end_following(call);
	if (camera->capture_wanted && unit->controller.fitted &&
	    call->board->now >= unit->capture_began + vb_controller_frame_ticks(&unit->controller))
		capture_video(call);
	if (camera->capture_wanted && unit->head.seq.hold.on)
		capture_hold(unit, camera);
	if (camera->capture_wanted && !unit->head.seq.playing && !unit->head.seq.armed)
		capture_idle(unit, camera);
	if (camera->capture_wanted)
		return VB_AGAIN;
	if (camera->captured)
		return write_image(call, camera->captured, call->word[0]);
	fputs("no capture was begun", call->out);
	return VB_REFUSED;
}

static void book_landing(struct call *call)
{
	struct vb_unit *unit = &call->board->unit[call->head];

	vb_landing_run(&unit->landing, &unit->controller, &unit->lcdif, &call->board->bus,
		       unit->head.dmd, true);
}

static enum vb_outcome begin_recording(struct call *call)
{
	struct vb_unit *unit = &call->board->unit[call->head];
	const char *what = call->word[0];
	double count;

	if (!vb_world_whole("the count", call->word[1], 0, 1e7, &count, call->out))
		return VB_REFUSED;
	if (!strcmp(what, "exposures") || !strcmp(what, "images")) {
		if (!parse_region(call, &call->camera->exposure_region))
			return VB_REFUSED;
		vb_camera_record_exposures(call->camera, count, !strcmp(what, "images"));
	} else if (!strcmp(what, "frames")) {
		vb_camera_record_frames(call->camera, count);
	} else if (!strcmp(what, "duty") && unit->controller.fitted) {
		vb_landing_record(&unit->landing, unit->head.dmd->part, count);
		book_landing(call);
	} else if (!strcmp(what, "duty")) {
		vb_camera_record_duty(call->camera, count);
	} else {
		fprintf(call->out, "cannot record '%s', only exposures, images, frames or duty",
			what);
		return VB_REFUSED;
	}
	return VB_DONE;
}

static enum vb_outcome exposures(struct call *call)
{
	vb_report_exposures(call->camera, call->out);
	return VB_DONE;
}

static enum vb_outcome frames(struct call *call)
{
	vb_report_frames(call->camera, call->out);
	return VB_DONE;
}

static enum vb_outcome exposure_image(struct call *call)
{
	const struct vb_camera *camera = call->camera;
	double index;

	if (!camera->exposure_film || !camera->exposure_count) {
		fputs("no image has been recorded", call->out);
		return VB_REFUSED;
	}
	if (!vb_world_whole("the exposure", call->word[0], 0, camera->exposure_count - 1, &index,
			    call->out))
		return VB_REFUSED;
	return write_image(call, camera->exposures[(u32)index].image, call->word[1]);
}

static enum vb_outcome duty_image(struct call *call)
{
	const struct vb_landing *landing = &call->board->unit[call->head].landing;
	struct vb_image *image;
	enum vb_outcome result;

	if (!call->camera->duty && !landing->shown) {
		fputs("the duty cycle is not being recorded", call->out);
		return VB_REFUSED;
	}
	book_landing(call);
	image = landing->shown ? vb_landing_develop(landing) :
				 vb_film_develop(call->camera->duty, 1);
	result = write_image(call, image, call->word[0]);
	vb_image_free(image);
	return result;
}

static const struct {
	const char *name;
	u32 words;
	enum vb_outcome (*run)(struct call *call);
} commands[] = {
	{ "report", 0, report },
	{ "take-violations", 0, take_violations },
	{ "settings", 0, list_settings },
	{ "set", 2, set },
	{ "cancel", 0, cancel },
	{ "begin-capture", 0, begin_capture },
	{ "end-capture", 1, end_capture },
	{ "begin-waveform", 0, begin_waveform },
	{ "end-waveform", 0, end_waveform },
	{ "record", 2, begin_recording },
	{ "exposures", 0, exposures },
	{ "frames", 0, frames },
	{ "exposure", 2, exposure_image },
	{ "duty", 1, duty_image },
};

/* Sorts the request into options and words, and returns how many words there are. */
static u32 split(struct call *call, const char *request, const char *end, const char **name)
{
	static const char * const options[OPTIONS] = {
		"--head", "--after-us", "--on", "--nth", "--region", "--follow",
	};
	const char **value = NULL;
	u32 count = 0;

	for (const char *word = request; word < end; word += strlen(word) + 1) {
		const char **option = NULL;

		for (int i = 0; i < OPTIONS; i++)
			option = strcmp(word, options[i]) ? option : &call->option[i];
		if (option)
			*option = "";
		else if (value)
			*value = word;
		else if (!*name)
			*name = word;
		else if (count < MOST_WORDS)
			call->word[count++] = word;
		value = option;
	}
	return count;
}

static enum vb_outcome dispatch(struct call *call, const char *request, size_t bytes)
{
	const char *name = NULL;
	u32 words = 0;
	double head;

	if (bytes && !request[bytes - 1])
		words = split(call, request, request + bytes, &name);
	if (!vb_world_whole("--head", call->option[HEAD] ?: "0", 0, call->board->heads - 1.0,
			    &head, call->out))
		return VB_REFUSED;
	call->head = head;
	call->camera = &vb_board_dmd(call->board, call->head)->camera;

	for (size_t i = 0; name && i < VB_COUNT(commands); i++) {
		if (strcmp(commands[i].name, name))
			continue;
		if (words == commands[i].words)
			return commands[i].run(call);
		fprintf(call->out, "'%s' takes %u arguments, not %u", name, commands[i].words,
			words);
		return VB_REFUSED;
	}
	fprintf(call->out, "there is no command '%s'", name ?: "");
	return VB_REFUSED;
}

enum vb_outcome vb_command(struct vb_board *board, const char *request, size_t request_bytes,
			   char **reply, size_t *reply_bytes)
{
	struct call call = { .board = board, .out = open_memstream(reply, reply_bytes) };
	enum vb_outcome result = dispatch(&call, request, request_bytes);

	fclose(call.out);
	vb_board_advance(board, board->now);
	return result;
}
