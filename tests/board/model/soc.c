// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>

#include "soc.h"

/* Each register has four addresses. */
enum { CTRL, CTRL1, TRANSFER_COUNT = 3, CURRENT_BUFFER, NEXT_BUFFER, VDCTRL0 = 7 };
enum { PLAIN, SET, CLEAR, TOGGLE };

#define CTRL_RUN		VB_BIT(0)
#define CTRL_WORD_LENGTH	0x300		/* 0 is RGB565; the rest is XRGB8888 here */
#define CTRL_DOT_CLOCK		VB_BIT(17)
#define CTRL1_FRAME_DONE	VB_BIT(9)
#define CTRL1_FRAME_DONE_IRQ	VB_BIT(13)
#define VDCTRL0_ENABLE_HIGH	VB_BIT(24)
#define VDCTRL0_DRIVE_RISING	VB_BIT(25)	/* for a receiver that samples on the fall */
#define VDCTRL0_HSYNC_HIGH	VB_BIT(26)
#define VDCTRL0_VSYNC_HIGH	VB_BIT(27)

enum { PWM_CONTROL = 0x00, PWM_SAMPLE = 0x0c, PWM_PERIOD = 0x10 };

#define PWM_ENABLE		VB_BIT(0)
#define PWM_RESET		VB_BIT(3)
#define PWM_INVERTED		VB_BIT(18)
#define PWM_DISCONNECTED	VB_BIT(19)

u32 vb_lcdif_read(const struct vb_lcdif *lcdif, u32 offset)
{
	return offset / 16 < VB_COUNT(lcdif->registers) ? lcdif->registers[offset / 16] : 0;
}

void vb_lcdif_write(struct vb_lcdif *lcdif, u32 offset, u32 value)
{
	u32 old = vb_lcdif_read(lcdif, offset);
	const u32 results[] = {
		[PLAIN] = value, [SET] = old | value, [CLEAR] = old & ~value,
		[TOGGLE] = old ^ value,
	};

	if (offset / 16 < VB_COUNT(lcdif->registers))
		lcdif->registers[offset / 16] = results[offset / 4 % 4];
	if (!(lcdif->registers[CTRL] & CTRL_DOT_CLOCK))
		lcdif->registers[CTRL] &= ~CTRL_RUN;
}

void vb_lcdif_preset(struct vb_lcdif *lcdif, u32 width, u32 height)
{
	lcdif->registers[CTRL] = CTRL_RUN | CTRL_DOT_CLOCK | CTRL_WORD_LENGTH;
	lcdif->registers[TRANSFER_COUNT] = height << 16 | width;
}

void vb_lcdif_run(struct vb_lcdif *lcdif, u64 now, u64 frame_ticks)
{
	if (!(lcdif->registers[CTRL] & CTRL_RUN)) {
		lcdif->frame_ends = 0;
	} else if (!lcdif->frame_ends) {
		lcdif->frame_ends = now + frame_ticks;
	} else if (now >= lcdif->frame_ends) {
		u64 frames = (now - lcdif->frame_ends) / frame_ticks + 1;

		lcdif->frames += frames;
		lcdif->frame_ends += frames * frame_ticks;
		lcdif->registers[CURRENT_BUFFER] = lcdif->registers[NEXT_BUFFER];
		lcdif->registers[CTRL1] |= CTRL1_FRAME_DONE;
	}
}

u64 vb_lcdif_next_irq(const struct vb_lcdif *lcdif)
{
	return lcdif->frame_ends && lcdif->registers[CTRL1] & CTRL1_FRAME_DONE_IRQ ?
	       lcdif->frame_ends : VB_NEVER;
}

bool vb_lcdif_irq(const struct vb_lcdif *lcdif)
{
	return lcdif->registers[CTRL1] & CTRL1_FRAME_DONE &&
	       lcdif->registers[CTRL1] & CTRL1_FRAME_DONE_IRQ;
}

u32 vb_lcdif_width(const struct vb_lcdif *lcdif)
{
	return lcdif->frame_ends ? lcdif->registers[TRANSFER_COUNT] & 0xffff : 0;
}

