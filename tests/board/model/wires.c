// SPDX-License-Identifier: GPL-2.0-only
/* The CPU's GPIO lines and devices, and where each goes on a head's wiring. */
#include "board.h"

/* The lines of a controller board that differ */
enum { LINE_ENABLE = 1, LINE_LIGHT_ENABLE, LINE_LIGHT_WATCHDOG, LINE_READY = 5 };

#define OUTPUTS		(VB_PIN_RESET_OEZ + 1)

static void drive(struct vb_unit *unit, u32 line, bool high)
{
	struct vb_controller *controller = &unit->controller;
	struct vb_dmd *dmd = unit->head.dmd;

	if (line == VB_PIN_LOGIC || unit->wiring == VB_SWITCHED)
		vb_dmd_set_pin(dmd, line, high);
	else if (controller->fitted && line == LINE_ENABLE)
		controller->enable = high;
	else if (controller->fitted && line == LINE_LIGHT_ENABLE)
		controller->light_enable = high;
	else if (controller->fitted && line == LINE_LIGHT_WATCHDOG)
		controller->fed_until = dmd->now + controller->watchdog_ticks;
}

static void drive_light(struct vb_unit *unit, u32 line, bool high)
{
	struct vb_dmd *dmd = unit->head.dmd;

	if (line == VB_LINE_SOURCE)
		dmd->optics.enable = high;
	if (line == VB_LINE_SHUTTER)
		dmd->optics.open = high;
	if (line == VB_LINE_LAMP_FAN)
		dmd->lamp.fan = high;
}

/* An output is high if the CPU's bank or the expander drives it so. */
static u32 outputs(const struct vb_unit *unit)
{
	return (unit->lines | unit->lines >> VB_LINE_EXPANDER) & (VB_BIT(OUTPUTS) - 1);
}

void vb_board_gpio(struct vb_board *board, u32 head, u32 line, bool high)
{
	struct vb_unit *unit = &board->unit[head];
	u32 before = outputs(unit);

	if (line >= VB_LINE_EXPANDER + OUTPUTS && !(VB_LIGHT_OUTPUTS & VB_BIT(line)))
		return;
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_GPIO, .head = head, .address = line, .value = high,
	}, NULL);
	unit->lines = (unit->lines & ~VB_BIT(line)) | high << line;
	if (outputs(unit) != before)
		drive(unit, line % VB_LINE_EXPANDER, high);
	if (VB_LIGHT_OUTPUTS & VB_BIT(line))
		drive_light(unit, line, high);
	if (line == VB_LINE_FAN)
		unit->head.dmd->heat.fan_boost = high;
	vb_board_settle(board, head);
}

static bool power_good(const struct vb_unit *unit)
{
	const struct vb_rails *rails = &unit->head.dmd->rails;
	int last = unit->controller.fitted ? VB_LOGIC : VB_VRESET;

	for (int id = VB_LOGIC; id <= last && !unit->good_when_off; id++) {
		if (!rails->rail[id].good)
			return false;
	}
	return vb_rails_good(rails) && !vb_chipset_rising(&unit->head.chipset) && !unit->power_bad;
}

u32 vb_board_inputs(const struct vb_board *board, u32 head)
{
	const struct vb_unit *unit = &board->unit[head];
	const struct vb_rail *rail = unit->head.dmd->rails.rail;
	bool good = power_good(unit);
	u32 lines;

	for (u32 i = 0; unit->shares_good && i < board->heads; i++)
		good &= !board->unit[i].shares_good || power_good(&board->unit[i]);
	lines = good << VB_LINE_POWER_GOOD | unit->head.power_fail << VB_LINE_POWER_FAIL |
		(unit->controller.state == VB_CONTROLLER_READY) << LINE_READY;
	lines |= (unit->controller.signal_line && unit->controller.had_signal) << VB_LINE_SIGNAL;
	lines |= vb_optics_shutter_closed(&unit->head.dmd->optics) << VB_LINE_SHUTTER_CLOSED;
	lines |= !unit->head.dmd->interlock.open << VB_LINE_INTERLOCK;
	lines |= unit->head.dmd->heat.fan_failed << VB_LINE_FAN_ALARM;
	lines |= vb_lamp_says_lit(unit->head.dmd) << VB_LINE_LAMP_LIT;

	for (int id = VB_LOGIC; id <= VB_VRESET; id++)
		lines |= (rail[id].failed || rail[id].warning) << (VB_LINE_FAULT + id);
	return lines;
}

static void follow_expander(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];
	u32 levels = vb_expander_lines(&unit->expander);

	for (u32 line = 0; line < OUTPUTS; line++) {
		if ((levels ^ unit->lines >> VB_LINE_EXPANDER) & VB_BIT(line))
			vb_board_gpio(board, head, VB_LINE_EXPANDER + line, levels >> line & 1);
	}
	if (unit->pwm_chip.changed)
		vb_board_dim(board, head, unit->pwm_chip.level);
	unit->pwm_chip.changed = false;
}

