// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "landing.h"

/* A flip is seen at once. Drawing into the buffer on show is seen within this time. */
#define LOOK_TICKS	(2 * VB_TICK_HZ)

void vb_landing_init(struct vb_landing *landing)
{
	*landing = (struct vb_landing){ .red_share = 0.3, .green_share = 0.5 };
}

void vb_landing_record(struct vb_landing *landing, const struct vb_datasheet *part, bool on)
{
	vb_image_free(landing->shown);
	free(landing->on_ticks);
	*landing = (struct vb_landing){
		.red_share = landing->red_share, .green_share = landing->green_share,
	};
	if (!on)
		return;
	landing->shown = vb_image_new(part->columns, part->rows, 1);
	landing->on_ticks = vb_zalloc(sizeof(double) * part->columns * part->rows);
}

/* With pixel shift, a frame is four pictures in turn, each of every other column and row. */
static void look(struct vb_landing *landing, const struct vb_controller *controller,
		 const struct vb_lcdif *lcdif, const struct vb_bus *bus)
{
	struct vb_image *shown = landing->shown;
	u32 steps = controller->width / shown->width;
	struct vb_image *light = vb_image_new(controller->width, controller->height, VB_CHANNELS);
	const double segments[VB_CHANNELS] = {
		landing->red_share, landing->green_share,
		1 - landing->red_share - landing->green_share,
	};

	vb_lcdif_picture(lcdif, bus, (struct vb_region){}, 1.0 / (steps * steps), light);
	for (u32 y = 0; y < light->height; y++) {
		const float *pixel = light->pixels + y * light->width * VB_CHANNELS;
		float *mirrors = shown->pixels + y / steps * shown->width;

		for (u32 x = 0; x < light->width; x++) {
			for (int channel = 0; channel < VB_CHANNELS; channel++)
				mirrors[x / steps] += segments[channel] * *pixel++;
		}
	}
	vb_image_free(light);
}

void vb_landing_run(struct vb_landing *landing, const struct vb_controller *controller,
		    const struct vb_lcdif *lcdif, const struct vb_bus *bus,
		    const struct vb_dmd *dmd, bool now)
{
	bool running = controller->state == VB_CONTROLLER_READY;
	bool has_video = running && vb_controller_has_video(controller, dmd);
	u64 ticks = dmd->now - landing->since;
	size_t mirrors;

	if (!landing->shown ||
	    (!now && ticks < LOOK_TICKS && running == landing->running &&
	     has_video == landing->has_video && vb_lcdif_buffer(lcdif) == landing->buffer))
		return;

	mirrors = (size_t)landing->shown->width * landing->shown->height;
	if (landing->running) {
		for (size_t i = 0; i < mirrors; i++)
			landing->on_ticks[i] += (double)landing->shown->pixels[i] * ticks;
		landing->ticks += ticks;
	}

	landing->since = dmd->now;
	landing->running = running;
	landing->has_video = has_video;
	landing->buffer = vb_lcdif_buffer(lcdif);
	/* With no video the mirrors are taken to show black. */
	memset(landing->shown->pixels, 0, mirrors * sizeof(float));
	if (has_video)
		look(landing, controller, lcdif, bus);
}

struct vb_image *vb_landing_develop(const struct vb_landing *landing)
{
	struct vb_image *image = vb_image_new(landing->shown->width, landing->shown->height, 1);

	for (size_t i = 0; landing->ticks && i < (size_t)image->width * image->height; i++)
		image->pixels[i] = landing->on_ticks[i] / landing->ticks;
	return image;
}
