/* SPDX-License-Identifier: GPL-2.0-only */
/* What a serializer can do beyond version 1.0: see Documentation/serializer.rst. */
#ifndef DMD_FEATURES_H
#define DMD_FEATURES_H

#include <linux/bits.h>
#include <linux/types.h>

/* A program can begin on a given tick: TIME, FRAME_TIME, NEXT_START and TIMED */
#define DMD_FEATURE_TIMED_START		BIT(0)
/* An entry can stay lit until the next begins: HOLD, STATUS.HOLDING and CUT */
#define DMD_FEATURE_HOLD		BIT(1)
/* A register write can stand for a trigger edge: COMMAND.TRIGGER */
#define DMD_FEATURE_SOFTWARE_TRIGGER	BIT(2)
/* Edges between two programs are counted, and can be served: DRY_EDGES and CARRY */
#define DMD_FEATURE_CARRY_EDGES		BIT(3)
/* The light is counted: LIT_TICKS */
#define DMD_FEATURE_LIT_TICKS		BIT(4)
/* The core says where its stores are: STORE_BASE */
#define DMD_FEATURE_STORE_BASE		BIT(5)
/* A program can pause between two exposures or passes: PAUSE and STATUS.PAUSED */
#define DMD_FEATURE_PAUSE		BIT(12)
/* A slot can wait for the trigger input's level: IN_LEVEL */
#define DMD_FEATURE_IN_LEVEL		BIT(13)
/* Exposures are timed: STAMP, its registers, and the interrupts STAMP and MARK */
#define DMD_FEATURE_STAMPS		BIT(16)
/* The mirrors can idle while a slot waits: IDLE */
#define DMD_FEATURE_IDLE		BIT(20)
/* They can idle all off: CONTROL.DARK */
#define DMD_FEATURE_DARK		BIT(21)
/* It can lock a colour wheel: the WHEEL registers, WHEEL and ALTERNATE */
#define DMD_FEATURE_WHEEL		BIT(22)
/* There are an interlock input and drive outputs: ERROR.INTERLOCK, RELEASE and CURVE */
#define DMD_FEATURE_SOURCE		BIT(28)

/* The DMD_FEATURE_* of interface version 1.@minor, which may be newer than this code. */
u32 dmd_features_of(u32 minor);

#endif
