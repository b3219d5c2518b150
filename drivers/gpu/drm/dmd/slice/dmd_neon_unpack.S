/* SPDX-License-Identifier: GPL-2.0-only */
/* From pixels to rows of codes, for arm64. dmd_neon.c has the prototypes. */

#include <linux/linkage.h>

#include "dmd_variant.h"

	.section .rodata
	.balign	16
.Lbackwards:
	.byte	15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0

	.text

	/* The arguments of an unpack, and its step from 16 pixels to the next */
	pixels	.req	x1
	columns	.req	w2
	step	.req	x3

/* Points x10-x15 at the rows of codes, and pixels at the first 16 to read. */
.macro	begin_unpack, reverse, phases
	mov	x10, x0
	add	x11, x10, #DMD_CODE_PITCH
	add	x12, x11, #DMD_CODE_PITCH
	add	x13, x12, #DMD_CODE_PITCH
	add	x14, x13, #DMD_CODE_PITCH
	add	x15, x14, #DMD_CODE_PITCH
	.if	\reverse
	mov	step, #-64
	add	pixels, pixels, columns, uxtw #(1 + \phases)
	add	pixels, pixels, step
	adrp	x4, .Lbackwards
	ldr	q31, [x4, #:lo12:.Lbackwards]
	.else
	mov	step, #64
	.endif
.endm

.macro	reverse_bytes, vector
	tbl	\vector\().16b, {\vector\().16b}, v31.16b
.endm

.macro	reverse_if, reverse, vectors:vararg
	.if	\reverse
	.irp	vector, \vectors
	reverse_bytes \vector
	.endr
	.endif
.endm

.macro	unpack, reverse
	begin_unpack \reverse, 1
1:	subs	columns, columns, #128
	.rept	2
	ld4	{v0.16b-v3.16b}, [pixels], step
	ld4	{v4.16b-v7.16b}, [pixels], step
	ld4	{v16.16b-v19.16b}, [pixels], step
	ld4	{v20.16b-v23.16b}, [pixels], step
	reverse_if \reverse, v0, v4, v1, v5, v2, v6, v16, v20, v17, v21, v18, v22
	stp	q0, q4, [x10], #32
	stp	q1, q5, [x11], #32
	stp	q2, q6, [x12], #32
	stp	q16, q20, [x10], #32
	stp	q17, q21, [x11], #32
	stp	q18, q22, [x12], #32
	.endr
	b.ne	1b
	ret
.endm

/* Deals the 32 codes of a and b. If they are to be reversed, b lies before a. */
.macro	deal_codes, reverse, even, odd, a, b
	.if	\reverse
	uzp2	\even\().16b, \b\().16b, \a\().16b
	uzp1	\odd\().16b, \b\().16b, \a\().16b
	.else
	uzp1	\even\().16b, \a\().16b, \b\().16b
	uzp2	\odd\().16b, \a\().16b, \b\().16b
	.endif
.endm

.macro	deal, reverse
	begin_unpack \reverse, 2
1:	ld4	{v0.16b-v3.16b}, [pixels], step
	ld4	{v4.16b-v7.16b}, [pixels], step
	ld4	{v16.16b-v19.16b}, [pixels], step
	ld4	{v20.16b-v23.16b}, [pixels], step
	subs	columns, columns, #32
	deal_codes \reverse, v24, v27, v0, v4
	deal_codes \reverse, v25, v28, v1, v5
	deal_codes \reverse, v26, v29, v2, v6
	deal_codes \reverse, v0, v3, v16, v20
	deal_codes \reverse, v1, v4, v17, v21
	deal_codes \reverse, v2, v5, v18, v22
	reverse_if \reverse, v24, v0, v25, v1, v26, v2, v27, v3, v28, v4, v29, v5
	stp	q24, q0, [x10], #32
	stp	q25, q1, [x11], #32
	stp	q26, q2, [x12], #32
	stp	q27, q3, [x13], #32
	stp	q28, q4, [x14], #32
	stp	q29, q5, [x15], #32
	b.ne	1b
	ret
.endm

SYM_FUNC_START(dmd_neon_unpack)
	unpack	0
SYM_FUNC_END(dmd_neon_unpack)

SYM_FUNC_START(dmd_neon_unpack_reversed)
	unpack	1
SYM_FUNC_END(dmd_neon_unpack_reversed)

SYM_FUNC_START(dmd_neon_deal)
	deal	0
SYM_FUNC_END(dmd_neon_deal)

SYM_FUNC_START(dmd_neon_deal_reversed)
	deal	1
SYM_FUNC_END(dmd_neon_deal_reversed)
