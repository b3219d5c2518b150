/* SPDX-License-Identifier: GPL-2.0-only */
/* Test cards, drawn at any size with no scaling. */
#ifndef DMDCTL_CARD_H
#define DMDCTL_CARD_H

#include "picture.h"

struct card;

/* From 0; NULL after the last */
const char *card_name(unsigned int index);
const struct card *card_get(unsigned int index);

/* Fills an XRGB8888 @canvas. */
void card_draw(const struct card *card, const struct canvas *canvas);
/* What @part's datasheet accepts on this card, or NULL if it is no test of the mirrors */
const char *card_acceptance(const struct card *card, const char *part);

#endif
