/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PORT_H
#define DMD_PORT_H

#include "dmd_engine.h"

int dmd_port_attach(struct dmd_engine *engine);

#endif
