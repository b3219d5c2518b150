// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "camera.h"

static void renew(const struct vb_camera *camera, struct vb_film **film, bool wanted)
{
	struct vb_region region = film == &camera->capture ? camera->region : (struct vb_region){};

	if (film == &camera->exposure_film)
		region = camera->exposure_region;
	vb_film_free(*film);
	*film = wanted ? vb_film_new(camera->columns, camera->rows, region) : NULL;
}

void vb_camera_capture(struct vb_camera *camera)
{
	renew(camera, &camera->capture, false);
	vb_image_free(camera->captured);
	camera->captured = NULL;
	camera->capture_wanted = true;
}

static void develop(struct vb_camera *camera)
{
	camera->captured = vb_film_develop(camera->capture, VB_CHANNELS);
	camera->capture_wanted = false;
	renew(camera, &camera->capture, false);
}

void vb_camera_capture_dark(struct vb_camera *camera)
{
	renew(camera, &camera->capture, true);
	develop(camera);
}

void vb_camera_open(struct vb_camera *camera)
{
	renew(camera, &camera->capture, true);
}

void vb_camera_close(struct vb_camera *camera, u64 ticks)
{
	vb_film_set_time(camera->capture, ticks);
	develop(camera);
}

static void expose(struct vb_film *film, const struct vb_plane *mirrors,
		   const struct vb_flash *flash, u64 ticks)
{
	for (u32 channel = 0; channel < VB_CHANNELS; channel++)
		vb_film_expose(film, mirrors, flash->gates & VB_BIT(channel),
			       vb_flash_level(flash, channel), flash->position, ticks);
}

void vb_camera_capture_still(struct vb_camera *camera, const struct vb_plane *mirrors,
			     const struct vb_flash *flash)
{
	renew(camera, &camera->capture, true);
	expose(camera->capture, mirrors, flash, 1);
	develop(camera);
}

void vb_camera_record_waveform(struct vb_camera *camera, struct vb_region region)
{
	vb_waveform_free(camera->waveform);
	camera->waveform = vb_waveform_new(camera->columns, camera->rows, region);
	camera->waveform_running = false;
}

static void free_exposure(struct vb_exposure *exposure)
{
	free(exposure->flashes);
	free(exposure->pulses);
	vb_image_free(exposure->image);
	*exposure = (struct vb_exposure){};
}

void vb_camera_record_exposures(struct vb_camera *camera, u32 limit, bool images)
{
	while (camera->exposure_count)
		free_exposure(&camera->exposures[--camera->exposure_count]);
	free_exposure(&camera->open);
	camera->exposure_limit = limit;
	renew(camera, &camera->exposure_film, images);
}

void vb_camera_record_frames(struct vb_camera *camera, u32 limit)
{
	camera->frame_count = 0;
	camera->frame_limit = limit;
}

void vb_camera_record_duty(struct vb_camera *camera, bool on)
{
	renew(camera, &camera->duty, on);
}

void vb_camera_free(struct vb_camera *camera)
{
	vb_camera_record_exposures(camera, 0, false);
	vb_film_free(camera->duty);
	vb_film_free(camera->capture);
	vb_image_free(camera->captured);
	vb_waveform_free(camera->waveform);
	free(camera->exposures);
	free(camera->frames);
}

static void note_flash(struct vb_exposure *open, const struct vb_plane *mirrors,
		       const struct vb_flash *flash)
{
	if (open->flash_count && vb_flash_extend(&open->flashes[open->flash_count - 1], flash))
		return;
	open->flashes = vb_grow(open->flashes, open->flash_count, sizeof(*flash));
	open->flashes[open->flash_count] = *flash;
	open->flashes[open->flash_count++].crc = vb_plane_crc(mirrors);
}

void vb_camera_light(struct vb_camera *camera, const struct vb_plane *mirrors,
		     const struct vb_flash *flash)
{
	struct vb_film *films[] = { camera->capture, NULL };

	if (camera->waveform_running)
		vb_waveform_add(camera->waveform, mirrors, flash);
	if (camera->exposure_count < camera->exposure_limit) {
		note_flash(&camera->open, mirrors, flash);
		films[1] = camera->exposure_film;
	}
	for (size_t i = 0; i < VB_COUNT(films); i++) {
		if (films[i])
			expose(films[i], mirrors, flash, flash->ticks);
	}
}

void vb_camera_release(struct vb_camera *camera, const u8 *memory, size_t bytes)
{
	vb_film_release(camera->capture, memory, bytes);
	vb_film_release(camera->exposure_film, memory, bytes);
	vb_film_release(camera->duty, memory, bytes);
}

void vb_camera_frame_begins(struct vb_camera *camera)
{
	if (camera->capture_wanted)
		renew(camera, &camera->capture, true);
	camera->waveform_running = camera->waveform && !vb_waveform_has_ended(camera->waveform);
	if (camera->waveform_running)
		vb_waveform_restart(camera->waveform);
}

void vb_camera_frame_ends(struct vb_camera *camera, const struct vb_frame *frame)
{
	if (camera->capture && frame->whole)
		develop(camera);
	renew(camera, &camera->capture, false);

	if (camera->waveform_running && frame->whole)
		vb_waveform_end(camera->waveform, frame->start, frame->ticks);
	camera->waveform_running = false;

	if (camera->frame_count < camera->frame_limit) {
		camera->frames = vb_grow(camera->frames, camera->frame_count, sizeof(*frame));
		camera->frames[camera->frame_count++] = *frame;
	}
}

void vb_camera_exposure_ends(struct vb_camera *camera, u64 now, bool marked)
{
	struct vb_exposure *open = &camera->open;
	struct vb_pulse late = {};

	if (camera->exposure_count == camera->exposure_limit ||
	    !(marked || open->flash_count || open->pulse_count))
		return;
	/* Light that the mirrors end outlasts its mark, and the next pulse may have begun. */
	if (open->pulse_count && open->pulses[open->pulse_count - 1].start >= now)
		late = open->pulses[open->pulse_count - 1];
	open->pulse_count -= !!late.ticks;
	open->end = now;
	open->marked = marked;
	if (camera->exposure_film) {
		open->image = vb_film_develop(camera->exposure_film, VB_CHANNELS);
		renew(camera, &camera->exposure_film, true);
	}
	camera->exposures = vb_grow(camera->exposures, camera->exposure_count, sizeof(*open));
	camera->exposures[camera->exposure_count++] = *open;
	*open = (struct vb_exposure){};
	if (late.ticks)
		vb_camera_pulse(camera, late.start, late.ticks);
}

void vb_camera_pulse(struct vb_camera *camera, u64 now, u64 ticks)
{
	struct vb_exposure *open = &camera->open;

	if (camera->exposure_count == camera->exposure_limit)
		return;
	open->pulses = vb_grow(open->pulses, open->pulse_count, sizeof(*open->pulses));
	open->pulses[open->pulse_count++] = (struct vb_pulse){ now, ticks };
}

void vb_camera_pulse_cut(struct vb_camera *camera, u64 now)
{
	struct vb_exposure *exposure = &camera->open;
	struct vb_pulse *pulse;

	for (u32 i = camera->exposure_count; i && !exposure->pulse_count;)
		exposure = &camera->exposures[--i];
	if (!exposure->pulse_count)
		return;
	pulse = &exposure->pulses[exposure->pulse_count - 1];
	pulse->ticks = vb_min(pulse->ticks, now - pulse->start);
}
