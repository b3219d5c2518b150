// SPDX-License-Identifier: GPL-2.0-only
/*
 * No call is let wait inside libdmd. One that would is attempted again after each event, and
 * meanwhile later requests have their turn.
 */
#include <errno.h>

#include "call.h"
#include "session.h"

/* A wait renews the shortest dead-man time in time. A stream sees room as soon as Python's does. */
#define RETRY_NS	(DMD_MIN_DEAD_MAN_NS / 5)
#define ROOM_NS		1000000
/* A simulator's clock moves only while a call waits, so there an attempt takes this much of it. */
#define SIMULATED_NS	NS_PER_S

static const char hush[] = "the link fell silent, so the board ended the light";

static u64 chain_of(const struct message *request)
{
	return cursor_number(&(struct cursor) { request->body, request->size, false });
}

static bool has_failed(const struct session *session, u64 chain)
{
	for (size_t i = 0; chain && i < KEPT_CHAINS; i++)
		if (session->failed_chains[i] == chain)
			return true;
	return false;
}

static void fail_chain(struct session *session, u64 chain)
{
	if (chain && !has_failed(session, chain))
		session->failed_chains[session->num_failed++ % KEPT_CHAINS] = chain;
}

/* Gives the call its share of the timeout. Returns how much is left after that. */
static u64 share_timeout(struct call *call, struct message *request)
{
	bool simulated = is_simulated(call->handle);
	u64 now = dmd_now(call->handle->dmd), left;
	s64 timeout = call->timeout->number;

	if (!request->handle)
		request->deadline_ns = timeout < 0 ? UINT64_MAX : now + timeout;
	request->handle = call->handle->number;
	left = request->deadline_ns - min(request->deadline_ns, now);

	/* Only without a timeout can the simulator say that nothing would end the wait. */
	if (simulated && timeout < 0)
		return 0;
	if (simulated) {
		call->timeout->number = min(left, SIMULATED_NS);
		return left - call->timeout->number;
	}
	/* To libdmd, 0 also says that the caller may yet add to a stream. */
	call->timeout->number = !!timeout;
	return left;
}

static void await(struct call *call, u64 left, struct nap *nap)
{
	bool sleeps = !(call->type->flags & (STARTS | FOLLOWS));
	int fd = call->wake_fd < 0 && !sleeps ? dmd_get_fd(call->handle->dmd) : call->wake_fd;

	left = min_t(u64, left, call->type->flags & STREAMS ? ROOM_NS : RETRY_NS);
	nap->ns = is_simulated(call->handle) ? 0 : min(nap->ns, left);
	for (size_t i = 0; i < nap->count; i++)
		if (nap->sources[i].fd == fd)
			return;
	if (fd >= 0 && nap->count < ARRAY_SIZE(nap->sources))
		nap->sources[nap->count++] = (struct pollfd) { fd, .events = POLLIN };
}

/* What a call that is over does to its handle, and what the handle has to say */
static void settle_handle(struct call *call)
{
	struct handle *handle = call->handle;
	struct reply *reply = call->reply;
	const char *warning = dmd_take_warning(handle->dmd);

	if (call->type->flags & STARTS && (reply->result >= 0 || reply->result == -EIO))
		handle->hushed = false;
	if (call->type->flags & (STARTS | GROWS))
		handle_judge_run(handle);
	snprintf(reply->warning, sizeof(reply->warning), "%s%s%s", handle->hush_untold ? hush : "",
		 handle->hush_untold && warning ? "; " : "", warning ?: "");
	handle->hush_untold = false;
}

/* Returns false if it has to wait. */
static bool run(struct call *call, struct message *request, struct session *session,
		struct nap *nap)
{
	const struct call_type *type = call->type;
	u64 number = call->handle ? call->handle->number : 0;
	u64 left = call->timeout ? share_timeout(call, request) : 0;
	struct reply *reply = call->reply;

	call->overdue = !left;
	if (type->flags & FOLLOWS && call->handle->hushed) {
		call->handle->hush_untold = false;
		reply->result = call_fail(call, -ECANCELED, "%s", hush);
		return true;
	}
	reply->result = type->run(call, call->arguments);
	if (reply->result == -ETIMEDOUT && left) {
		await(call, left, nap);
		return false;
	}

	if (reply->result < 0 && !*reply->sentence) {
		snprintf(reply->sentence, sizeof(reply->sentence), "%s", dmd_error());
		reply->cause = dmd_error_cause();
	}
	if (reply->result >= 0 && call->output && !reply->output.data) {
		bool many = strchr(type->arguments, 'r');
		size_t records = many ? min_t(u64, reply->result, call->room) : 1;

		reply->output = (struct bytes) { call->output, records * type->record_size };
	}
	if (call->handle)
		settle_handle(call);

	fail_chain(session, call->cancelled_chain);
	if (type->flags & BREAKS && (reply->result >= 0 || reply->result == -EIO))
		for (struct message *it = session->requests.first; it; it = it->next)
			if (it->handle == number)
				fail_chain(session, chain_of(it));
	return true;
}

/* Returns the reply, or NULL if it has to wait. */
static struct message *attempt(struct session *session, struct message *request, struct nap *nap)
{
	struct cursor cursor = { request->body, request->size, false };
	u64 chain = cursor_number(&cursor);
	struct message *message = NULL;
	struct reply reply = {};
	struct call call = {
		.objects = &session->objects,
		.device = session->device,
		.wake_fd = -1,
		.reply = &reply,
	};

	if (has_failed(session, chain))
		reply.result = call_fail(&call, -ECANCELED, "its chain of requests has been ended");
	else
		reply.result = call_parse(&call, &cursor);
	if (reply.result || run(&call, request, session, nap)) {
		if (reply.result < 0)
			fail_chain(session, chain);
		message = wire_reply(request->tag, &reply);
	}
	free(call.output);
	return message;
}

static bool is_behind(const struct message_list *waiting, u64 chain)
{
	for (const struct message *it = waiting->first; chain && it; it = it->next)
		if (chain_of(it) == chain)
			return true;
	return false;
}

void session_pass(struct session *session, struct nap *nap)
{
	struct message_list rest = session->requests;
	struct message *request, *reply;

	/* During the pass, the session has only the earlier requests that still wait. */
	session->requests = (struct message_list) {};
	while ((request = list_take(&rest))) {
		reply = NULL;
		if (!session->halted && !is_behind(&session->requests, chain_of(request)))
			reply = attempt(session, request, nap);
		if (!reply) {
			list_append(&session->requests, request);
			continue;
		}
		session->answer(session, request, reply);
		/* That call may have taken their event, or closed their descriptors. */
		if (session->requests.first)
			nap->ns = 0;
	}
}
