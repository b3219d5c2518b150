/* SPDX-License-Identifier: GPL-2.0-only */
/* Every pulse of one frame, with the mirrors that it lit: the light as it varies in time. */
#ifndef VB_WAVEFORM_H
#define VB_WAVEFORM_H

#include "film.h"

struct vb_flash;
struct vb_waveform;

struct vb_waveform *vb_waveform_new(u32 columns, u32 rows, struct vb_region region);
void vb_waveform_free(struct vb_waveform *waveform);

/* Forgets all pulses. */
void vb_waveform_restart(struct vb_waveform *waveform);
void vb_waveform_add(struct vb_waveform *waveform, const struct vb_plane *mirrors,
		     const struct vb_flash *flash);

/* The pulses are those of a whole frame, from @start for @ticks. */
void vb_waveform_end(struct vb_waveform *waveform, u64 start, u64 ticks);
bool vb_waveform_has_ended(const struct vb_waveform *waveform);

/* Whether all pulses had room. If not, it says so to @why. */
bool vb_waveform_fits(const struct vb_waveform *waveform, FILE *why);

/* In both, pixels are those of vb_film_develop(). */
void vb_waveform_write(const struct vb_waveform *waveform, FILE *out);

/* What an eye sees that moves @speed pixels to the right during the frame. */
struct vb_image *vb_waveform_follow(const struct vb_waveform *waveform, double speed);

#endif