void vb_board_cut_power(struct vb_board *board)
{
	for (u32 head = 0; head < board->heads; head++) {
		vb_lamp_cut_power(vb_board_dmd(board, head));
		for (u32 line = VB_LINE_SOURCE; line <= VB_LINE_LAMP_FAN; line++)
			vb_board_gpio(board, head, line, false);
		for (u32 line = 0; line < OUTPUTS; line++)
			vb_board_gpio(board, head, line, false);
		vb_expander_init(&board->unit[head].expander);
		follow_expander(board, head);
	}
}

void vb_board_finish_i2c(struct vb_board *board, u32 head)
{
	struct vb_i2c *i2c = &board->unit[head].i2c;
	u64 starts = i2c->starts;

	board->unit[head].expander.inputs = vb_board_inputs(board, head);
	vb_i2c_finish(i2c);
	if (i2c->starts != starts)
		vb_watch_moment(board, head, VB_SIGNAL_I2C);
	follow_expander(board, head);
}

bool vb_board_i2c(struct vb_board *board, u32 head, u8 address, const u8 *out, size_t out_bytes,
		  u8 *in, size_t in_bytes)
{
	bool answered = vb_i2c_transfer(&board->unit[head].i2c, address, out, out_bytes, in,
					in_bytes);

	vb_watch_moment(board, head, VB_SIGNAL_I2C);
	follow_expander(board, head);
	return answered;
}

void vb_board_video(struct vb_board *board, u32 head, u32 width, u32 height)
{
	struct vb_controller *controller = &board->unit[head].controller;

	if (width != controller->width || height != controller->height)
		controller->video_since = board->now;
	controller->width = width;
	controller->height = height;
	vb_board_settle(board, head);
}

void vb_board_dim(struct vb_board *board, u32 head, u16 level)
{
	board->unit[head].controller.level = level;
	vb_board_settle(board, head);
}

void vb_board_boot_picture(struct vb_board *board, u32 head, u16 level)
{
	struct vb_unit *unit = &board->unit[head];
	struct vb_controller *controller = &unit->controller;
	const struct vb_datasheet *part = unit->head.dmd->part;

	vb_lcdif_preset(&unit->lcdif, part->columns, part->rows);
	vb_board_video(board, head, part->columns, part->rows);
	controller->video_since -= vb_controller_frame_ticks(controller);
	controller->boot_video = true;
	controller->state = VB_CONTROLLER_READY;
	controller->drives_light = true;
	controller->drives_light = true;
	vb_pwm_preset(&unit->pwm, level);
	vb_board_dim(board, head, vb_pwm_level(&unit->pwm));
	vb_board_gpio(board, head, LINE_LIGHT_ENABLE, true);
	unit->boot_gpios = unit->lines;
}

u32 vb_device_read(struct vb_board *board, u32 head, enum vb_device device, u32 offset)
{
	const struct vb_unit *unit = &board->unit[head];

	switch (device) {
	case VB_DEVICE_DMA:
		return vb_dma_read(&unit->dma, offset);
	case VB_DEVICE_I2C:
		return vb_i2c_read(&unit->i2c, offset);
	case VB_DEVICE_LCDIF:
		return vb_lcdif_read(&unit->lcdif, offset);
	default:
		return vb_pwm_read(&unit->pwm, offset);
	}
}

void vb_device_write(struct vb_board *board, u32 head, enum vb_device device, u32 offset, u32 value)
{
	struct vb_unit *unit = &board->unit[head];

	switch (device) {
	case VB_DEVICE_DMA:
		vb_dma_write(&unit->dma, offset, value);
		vb_dma_kick(&unit->dma, &board->bus, board->now);
		break;
	case VB_DEVICE_I2C:
		vb_i2c_write(&unit->i2c, board->now, offset, value);
		if (unit->i2c.due == board->now)
			vb_board_finish_i2c(board, head);
		break;
	case VB_DEVICE_LCDIF:
		vb_lcdif_write(&unit->lcdif, offset, value);
		vb_board_settle(board, head);
		vb_board_video(board, head, vb_lcdif_width(&unit->lcdif),
			       vb_lcdif_height(&unit->lcdif));
		break;
	default:
		vb_pwm_write(&unit->pwm, offset, value);
		vb_board_dim(board, head, vb_pwm_level(&unit->pwm));
	}
}

bool vb_device_irq(const struct vb_board *board, u32 head, enum vb_device device)
{
	const struct vb_unit *unit = &board->unit[head];

	if (device == VB_DEVICE_DMA)
		return vb_dma_irq(&unit->dma);
	if (device == VB_DEVICE_I2C)
		return vb_i2c_irq(&unit->i2c);
	return device == VB_DEVICE_LCDIF && vb_lcdif_irq(&unit->lcdif);
}