u32 vb_lcdif_height(const struct vb_lcdif *lcdif)
{
	return lcdif->frame_ends ? lcdif->registers[TRANSFER_COUNT] >> 16 : 0;
}

void vb_lcdif_report_signals(const struct vb_lcdif *lcdif, FILE *out)
{
	u32 bits = lcdif->registers[VDCTRL0];

	fprintf(out,
		"  \"active\": {\"hsync\": %d, \"vsync\": %d, \"de\": %d, \"pixelclk\": %d},\n",
		!!(bits & VDCTRL0_HSYNC_HIGH), !!(bits & VDCTRL0_VSYNC_HIGH),
		!!(bits & VDCTRL0_ENABLE_HIGH), !!(bits & VDCTRL0_DRIVE_RISING));
}

u32 vb_lcdif_buffer(const struct vb_lcdif *lcdif)
{
	return lcdif->registers[CURRENT_BUFFER];
}

/* @channel of the pixel at @bytes, in eight bits */
static u8 component(const u8 *bytes, u32 depth, int channel)
{
	static const u8 shift[VB_CHANNELS] = { 11, 5, 0 }, full[VB_CHANNELS] = { 31, 63, 31 };

	if (depth == 4)
		return bytes[2 - channel];
	return ((bytes[1] << 8 | bytes[0]) >> shift[channel] & full[channel]) * 255 / full[channel];
}

void vb_lcdif_picture(const struct vb_lcdif *lcdif, const struct vb_bus *bus,
		      struct vb_region region, double scale, struct vb_image *image)
{
	u32 depth = lcdif->registers[CTRL] & CTRL_WORD_LENGTH ? 4 : 2;
	u32 width = vb_lcdif_width(lcdif), height = vb_lcdif_height(lcdif);
	u8 *row = vb_zalloc(width * depth + 1);
	float light[256];

	for (int i = 0; i < 256; i++)
		light[i] = scale * (i <= 10 ? i / 255.0 / 12.92 :
					      pow((i / 255.0 + 0.055) / 1.055, 2.4));

	for (u32 y = 0; y < image->height && region.y + y < height; y++) {
		u64 address = lcdif->registers[CURRENT_BUFFER] +
			      (u64)(region.y + y) * width * depth;
		float *out = image->pixels + y * image->width * VB_CHANNELS;

		if (!bus->access || !bus->access(address, row, width * depth, false))
			break;
		for (u32 x = region.x; x < region.x + image->width && x < width; x++) {
			for (int channel = 0; channel < VB_CHANNELS; channel++)
				*out++ = light[component(row + x * depth, depth, channel)];
		}
	}
	free(row);
}

u32 vb_pwm_read(const struct vb_pwm *pwm, u32 offset)
{
	if (offset == PWM_CONTROL)
		return pwm->control;
	if (offset == PWM_SAMPLE)
		return pwm->sample;
	return offset == PWM_PERIOD ? pwm->period : 0;
}

/* A new sample counts at once, so the FIFO is always empty. */
void vb_pwm_write(struct vb_pwm *pwm, u32 offset, u32 value)
{
	if (offset == PWM_CONTROL && value & PWM_RESET)
		*pwm = (struct vb_pwm){ .period = 0xfffe };
	else if (offset == PWM_CONTROL)
		pwm->control = value;
	else if (offset == PWM_SAMPLE)
		pwm->sample = value & 0xffff;
	else if (offset == PWM_PERIOD)
		pwm->period = value & 0xffff;
}

/* At 10 kHz, which is not the rate of any example board */
void vb_pwm_preset(struct vb_pwm *pwm, u16 level)
{
	const u32 clocks = 2400;

	*pwm = (struct vb_pwm){
		.control = PWM_ENABLE, .sample = clocks * level / 0xffff, .period = clocks - 2,
	};
}

u16 vb_pwm_level(const struct vb_pwm *pwm)
{
	u16 level = vb_min(0xffffULL * pwm->sample / (vb_min(pwm->period, 0xfffe) + 2), 0xffff);

	if (!(pwm->control & PWM_ENABLE) || pwm->control & PWM_DISCONNECTED)
		return 0;
	return pwm->control & PWM_INVERTED ? 0xffff - level : level;
}
