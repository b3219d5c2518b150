/* SPDX-License-Identifier: GPL-2.0-only */
/* An SoC's own display output and PWM: as much of i.MX's as mxsfb and pwm-imx27 use. */
#ifndef VB_SOC_H
#define VB_SOC_H

#include "dma.h"
#include "film.h"

/* The pixel clock is not the LCDIF's own, so whoever runs it says how long a frame is. */
struct vb_lcdif {
	u32 registers[0x20];
	u64 frame_ends;		/* 0 while it is stopped */
	u64 frames;
};

struct vb_pwm {
	u32 control, sample, period;
};

u32 vb_lcdif_read(const struct vb_lcdif *lcdif, u32 offset);
void vb_lcdif_write(struct vb_lcdif *lcdif, u32 offset, u32 value);
bool vb_lcdif_irq(const struct vb_lcdif *lcdif);

/* Starts it, as a boot loader would. */
void vb_lcdif_preset(struct vb_lcdif *lcdif, u32 width, u32 height);

/* Due after each write, and before the LCDIF is looked at. */
void vb_lcdif_run(struct vb_lcdif *lcdif, u64 now, u64 frame_ticks);
u64 vb_lcdif_next_irq(const struct vb_lcdif *lcdif);

/* Of the video that it sends; 0 while it is stopped. */
u32 vb_lcdif_width(const struct vb_lcdif *lcdif);
u32 vb_lcdif_height(const struct vb_lcdif *lcdif);

/* The polarities of its pins, as a member of a JSON object */
void vb_lcdif_report_signals(const struct vb_lcdif *lcdif, FILE *out);

/* The address of the frame that it sends */
u32 vb_lcdif_buffer(const struct vb_lcdif *lcdif);

/* Puts @region of the frame in @image, as linear light times @scale. The video is sRGB. */
void vb_lcdif_picture(const struct vb_lcdif *lcdif, const struct vb_bus *bus,
		      struct vb_region region, double scale, struct vb_image *image);

u32 vb_pwm_read(const struct vb_pwm *pwm, u32 offset);
void vb_pwm_write(struct vb_pwm *pwm, u32 offset, u32 value);
void vb_pwm_preset(struct vb_pwm *pwm, u16 level);

/* The share of time that its output is high, of 0xffff. */
u16 vb_pwm_level(const struct vb_pwm *pwm);

#endif
