/* SPDX-License-Identifier: GPL-2.0-only */
/* Rows of codes, rows of fine codes and the CTM, for ARMv7. dmd_neon.c has the prototypes. */

#include "dmd_neon.inc"

	.text

	/* The arguments of an unpack, and its step from 8 pixels to the next */
	pixels	.req	r1
	columns	.req	r2
	step	.req	r3

/* Points r0 and r4-r8 at the rows of codes, and pixels at the first 8 to read. */
.macro	begin_unpack, reverse, phases
	push	{r4-r8, lr}
	add	r4, r0, #DMD_CODE_PITCH
	add	r5, r4, #DMD_CODE_PITCH
	.if	\phases == 2
	add	r6, r5, #DMD_CODE_PITCH
	add	r7, r6, #DMD_CODE_PITCH
	add	r8, r7, #DMD_CODE_PITCH
	.endif
	.if	\reverse
	mov	step, #-32
	add	pixels, pixels, columns, lsl #(1 + \phases)
	add	pixels, pixels, step
	.else
	mov	step, #32
	.endif
.endm

/* Deals the bytes of the next 16 pixels to four vectors. */
.macro	load_pixels, a, b, c, unused
	vld4.8	{\a\()_low, \b\()_low, \c\()_low, \unused\()_low}, [pixels], step
	vld4.8	{\a\()_high, \b\()_high, \c\()_high, \unused\()_high}, [pixels], step
.endm

/* The next 32 pixels go to vec0-vec2 and vec8-vec10, in the mirrors' order. */
.macro	load_32_pixels, reverse
	load_pixels vec0, vec1, vec2, vec3
	load_pixels vec8, vec9, vec10, vec11
	.if	\reverse
	.irp	vector, vec0, vec1, vec2, vec8, vec9, vec10
	vrev64.8 \vector, \vector
	.endr
	.endif
.endm

.macro	store_codes, first, second, third, a, b, c
	vst1.8	{\a}, [\first :128]!
	vst1.8	{\b}, [\second :128]!
	vst1.8	{\c}, [\third :128]!
.endm

.macro	unpack, reverse
	begin_unpack \reverse, 1
1:	subs	columns, columns, #128
	.rept	4
	load_32_pixels \reverse
	store_codes r0, r4, r5, vec0, vec1, vec2
	store_codes r0, r4, r5, vec8, vec9, vec10
	.endr
	bne	1b
	pop	{r4-r8, pc}
.endm

.macro	deal, reverse
	begin_unpack \reverse, 2
1:	subs	columns, columns, #32
	.rept	2
	load_32_pixels \reverse
	vuzp.8	vec0, vec8
	vuzp.8	vec1, vec9
	vuzp.8	vec2, vec10
	store_codes r0, r4, r5, vec0, vec1, vec2
	store_codes r6, r7, r8, vec8, vec9, vec10
	.endr
	bne	1b
	pop	{r4-r8, pc}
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

/* Takes every step'th word from r1. Each load is ip bytes from the one before. */
.macro	arrange, step
1:	.if	\step == -1
	vld1.16	{vec0}, [r1], ip
	vld1.16	{vec2}, [r1], ip
	.else
	vld2.16	{vec0, vec1}, [r1], ip
	vld2.16	{vec2, vec3}, [r1], ip
	.endif
	subs	r2, r2, #16
	.if	\step < 0
	vrev64.16 vec8_low, vec0_high
	vrev64.16 vec8_high, vec0_low
	vrev64.16 vec9_low, vec2_high
	vrev64.16 vec9_high, vec2_low
	store_pair r0, vec8, vec9
	.else
	vst1.16	{vec0}, [r0 :128]!
	vst1.16	{vec2}, [r0 :128]!
	.endif
	bne	1b
	bx	lr
.endm

/* Backwards, each load begins seven steps on from the word that comes first. */
SYM_FUNC_START(dmd_neon_arrange)
	lsls	ip, r3, #4
	bpl	3f
	add	r1, r1, ip
	sub	r1, r1, r3, lsl #1
	tst	r3, #1
	beq	2f
	arrange	-1
2:	arrange	-2
3:	arrange	2
SYM_FUNC_END(dmd_neon_arrange)

SYM_FUNC_START(dmd_neon_decode)
	load_segments r3
1:	subs	r2, r2, #32
	.rept	2
	load_dealt_8 r1, vec0, vec1
	look_up_slopes vec2, vec1
	look_up_low_bases vec8, vec1
	look_up_high_bases vec9, vec1
	vmull.u8 vec1, vec2_low, vec0_low
	vmull.u8 vec3, vec2_high, vec0_high
	vzip.8	vec8, vec9
	vsra.u16 vec8, vec1, #4
	vsra.u16 vec9, vec3, #4
	store_pair r0, vec8, vec9
	.endr
	bne	1b
	bx	lr
SYM_FUNC_END(dmd_neon_decode)

/* Mixes 16 pixels from vec2-vec7 with three weights. vec14 has the limit, and vec15 the shift. */
.macro	mix_colour, row, r, g, b
	weigh	vec8, vec2, \r
	weigh	vec9, vec3, \r
	weigh	vec10, vec4, \g
	weigh	vec11, vec5, \g
	weigh	vec12, vec6, \b
	add_16	vec8, vec8, vec10
	weigh	vec10, vec7, \b
	add_16	vec9, vec9, vec11
	add_16	vec8, vec8, vec12
	add_16	vec9, vec9, vec10
	on_each	vmax.s16, vec13, vec8, vec9
	on_each	vmin.s16, vec14, vec8, vec9
	on_each	vshl.u16, vec15, vec8, vec9
	store_pair \row, vec8, vec9
.endm

SYM_FUNC_START(dmd_neon_mix)
	begin_colours DMD_WORD_PITCH
	vld1.16	{vec0, vec1}, [r2]
	fill_8	vec13, 0
	fill_with_weight vec14, 9
	fill_with_weight vec15, 10
	fill_with_weight vec2, 11
	subtract_16 vec15, vec15, vec2
1:	vld1.16	{vec2, vec3}, [red :128]
	vld1.16	{vec4, vec5}, [green :128]
	vld1.16	{vec6, vec7}, [blue :128]
	subs	r1, r1, #16
	mix_colour red, 0, 1, 2
	mix_colour green, 3, 4, 5
	mix_colour blue, 6, 7, 8
	bne	1b
	end_colours
SYM_FUNC_END(dmd_neon_mix)
