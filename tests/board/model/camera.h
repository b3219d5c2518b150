/* SPDX-License-Identifier: GPL-2.0-only */
/* Everything that watches a DMD. Each part costs nothing until it is asked for. */
#ifndef VB_CAMERA_H
#define VB_CAMERA_H

#include "actuator.h"
#include "waveform.h"

/* A stretch of light in which nothing changed */
struct vb_flash {
	u64 start, ticks;
	u64 resets;		/* how many came before it */
	u32 crc;		/* of the mirrors, in linear bit order */
	u16 level;
	u8 gates, position;
	s32 tint[VB_CHANNELS];	/* by how much each colour's own level is above @level */
};

static inline u16 vb_flash_level(const struct vb_flash *flash, u32 channel)
{
	return flash->level + flash->tint[channel];
}

/* Lengthens @last by @next, if that only carries it on. */
static inline bool vb_flash_extend(struct vb_flash *last, const struct vb_flash *next)
{
	if (last->start + last->ticks != next->start || last->resets != next->resets ||
	    last->gates != next->gates || last->level != next->level ||
	    last->position != next->position)
		return false;
	last->ticks += next->ticks;
	return true;
}

struct vb_pulse {
	u64 start, ticks;
};

/* The light and the trigger pulses between two marks */
struct vb_exposure {
	u64 end;
	bool marked;		/* else it was cut short */
	u32 flash_count, pulse_count;
	struct vb_flash *flashes;
	struct vb_pulse *pulses;
	struct vb_image *image;
};

/* One pass of a program */
struct vb_frame {
	u64 start, ticks, lit_ticks;
	struct vb_blur blur;
	u32 slots, planes;
	u64 first_slot, last_slot;	/* when they started */
	u64 min_gap, max_gap;		/* between its slots' starts */
	u32 crc;			/* as FRAME_CRC */
	bool switched, whole;
};

struct vb_camera {
	u32 columns, rows;

	bool capture_wanted;
	struct vb_region region;	/* that it is limited to */
	struct vb_film *capture;
	struct vb_image *captured;

	struct vb_waveform *waveform;
	bool waveform_running;		/* a frame has begun since it was asked for */

	u32 exposure_count, exposure_limit;
	struct vb_exposure *exposures, open;
	struct vb_region exposure_region;
	struct vb_film *exposure_film;

	u32 frame_count, frame_limit;
	struct vb_frame *frames;

	struct vb_film *duty;
};

void vb_camera_free(struct vb_camera *camera);

/* Asks for the light of the next whole frame, which then appears in @captured. */
void vb_camera_capture(struct vb_camera *camera);

/* Ends that with a black picture, for when no frame comes. */
void vb_camera_capture_dark(struct vb_camera *camera);

/* Or takes the mean of whatever light comes between these two, which are @ticks apart. */
void vb_camera_open(struct vb_camera *camera);
void vb_camera_close(struct vb_camera *camera, u64 ticks);

/* Ends it with a light that stands still. */
void vb_camera_capture_still(struct vb_camera *camera, const struct vb_plane *mirrors,
			     const struct vb_flash *flash);

/* Asks for the pulses of the next whole frame, in @waveform. */
void vb_camera_record_waveform(struct vb_camera *camera, struct vb_region region);

/* These forget what they had, and keep the next @limit. */
void vb_camera_record_exposures(struct vb_camera *camera, u32 limit, bool images);
void vb_camera_record_frames(struct vb_camera *camera, u32 limit);
void vb_camera_record_duty(struct vb_camera *camera, bool on);

/* From the DMD */
void vb_camera_light(struct vb_camera *camera, const struct vb_plane *mirrors,
		     const struct vb_flash *flash);
void vb_camera_release(struct vb_camera *camera, const u8 *memory, size_t bytes);

/* From whatever sequences it */
void vb_camera_frame_begins(struct vb_camera *camera);
void vb_camera_frame_ends(struct vb_camera *camera, const struct vb_frame *frame);
void vb_camera_exposure_ends(struct vb_camera *camera, u64 now, bool marked);
void vb_camera_pulse(struct vb_camera *camera, u64 now, u64 ticks);
/* The pulse that began last ends before its time. */
void vb_camera_pulse_cut(struct vb_camera *camera, u64 now);

#endif
