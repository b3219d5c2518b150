// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl show: a picture as video. */
#include <drm_fourcc.h>

#include "commands.h"
#include "projector.h"

static bool draw_first_page(const struct image *image, void *canvas)
{
	fit_image(image, canvas);
	return false;
}

int command_show(int count, char **operands)
{
	struct mode_request request = mode_from_option();
	struct canvas canvas;
	struct image_sink sink = { .take = draw_first_page, .context = &canvas };
	const drmModeModeInfo *mode;
	struct projector projector;

	/* A mistyped name is the likelier fault, so it is reported before a missing DMD. */
	image_count_pages(operands[0]);
	projector_open(&projector);
	mode = mode_choose(projector.display.connector, &request);

	canvas = (struct canvas) { .width = mode->hdisplay, .height = mode->vdisplay };
	projector.scene.mode = mode;
	projector.scene.framebuffer = display_add_buffer(&projector.display, DRM_FORMAT_XRGB8888,
							 32, 1, &canvas);
	image_read(operands[0], &sink);

	projector_start(&projector);
	say("Showing %s on %s (%s) at %ux%u@%.5g", operands[0], projector.display.head->connector,
	    projector.display.caps.part, canvas.width, canvas.height, mode_hz(mode));
	while (projector_wait(&projector, -1))
		;
	return projector_stop(&projector);
}
