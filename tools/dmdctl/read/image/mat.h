/* SPDX-License-Identifier: GPL-2.0-only */
/* MATLAB's files: what mat.c uses to open one and to find its images. */
#ifndef DMDCTL_MAT_H
#define DMDCTL_MAT_H

#include <matio.h>

#include "decoder.h"

#define MAT_HEADER_BYTES	128

static inline bool mat_is_numeric(unsigned int class)
{
	return class >= MAT_C_DOUBLE && class <= MAT_C_UINT64;
}

/* Checks a file of version 5, and returns the descriptor of a copy without compression. */
int mat_unpack(const struct decoder *decoder, bool big_endian);

/*
 * The matrices that play: one, or the @count cells of a cell array. They lie within one of the
 * file's @variables. Returns NULL, and sets the decoder's refusal, if it has none.
 */
matvar_t **mat_choose(struct decoder *decoder, matvar_t **variables, size_t *count);

#endif
