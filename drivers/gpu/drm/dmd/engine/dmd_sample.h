/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SAMPLE_H
#define DMD_SAMPLE_H

#include "dmd_sequencer.h"

/* &dmd_port_ops.sample */
int dmd_sample_row(struct dmd_sequencer *sequencer, unsigned int row, u8 *duty);

#endif
