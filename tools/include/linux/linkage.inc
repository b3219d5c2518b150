/* SPDX-License-Identifier: GPL-2.0-only */
/* The part of linkage.h that is assembly. */

#define SYM_FUNC_START(name)	.globl name; .type name, STT_FUNC; .balign 4; name:
#define SYM_FUNC_END(name)	.size name, . - name

/* Without this, the linker for 32-bit arm makes the stack executable. */
	.pushsection .note.GNU-stack, "", %progbits
	.popsection
