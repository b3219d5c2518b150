/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of a scenario share */
#ifndef CAMPAIGN_CAMPAIGN_H
#define CAMPAIGN_CAMPAIGN_H

#include "rig.h"

/* A setting of the model. @dark_us: how soon it must end the light, or 0 if it need not */
struct fault {
	const char *name, *bad, *good;
	u32 wirings, dark_us;
};

/* campaign.c */
u32 draw(u32 least, u32 most);
/* From a stream of its own, so that it leaves each seed its faults */
bool one_in(u32 count);
/* Ends the campaign unless @good, and also if the model has seen a rule broken. */
void expect(struct rig *rig, bool good, const char *what);
/* These change one of the model's settings. */
void set(struct rig *rig, const char *name, const char *value);
u32 set_number(struct rig *rig, const char *prefix, const char *name, u32 value);
bool is_lit(struct rig *rig);
/* The user does something at random. */
void act_at_random(struct rig *rig);
/* How much longer a light with no switch lasts: until the guard has run, and the mirrors parked */
u32 afterglow_us(const struct rig *rig);
/* &fault.dark_us, for this board's light */
u32 dark_us(const struct rig *rig, const struct fault *fault);
void expect_off(struct rig *rig, const char *what);
void plan_at(struct rig *rig, const struct fault *fault, u64 due);

/* boot.c, for a controller. The first stands for rig_start(), and may boot under @fault. */
enum boot { BOOT_COLD, BOOT_STARTED, BOOT_PICTURE, BOOTS };
enum boot boot_controller(struct rig *rig, const struct fault *fault);
/* Video is lit, and a receiver's signal comes and goes. */
void wiggle(struct rig *rig);

/* constant.c */
/* Returns false, having changed nothing, if the board's light is too much for that. */
bool choose_constant(struct rig *rig);
/* These two ask the model, and are false for a gated light. */
bool beam_falls(struct rig *rig);
bool is_held_off(struct rig *rig);
/*
 * @one comes at @due. A head that loses its link parks at once. And a fault that would harm
 * the DMD parks it even behind a shutter that is stuck open.
 */
void excuse_both(struct rig *rig, const struct fault *one, const struct fault *other, u64 due);
/* Video is lit, and the shutter has a position input. It sticks, and comes free again. */
void stick(struct rig *rig);

/* wheel.c. The second is a whole scenario, in which the @other fault may come too. */
void choose_wheel(struct rig *rig);
void spin(struct rig *rig, const struct fault *other);

/* source.c. The kind of light has been chosen. */
void choose_source(struct rig *rig);
/* The board has an interlock. Video is lit, and is so again afterwards. */
void lift_the_lid(struct rig *rig);
/* The same, and counted by the kind of light */
void try_the_lid(struct rig *rig);

/* lamp.c. The first returns false, having changed nothing, if the board can have none. */
bool choose_lamp(struct rig *rig);
/* A whole scenario, under @board_fault or one of the lamp's. Returns whether the lamp died. */
bool burn(struct rig *rig, const struct fault *board_fault);

/* flap.c: video is lit, and is so again afterwards. Returns whether the supervisor gave up. */
bool flap(struct rig *rig, const struct fault *fault);

/* limits.c: video is lit. Takes some of the boards to one of their limits. */
void try_a_limit(struct rig *rig);

#endif
