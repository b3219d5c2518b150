// SPDX-License-Identifier: GPL-2.0-only
/*
 * The heads of this process, by name. They share nothing but the clock, so each is brought up to
 * the present only when it is used.
 */
#include <pthread.h>
#include <strings.h>

#include "head.h"

#define PREFIX		"sim:"
/* Stands for a name that is too long for a struct dmd_device */
#define ALIAS		"@%u"
#define MOST_NUMBER	99

/* A name that has been used. It stays, since a struct dmd_device may refer to it for ever. */
struct name {
	struct name *next;
	u32 alias;
	u32 number;		/* after "#" */
	char board[];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct dmd_sim_head *heads;
static struct name *names;
static bool watches_forks;
static u64 present;
static u64 instances;

static void take_lock(void)
{
	pthread_mutex_lock(&lock);
}

static void drop_lock(void)
{
	pthread_mutex_unlock(&lock);
}

/* A child begins with no heads, and may make its own. */
static void disown_heads(void)
{
	for (struct dmd_sim_head *head = heads; head; head = head->next) {
		head->forked = true;
		if (head->owner)
			head->owner->shown = NULL;
	}
	heads = NULL;
	drop_lock();
}

struct dmd_sim_head *dmd_sim_enter(struct dmd_sim_head *head)
{
	take_lock();
	if (!head->forked)
		dmd_sim_pass(head, present, false);
	return head;
}

void dmd_sim_leave(struct dmd_sim_head *head)
{
	dmd_sim_react(head);
	if (!head->forked)
		present = max(present, head->player.now);
	drop_lock();
}

/* Returns the number after a last "#", which @length then leaves out; or 1. */
static u32 split_number(const char *text, size_t *length)
{
	const char *mark = strrchr(text, '#');

	*length = strlen(text);
	if (!mark || !mark[1] || mark[1 + strspn(mark + 1, "0123456789")])
		return 1;
	*length = mark - text;
	return min(strtoull(mark + 1, NULL, 10), MOST_NUMBER + 1ULL);
}

static struct name *find_name(const char *text, size_t length, u32 number)
{
	/* Only in a path does the letter case matter. */
	bool path = strcspn(text, "./") < length;
	char alias[16];

	for (struct name *name = names; name; name = name->next) {
		snprintf(alias, sizeof(alias), ALIAS, name->alias);
		if (!strcmp(text, alias) ||
		    (name->number == number && strlen(name->board) == length &&
		     !(path ? strncmp : strncasecmp)(name->board, text, length)))
			return name;
	}
	return NULL;
}

static void describe(struct dmd_sim_head *head, const struct name *name)
{
	const struct dmd_sim_facts *facts = dmd_sim_board_facts(head->board);
	struct dmd_device *device = &head->device;

	*device = (struct dmd_device) { .hwmon = "sim", .card = "sim" };
	if (snprintf(device->name, DMD_NAME_SIZE, name->number > 1 ? PREFIX "%s#%u" : PREFIX "%s",
		     name->board, name->number) >= DMD_NAME_SIZE)
		snprintf(device->name, DMD_NAME_SIZE, PREFIX ALIAS, name->alias);
	snprintf(device->connector, DMD_NAME_SIZE, "LVDS-%u", name->number);
	strscpy(device->part, facts->part, DMD_NAME_SIZE);
	strscpy(device->wiring, facts->wiring, DMD_NAME_SIZE);
}

static int add_head(const struct name *name, struct dmd_sim_head **out)
{
	struct dmd_sim_head *head = calloc(1, sizeof(*head));
	const struct dmd_target *target;
	int ret = head ? dmd_sim_board_open(name->board, &head->board) :
			 dmd_fail(-ENOMEM, "there is no memory for a simulated DMD");

	if (ret) {
		free(head);
		return ret;
	}
	if (!heads)
		present = 0;
	target = &dmd_sim_board_facts(head->board)->target;
	head->name = name->board;
	head->instance = ++instances;
	head->epoch = present;
	head->video.picture = target->optics.picture_mode;
	head->video.signal = target->optics.frame_signal;
	describe(head, name);
	dmd_sim_player_init(&head->player, target, present);
	head->next = heads;
	heads = head;
	*out = head;
	return 0;
}

static int find_head(const char *text, struct dmd_sim_head **out)
{
	size_t length;
	u32 number = split_number(text, &length);
	struct name *name = find_name(text, length, number);
	int ret;

	for (*out = heads; name && *out; *out = (*out)->next)
		if ((*out)->name == name->board)
			return 0;
	if (name)
		return add_head(name, out);

	if (!number || number > MOST_NUMBER)
		return dmd_fail(-ENODEV, "the number after '#' must be from 1 to %u", MOST_NUMBER);
	name = calloc(1, sizeof(*name) + length + 1);
	if (!name)
		return dmd_fail(-ENOMEM, "there is no memory for a name");
	*name = (struct name) { names, names ? names->alias + 1 : 1, number };
	memcpy(name->board, text, length);
	ret = add_head(name, out);
	if (ret)
		free(name);
	else
		names = name;
	return ret;
}

int dmd_sim_get_head(const char *name, struct dmd_sim_head **head)
{
	int ret;

	take_lock();
	if (!watches_forks)
		watches_forks = !pthread_atfork(take_lock, drop_lock, disown_heads);
	ret = find_head(name, head);
	if (ret)
		*head = NULL;
	else
		(*head)->users++;
	drop_lock();
	return ret;
}

void dmd_sim_put_head(struct dmd_sim_head *head)
{
	struct dmd_sim_head **at = &heads;

	take_lock();
	if (!--head->users) {
		while (*at && *at != head)
			at = &(*at)->next;
		if (*at)
			*at = head->next;
		dmd_sim_player_release(&head->player);
		dmd_sim_board_free(head->board);
		free(head);
	}
	drop_lock();
}
