/* SPDX-License-Identifier: GPL-2.0-only */
/* The requests that have come and have no reply yet, and whose turn it is. */
#ifndef DMDCTL_SESSION_H
#define DMDCTL_SESSION_H

#include <poll.h>

#include "objects.h"
#include "wire.h"

#define KEPT_CHAINS	64

struct session {
	struct objects objects;
	const char *device;		/* for a name that is left out, or NULL */
	struct message_list requests;
	u64 failed_chains[KEPT_CHAINS];
	size_t num_failed;
	/* It takes both messages. */
	void (*answer)(struct session *session, struct message *request, struct message *reply);
	atomic_bool halted;		/* no further request is to be begun */
};

/* What those that wait are waiting for. The first source is the caller's. */
struct nap {
	u64 ns;
	struct pollfd sources[1 + 2 * MAX_HANDLES];
	size_t count;
};

/* Attempts each request whose turn it is, once, and shortens @nap to when the next pass is due. */
void session_pass(struct session *session, struct nap *nap);

#endif
