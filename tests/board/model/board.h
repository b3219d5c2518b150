/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The projector: a serializer with up to four heads, and around each its DMD, DMA
 * engine, sensor and pins. Build every .c file here, and link with -lz -lm.
 *
 * Call vb_board_advance() with the time, then whatever happens at that time.
 */
#ifndef VB_BOARD_H
#define VB_BOARD_H

#include "dma.h"
#include "head.h"
#include "sensor.h"
#include "trace.h"

#define VB_HEADS		4
#define VB_MOST_PLANNED		64

/* The two GPIO banks of a head as one. Lines 0 to 5 are enum vb_pin. */
enum { VB_LINE_POWER_GOOD = 6, VB_LINE_POWER_FAIL, VB_LINE_FAULT, VB_LINE_FAN = 12 };

/* All that belongs to one head */
struct vb_unit {
	struct vb_head head;
	struct vb_dma dma;
	struct vb_sensor sensor;
	u32 pins;		/* enum vb_pin, as they were last seen */
	u64 capture_began;

	/* The world */
	u32 boot_gpios;
	bool power_bad, irq_lost;
	u64 trigger_period, trigger_width;
	u64 trigger_changes, trigger_due;
};

/* A setting that is to be made later */
struct vb_planned {
	u32 head;
	char name[40], value[40];
	u32 rises, falls;	/* pins whose edges count */
	u32 edges;		/* that must still come before @delay begins */
	u64 delay, due;
};

struct vb_board {
	u64 now;
	u32 heads;
	u32 program_slots;
	struct vb_unit unit[VB_HEADS];
	struct vb_bus bus;
	struct vb_planned planned[VB_MOST_PLANNED];
	u32 planned_count;
	FILE *trace;
	u8 burst[VB_DMA_BURST_BYTES];
};

struct vb_board *vb_board_new(void);
void vb_board_free(struct vb_board *board);

/* Adds a head; false if there is no such part, or no room. */
bool vb_board_add(struct vb_board *board, const char *part);
struct vb_dmd *vb_board_dmd(struct vb_board *board, u32 head);

void vb_board_advance(struct vb_board *board, u64 now);

/* No interrupt line or GPIO input changes by itself before then. */
u64 vb_board_quiet_until(const struct vb_board *board);

/* The serializer */
u32 vb_board_read(struct vb_board *board, u32 address);
void vb_board_write(struct vb_board *board, u32 address, u32 value);
void vb_board_stream(struct vb_board *board, u32 head, const void *data, size_t bytes);
void vb_board_trigger(struct vb_board *board, u32 head, bool high);
void vb_board_power_fail(struct vb_board *board, u32 head, bool high);
bool vb_board_irq(const struct vb_board *board);

/* The CPU's GPIO lines */
void vb_board_gpio(struct vb_board *board, u32 head, u32 line, bool high);
u32 vb_board_inputs(const struct vb_board *board, u32 head);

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
