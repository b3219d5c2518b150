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

void board_map_root(const char *path);

/* Takes the harness's description of the board, and adds the mailbox. */
void mailbox_init(void);

#endif
