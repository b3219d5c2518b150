/* SPDX-License-Identifier: GPL-2.0-only */
/* The DMDs of this machine, as sysfs shows them. This disturbs no display. */
#ifndef DMDCTL_HEAD_H
#define DMDCTL_HEAD_H

#include "util.h"

/**
 * struct head - one DMD
 * @card: its card, such as "card0"
 * @connector: its connector, such as "LVDS-1"
 * @dir: the connector's folder in sysfs
 */
struct head {
	char card[32];
	char connector[32];
	char dir[96];
};

/* Those that --device and --connector allow, in order. There may be none. */
size_t find_heads(const struct head **heads);
/* Likewise, but having none ends the program. */
size_t need_heads(const struct head **heads);

#endif
