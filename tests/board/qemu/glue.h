/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files that join the model to QEMU share. */
#ifndef BOARD_GLUE_H
#define BOARD_GLUE_H

#include "../map.h"
#include "../model/board.h"

extern struct vb_board *board;

/* Around every use of the model: bring it up to now; pass its outputs on. */
void board_enter(void);
void board_leave(void);

/* For how long one CPU may run before the other has its turn, or 0 for no limit. */
u64 board_slice_ns(void);

/* The CPUs stand still for that long. */
void board_stall(u64 ns);

/* Another kernel is going to start, and may set up the shared folder anew. */
void board_expect_kernel(void);

void board_map_root(const char *path);

/* Takes the harness's description of the board, and adds the mailbox. */
void mailbox_init(void);
void gpu_init(void);
void pl330_init(DeviceState *gic, u32 head);

/* Passes the request to a head's PL330, and its interrupt to the CPU. */
void pl330_drive(u32 head);

#endif
