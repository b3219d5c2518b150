/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The projector: a serializer with up to four heads, and around each its DMD, DMA
 * engine, sensors and pins. Build every .c file here, and link with -lz -lm.
 *
 * Call vb_board_advance() with the time, then whatever happens at that time.
 */
#ifndef VB_BOARD_H
#define VB_BOARD_H

#include "chips.h"
#include "clock.h"
#include "controller.h"
#include "dma.h"
#include "head.h"
#include "landing.h"
#include "sensor.h"
#include "soc.h"
#include "trace.h"
#include "watch.h"

#define VB_HEADS		4
#define VB_MOST_PLANNED		64

/* Just past the serializer's registers: the SoC's reset controller, whose bit 0 holds the core */
#define VB_CORE_RESET		0x5000

/* The three GPIO banks and the expander of a head as one. Lines 0 to 5 are enum vb_pin. */
enum {
	VB_LINE_POWER_GOOD = 6, VB_LINE_POWER_FAIL, VB_LINE_FAULT, VB_LINE_FAN = 12,
	VB_LINE_SIGNAL, VB_LINE_FAN_ALARM, VB_LINE_EXPANDER = 16,
	VB_LINE_SOURCE = 24, VB_LINE_SHUTTER, VB_LINE_SHUTTER_CLOSED, VB_LINE_LAMP_LIT,
	VB_LINE_INTERLOCK, VB_LINE_MOTOR, VB_LINE_LAMP_FAN,
};

/* The outputs of the light's bank */
#define VB_LIGHT_OUTPUTS \
	(VB_BIT(VB_LINE_SOURCE) | VB_BIT(VB_LINE_SHUTTER) | VB_BIT(VB_LINE_MOTOR) | \
	 VB_BIT(VB_LINE_LAMP_FAN))

enum vb_wiring { VB_SWITCHED, VB_CHIPSET, VB_CONTROLLER };
enum vb_device { VB_DEVICE_DMA, VB_DEVICE_I2C, VB_DEVICE_LCDIF, VB_DEVICE_PWM, VB_DEVICES };

extern const char * const vb_wiring_names[];

/* All that belongs to one head */
struct vb_unit {
	struct vb_head head;
	struct vb_dma dma;
	struct vb_controller controller;
	struct vb_landing landing;
	struct vb_lcdif lcdif;
	struct vb_pwm pwm;
	struct vb_i2c i2c;
	struct vb_sensor sensor;
	struct vb_tmp75 window_sensor, source_sensor;
	struct vb_humidity_sensor humidity_sensor;
	struct vb_expander expander;
	struct vb_pwm_chip pwm_chip;
	u32 lines;		/* that the CPU drives high */
	u64 capture_began;

	/* As they were last seen */
	u32 signals;
	bool lit;
	u64 edges[VB_LEVELS][2];	/* the last fall and rise, or VB_NEVER */
	struct vb_response response;

	/* The world */
	u32 wiring, boot_gpios;
	bool power_bad, good_when_off, shares_good, shares_fail, irq_lost;
	u64 trigger_period, trigger_width;
	u64 trigger_changes, trigger_due;
};

struct vb_board {
	u64 now;
	u32 heads;
	struct vb_build build;
	u64 reset_ends;		/* of the core: VB_NEVER while it is held */
	u32 core_resets;
	struct vb_unit unit[VB_HEADS];
	struct vb_bus bus;
	/* Makes the controller that feeds a data port fail; false if it has no transfer. */
	bool (*fail_channel)(u32 head);
	struct vb_planned planned[VB_MOST_PLANNED];
	u32 planned_count;
	u64 last_planned;	/* when one was last made */

	/* The world of the CPU, for whatever runs one */
	struct vb_clock clock;
	u64 register_read_ticks, peek_read_ticks, age_read_ticks, cpu_slice_ticks;
	u32 age_reads;

	FILE *trace;
	u8 burst[VB_DMA_BURST_BYTES];
};

struct vb_board *vb_board_new(void);
void vb_board_free(struct vb_board *board);

/* Adds a head; false if there is no such part, or no room. */
bool vb_board_add(struct vb_board *board, const char *part);
struct vb_dmd *vb_board_dmd(struct vb_board *board, u32 head);

void vb_board_advance(struct vb_board *board, u64 now);

/* Lets the parts around a head act on a change. */
void vb_board_settle(struct vb_board *board, u32 head);

/* No interrupt line or GPIO input changes by itself before then. */
u64 vb_board_quiet_until(const struct vb_board *board);

/* The serializer */
u32 vb_board_read(struct vb_board *board, u32 address);
u64 vb_board_read_ticks(struct vb_board *board, u32 address);
void vb_board_write(struct vb_board *board, u32 address, u32 value);
void vb_board_stream(struct vb_board *board, u32 head, const void *data, size_t bytes);
void vb_board_port_write(struct vb_board *board, u32 head, u32 offset, u64 value, u32 bytes);
bool vb_board_port_request(const struct vb_board *board, u32 head);
void vb_board_trigger(struct vb_board *board, u32 head, bool high);
void vb_board_power_fail(struct vb_board *board, u32 head, bool high);
bool vb_board_irq(const struct vb_board *board);

/* The CPU's GPIO lines */
void vb_board_gpio(struct vb_board *board, u32 head, u32 line, bool high);
u32 vb_board_inputs(const struct vb_board *board, u32 head);

/* The CPU's other devices */
u32 vb_device_read(struct vb_board *board, u32 head, enum vb_device device, u32 offset);
void vb_device_write(struct vb_board *board, u32 head, enum vb_device device, u32 offset,
		     u32 value);
bool vb_device_irq(const struct vb_board *board, u32 head, enum vb_device device);
void vb_board_finish_i2c(struct vb_board *board, u32 head);

/* What those do, for a caller with no drivers: see vb_i2c_transfer() and vb_controller. */
bool vb_board_i2c(struct vb_board *board, u32 head, u8 address, const u8 *out, size_t out_bytes,
		  u8 *in, size_t in_bytes);
void vb_board_video(struct vb_board *board, u32 head, u32 width, u32 height);
void vb_board_dim(struct vb_board *board, u32 head, u16 level);

/* As if a boot loader had long been showing a picture at @level through the controller */
void vb_board_boot_picture(struct vb_board *board, u32 head, u16 level);

/* All lines drop at once, as when the machine is reset or loses power. */
void vb_board_cut_power(struct vb_board *board);

/* These return false after writing why to @out. */
bool vb_world_set(struct vb_board *board, u32 head, const char *name, const char *value, FILE *out);
bool vb_world_check(const char *name, const char *value, FILE *out);
bool vb_world_number(const char *name, const char *text, double min, double max, double *number,
		     FILE *out);
bool vb_world_whole(const char *name, const char *text, double min, double max, double *number,
		    FILE *out);
void vb_world_list(FILE *out);

/* JSON */
void vb_report(struct vb_board *board, u32 head, FILE *out);
void vb_report_violations(struct vb_board *board, FILE *out);
void vb_report_exposures(const struct vb_camera *camera, FILE *out);
void vb_report_frames(const struct vb_camera *camera, FILE *out);

enum vb_outcome { VB_DONE, VB_REFUSED, VB_AGAIN };

/*
 * Carries out one of boardctl's commands. @request is its words, each ended by a NUL.
 * The caller frees *@reply, which is the answer or the reason for a refusal.
 */
enum vb_outcome vb_command(struct vb_board *board, const char *request, size_t request_bytes,
			   char **reply, size_t *reply_bytes);

#endif
