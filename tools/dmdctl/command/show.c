// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl show: a picture or a test card as video. */
#include <errno.h>

#include "prepare/card.h"
#include "projector.h"
#include "report/why.h"

#define MAX_CARDS	32
/* For a receiver to find the signal, and for the light to follow the controller's start */
#define LIGHT_GRACE_NS	(3 * NS_PER_S)
#define LIGHT_POLL_NS	(NS_PER_S / 50)

/* NULL without --card */
static const struct card *option_card(void)
{
	const char *names[MAX_CARDS + 1] = {};
	int index;

	for (unsigned int i = 0; i < MAX_CARDS; i++)
		names[i] = card_name(i);
	index = option_choice(OPT_CARD, names, -1);
	return index < 0 ? NULL : card_get(index);
}

/* DMD_VIDEO_*, or 0 for the board's default */
static u32 option_signal(void)
{
	static const char *const names[] = { "none", "pulse", "stereo", NULL };
	static const u32 flags[] = { DMD_VIDEO_NO_SIGNAL, DMD_VIDEO_PULSE, DMD_VIDEO_STEREO };
	int index = option_choice(OPT_FRAME_SIGNAL, names, -1);

	return index < 0 ? 0 : flags[index];
}

/* With pixel shift the pixels overlap, and a card's finest lines would be lost. */
static void prefer_array_size(const struct dmd *dmd, struct dmd_mode *mode)
{
	struct dmd_mode found;
	struct dmd_info info;

	dmd_get_info(dmd, &info);
	if (!dmd_find_mode(dmd, info.columns, info.rows, 1e9 / mode->frame_ns, &found) ||
	    !dmd_find_mode(dmd, info.columns, info.rows, 0, &found))
		*mode = found;
}

static bool draw_first_pair(const struct image *image, void *canvas)
{
	fit_pair(image, canvas);
	return false;
}

static bool draw_first_page(const struct image *image, void *canvas)
{
	fit_image(image, canvas);
	return false;
}

/* Draws @card or, if that is NULL, the picture in the file @path. */
static void draw(struct dmd_set *frame, const struct dmd_mode *mode, const struct card *card,
		 const char *path)
{
	struct canvas canvas = { .width = mode->width, .height = mode->height };
	struct image_sink sink = { .take = draw_first_page, .context = &canvas, .inexact = true };
	bool pair = mode->flags & DMD_MODE_PAIR;
	void *pixels;

	must(dmd_set_image(frame, 0, &pixels, &canvas.pitch));
	canvas.pixels = pixels;
	if (!card) {
		if (pair)
			sink.take = draw_first_pair;
		image_read_page(path, 0, &sink);
		return;
	}

	for (unsigned int eye = 0; eye <= pair; eye++) {
		struct canvas to = pair ? canvas_half(&canvas, eye) : canvas;

		card_draw(card, &to);
	}
}

/* A controller has to start, a wheel to lock, and a lamp to strike. */
static bool has_slow_light(const struct projector *projector)
{
	struct dmd_info info;

	dmd_get_info(projector->dmd, &info);
	return has_controller(projector->head) ||
	       info.source & (DMD_SOURCE_WHEEL | DMD_SOURCE_UNGATED);
}

/*
 * The light may take many seconds to come, which must not count for --for or --run.
 * Returns 0 to go on, even in the dark, or else an error for projector_stop().
 */
static int wait_for_light(struct projector *projector)
{
	u64 deadline_ns = dmd_now(projector->dmd) + LIGHT_GRACE_NS;
	struct dmd_status status;
	int error;

	do {
		error = dmd_wait(projector->dmd, 0);
		if (error == -ETIMEDOUT)
			error = dmd_get_status(projector->dmd, &status);
		if (error)
			return error;
		if (!strcmp(status.state, "starting"))
			deadline_ns = dmd_now(projector->dmd) + LIGHT_GRACE_NS;
		if (!strcmp(status.state, "lit") || dmd_now(projector->dmd) > deadline_ns)
			return 0;
	} while (projector_wait(projector, -1, LIGHT_POLL_NS));
	return -EINTR;
}

/* What a card is judged by would be wrong in less than full light. */
static void warn_if_dim(const struct dmd_device *head)
{
	struct why why = find_why(head);

	if (strcmp(why.reason, "none"))
		warnx("%s", why.sentence);
}

static void announce(const struct projector *projector, const struct dmd_mode *mode,
		     const struct card *card, const char *path)
{
	const char *part = projector->head->part;
	struct dmd_info info;

	dmd_get_info(projector->dmd, &info);
	say("Showing %s%s on %s (%s) at %ux%u@%.5g", card ? "the card " : "",
	    card ? option_text(OPT_CARD) : path, info.device.connector, part, mode->width,
	    mode->height, 1e9 / mode->frame_ns);
	if (card && card_acceptance(card, part))
		say("The %s's datasheet accepts %s", part, card_acceptance(card, part));
}

int command_show(int count, char **operands)
{
	const struct card *card = option_card();
	struct balance_request balance = option_balance();
	struct mode_request request = option_mode();
	const char *picture = option_picture_mode();
	u32 flags = option_flips() | option_signal();
	struct projector projector;
	struct dmd_set *frame;
	struct dmd_mode mode;
	int error;

	if (count == !!card)
		die_usage(card ? "give FILE or --card, not both" : "show needs FILE or --card");
	/* A mistyped name is the likelier fault, so it is reported before a missing DMD. */
	if (!card && image_count_pages(operands[0]) > 1)
		leave_out(operands[0], "every image but the first", "as show takes one; see play");
	projector_open(&projector, true);
	must(dmd_find_mode(projector.dmd, request.width, request.height, request.hz, &mode));
	if (card && !request.width)
		prefer_array_size(projector.dmd, &mode);
	if (picture)
		must(dmd_use_picture_mode(projector.dmd, picture));
	use_balance(projector.dmd, balance);
	must(dmd_video_new(projector.dmd, &mode, &frame));
	draw(frame, &mode, card, operands[0]);

	projector_arm(&projector);
	error = dmd_video_show(frame, flags);
	if (!error && has_slow_light(&projector))
		error = wait_for_light(&projector);
	if (error)
		return projector_stop(&projector, error, NULL, NULL);
	if (card || has_slow_light(&projector))
		warn_if_dim(projector.head);
	projector.endless = true;
	projector_begin(&projector);
	announce(&projector, &mode, card, operands[0]);
	do
		error = dmd_wait(projector.dmd, 0);
	while (error == -ETIMEDOUT &&
	       projector_wait(&projector, dmd_get_fd(projector.dmd), WAKE_NS));
	return projector_stop(&projector, error, NULL, NULL);
}
