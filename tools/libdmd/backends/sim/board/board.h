/* SPDX-License-Identifier: GPL-2.0-only */
/* The board around the simulated serializer: its description, its supervisor and its heat. */
#ifndef LIBDMD_SIM_BOARD_H
#define LIBDMD_SIM_BOARD_H

#include <dmd_sequence.h>
#include <linux/dmd/supervisor.h>

#include "core/error.h"

struct dmd_sim_board;

/* What the driver has found once it has probed. It lasts as long as the board. */
struct dmd_sim_facts {
	struct dmd_target target;
	const char *part;
	const char *wiring;
	struct dmd_mode *modes;
	u32 num_modes;
	u32 minor;		/* of the serializer's interface */
	bool patterns_only;
};

/* @name is PART, PART,LIGHT or the path of a description. The DMD is off, and the time is 0. */
int dmd_sim_board_open(const char *name, struct dmd_sim_board **board);
void dmd_sim_board_free(struct dmd_sim_board *board);
const struct dmd_sim_facts *dmd_sim_board_facts(const struct dmd_sim_board *board);

/* Lets time pass. Nothing changes before the time that is due, which always comes. */
void dmd_sim_board_run(struct dmd_sim_board *board, u64 now_ns);
u64 dmd_sim_board_due_ns(const struct dmd_sim_board *board);

/* A modeset. Switching on clears a fault whose cause has gone, and is otherwise -EIO. */
int dmd_sim_board_power(struct dmd_sim_board *board, bool on);
/* These three are as in <linux/dmd/supervisor.h>, and leave dmd_error() alone. */
void dmd_sim_board_want_patterns(struct dmd_sim_board *board, bool patterns);
int dmd_sim_board_check_demand(struct dmd_sim_board *board, const struct dmd_light_demand *demand,
			       char *why, size_t why_size);
/* It does not wait for a shutter, but returns how many milliseconds that takes to open. */
int dmd_sim_board_set_demand(struct dmd_sim_board *board, const struct dmd_light_demand *demand);
/* Turns a colour wheel for @program. This comes before its demand. */
void dmd_sim_board_show_video(struct dmd_sim_board *board, const struct dmd_program *program);
/* The fault "dead-man", or else "stopped" */
void dmd_sim_board_interrupt(struct dmd_sim_board *board, bool dead_man);

/* "none", or the name of the fault that has ended the light. Any call may change it. */
const char *dmd_sim_board_fault(const struct dmd_sim_board *board);
/* The master level */
u16 dmd_sim_board_level(const struct dmd_sim_board *board);

/* As dmd_backend.transfer, for all attributes but those of "sequence/" and "connector/" */
int dmd_sim_board_transfer(struct dmd_sim_board *board, const char *name, bool write, void *data,
			   size_t size);
/* Likewise reads "connector/white_balance", while the connector has these shares. */
int dmd_sim_board_balance(const struct dmd_sim_board *board, const u32 *shares_ppm, void *data,
			  size_t size);

#endif
