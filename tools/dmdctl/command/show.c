// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl show: a picture as video. */
#include <errno.h>

#include "projector.h"

static bool draw_first_page(const struct image *image, void *canvas)
{
	fit_image(image, canvas);
	return false;
}

int command_show(int count, char **operands)
{
	struct mode_request request = option_mode();
	struct canvas canvas;
	struct image_sink sink = { .take = draw_first_page, .context = &canvas, .inexact = true };
	u32 flips = option_flips();
	struct projector projector;
	struct dmd_set *frame;
	struct dmd_mode mode;
	void *pixels;
	int error;

	/* A mistyped name is the likelier fault, so it is reported before a missing DMD. */
	if (image_count_pages(operands[0]) > 1)
		leave_out(operands[0], "every image but the first", "as show takes one; see play");
	projector_open(&projector);
	must(dmd_find_mode(projector.dmd, request.width, request.height, request.hz, &mode));
	must(dmd_video_new(projector.dmd, &mode, &frame));
	must(dmd_set_image(frame, 0, &pixels, &canvas.pitch));
	canvas = (struct canvas) { pixels, canvas.pitch, mode.width, mode.height };
	image_read_page(operands[0], 0, &sink);

	projector_arm(&projector);
	error = dmd_video_show(frame, flips);
	if (error)
		return projector_stop(&projector, error, NULL, NULL);
	projector_begin(&projector);
	say("Showing %s on %s (%s) at %ux%u@%.5g", operands[0], projector.head->connector,
	    projector.head->part, mode.width, mode.height, 1e9 / mode.frame_ns);
	do
		error = dmd_wait(projector.dmd, 0);
	while (error == -ETIMEDOUT &&
	       projector_wait(&projector, dmd_get_fd(projector.dmd), WAKE_NS));
	return projector_stop(&projector, error, NULL, NULL);
}
