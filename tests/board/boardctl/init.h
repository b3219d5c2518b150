/* SPDX-License-Identifier: GPL-2.0-only */
/* The guest's first process. */
#ifndef BOARDCTL_INIT_H
#define BOARDCTL_INIT_H

/* Takes the harness's orders until one of them stops the machine. */
void serve_orders(void);

#endif
