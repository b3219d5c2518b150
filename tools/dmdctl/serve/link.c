// SPDX-License-Identifier: GPL-2.0-only
/*
 * The link's thread reads, writes and watches the time, and never blocks. The worker makes every
 * call of libdmd, and may block in one. So a failed link is noticed whatever the worker is doing.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "call.h"
#include "link.h"
#include "session.h"

#define MS		1000000ULL
#define TICK_NS		(25 * MS)
#define BEAT_NS		(150 * MS)
/* After the silence: until the light is ended over the worker's head, or by the kernel */
#define GRACE_NS	(100 * MS)
#define LEASE_NS	(200 * MS)
/* And until the DMDs are left to other programs */
#define LINGER_NS	(10 * NS_PER_S)
/* How often a sequence that is let finish is looked at and fed */
#define FINISH_NS	(2 * MS)

#define PIPE_BYTES		(1024 * 1024)
#define MAX_UNANSWERED		4096
#define MAX_UNANSWERED_BYTES	(2 * WIRE_MAX_BODY)

enum link_state { LINK_UP, LINK_SILENT, LINK_GONE };

struct link {
	struct session session;
	int wake_worker, wake_link;

	/* Only the link's thread has these. */
	struct inbox inbox;
	u64 silence_ns, heard_ns, extended_ns;
	char why[256];			/* the link has ended, unless that was in good order */

	/* Guards the rest. */
	pthread_mutex_t lock;
	enum link_state state;
	u64 obeyed_ns;			/* when the link failed, or the worker last acted on that */
	bool obeyed, worker_done;
	struct message_list arrived, outbox;
	size_t unanswered, unanswered_bytes;
	size_t unsent_bytes, first_sent;
	u64 wrote_ns;			/* when bytes last left, or an empty outbox got some */
	bool output_closed;
};

static void take_nap(struct nap *nap)
{
	struct timespec timeout = { nap->ns / NS_PER_S, nap->ns % NS_PER_S };
	eventfd_t count;

	if (ppoll(nap->sources, nap->count, &timeout, NULL) > 0 && nap->sources[0].revents)
		eventfd_read(nap->sources[0].fd, &count);
}

/* A client that does not read must not fill the memory with replies. */
static void update_halt(struct link *link)
{
	bool halted = link->state != LINK_UP || link->unsent_bytes > WIRE_MAX_BODY;

	if (halted != link->session.halted)
		eventfd_write(link->wake_worker, 1);
	link->session.halted = halted;
}

static void flush(struct link *link)
{
	struct message *message;

	while (!link->output_closed && (message = link->outbox.first)) {
		size_t size = WIRE_HEADER_BYTES + message->size;
		const u8 *bytes = (u8 *)message + offsetof(struct message, size);
		ssize_t sent = write(STDOUT_FILENO, bytes + link->first_sent,
				     size - link->first_sent);

		if (sent < 0) {
			link->output_closed = errno != EAGAIN && errno != EINTR;
			break;
		}
		link->wrote_ns = now_ns();
		link->unsent_bytes -= sent;
		link->first_sent = (link->first_sent + sent) % size;
		if (!link->first_sent)
			free(list_take(&link->outbox));
	}
	update_halt(link);
}

static void send_message(struct link *link, struct message *message)
{
	if (!link->outbox.first)
		link->wrote_ns = now_ns();
	link->unsent_bytes += WIRE_HEADER_BYTES + message->size;
	list_append(&link->outbox, message);
	flush(link);
}

static void answer(struct session *session, struct message *request, struct message *reply)
{
	struct link *link = container_of(session, struct link, session);

	pthread_mutex_lock(&link->lock);
	link->unanswered--;
	link->unanswered_bytes -= request->size;
	if (link->state == LINK_GONE)
		free(reply);
	else
		send_message(link, reply);
	if (link->outbox.first)
		eventfd_write(link->wake_link, 1);
	pthread_mutex_unlock(&link->lock);
	free(request);
}

static void *work(void *data)
{
	struct link *link = data;
	struct session *session = &link->session;
	struct message *request;
	enum link_state state;
	bool done = false;

	while (!done) {
		struct nap nap = { LINGER_NS, { { link->wake_worker, .events = POLLIN } }, 1 };

		pthread_mutex_lock(&link->lock);
		while ((request = list_take(&link->arrived)))
			list_append(&session->requests, request);
		state = link->state;
		pthread_mutex_unlock(&link->lock);

		if (state == LINK_UP) {
			objects_revive(&session->objects);
			session_pass(session, &nap);
		} else {
			bool finishing = objects_darken(&session->objects, state == LINK_GONE);

			nap.ns = finishing ? FINISH_NS : TICK_NS;
			done = state == LINK_GONE && !finishing;
			pthread_mutex_lock(&link->lock);
			link->obeyed_ns = now_ns();
			link->obeyed = true;
			link->worker_done = done;
			pthread_mutex_unlock(&link->lock);
		}
		if (!done)
			take_nap(&nap);
	}
	eventfd_write(link->wake_link, 1);
	return NULL;
}

static void set_state(struct link *link, enum link_state state)
{
	if (link->state == state || link->state == LINK_GONE)
		return;
	/* A silence ends the light, however soon after it the link is back. */
	if (state == LINK_UP && !link->obeyed)
		return;
	if (link->state == LINK_UP) {
		link->obeyed_ns = now_ns();
		link->obeyed = false;
	}
	link->state = state;
	update_halt(link);
	eventfd_write(link->wake_worker, 1);
}

/* The standard error may be as blocked as the output, so it hears of this last of all. */
static void end_link(struct link *link, int error, const char *why)
{
	struct reply reply = { .result = error };

	if (link->state == LINK_GONE)
		return;
	snprintf(link->why, sizeof(link->why), "%s", why);
	snprintf(reply.sentence, sizeof(reply.sentence), "%s", why);
	set_state(link, LINK_GONE);
	if (error)
		send_message(link, wire_reply(0, &reply));
}

static const char *accept_request(struct link *link, struct message *request)
{
	list_append(&link->arrived, request);
	link->unanswered_bytes += request->size;
	if (++link->unanswered > MAX_UNANSWERED)
		return printable("more than %d requests are unanswered", MAX_UNANSWERED);
	if (link->unanswered_bytes > MAX_UNANSWERED_BYTES)
		return printable("requests of more than %d bytes are unanswered",
				 MAX_UNANSWERED_BYTES);
	return NULL;
}

/* It reads what there is, but returns in time for the next tick. */
static void receive(struct link *link)
{
	u64 until = now_ns() + TICK_NS;
	struct message *request;
	const char *why;
	ssize_t got;
	size_t room;

	do {
		void *at = inbox_room(&link->inbox, &room);

		got = read(STDIN_FILENO, at, room);
		if (got < 0 && (errno == EAGAIN || errno == EINTR))
			return;
		request = NULL;
		why = got > 0 ? inbox_fill(&link->inbox, got, &request) : NULL;
		link->heard_ns = now_ns();
		if (got <= 0 && (link->inbox.filled || link->inbox.message))
			why = "the input has ended in the middle of a message";
		if (got > 0 && !why && !request)
			continue;

		pthread_mutex_lock(&link->lock);
		why = request ? accept_request(link, request) : why;
		if (why || got <= 0)
			end_link(link, why ? -EPROTO : 0, why ?: "");
		pthread_mutex_unlock(&link->lock);
		eventfd_write(link->wake_worker, 1);
	} while (got > 0 && !why && link->heard_ns < until);
}

/* For how long nothing has come, or nothing has been taken */
static u64 quiet_ns(const struct link *link, u64 now)
{
	if (!link->inbox.greeted)
		return 0;
	return now - (link->outbox.first ? min(link->heard_ns, link->wrote_ns) : link->heard_ns);
}

static void judge(struct link *link)
{
	u64 now = now_ns(), quiet = quiet_ns(link, now);

	if (link->output_closed)
		end_link(link, 0, "");
	else if (quiet > link->silence_ns + LINGER_NS)
		end_link(link, -ETIMEDOUT, printable("the link has been silent for %llu s",
						     quiet / NS_PER_S));
	set_state(link, quiet > link->silence_ns ? LINK_SILENT : LINK_UP);
	if (link->state != LINK_GONE && link->inbox.greeted && !link->outbox.first &&
	    now - link->wrote_ns >= BEAT_NS)
		send_message(link, wire_reply(0, NULL));
}

/* One round of the link's thread. Returns false when there is nothing left to do. */
static bool tend(struct link *link)
{
	struct nap nap = { TICK_NS, { { link->wake_link, .events = POLLIN },
				      { STDIN_FILENO, .events = POLLIN },
				      { STDOUT_FILENO, .events = 0 } }, 3 };
	bool down, done, sending;
	u64 now, stuck_ns;

	pthread_mutex_lock(&link->lock);
	flush(link);
	judge(link);
	now = now_ns();
	down = link->state != LINK_UP;
	stuck_ns = down && !link->worker_done ? now - link->obeyed_ns : 0;
	sending = link->outbox.first && !link->output_closed;
	done = link->worker_done && !(sending && now - link->wrote_ns < LINK_SILENCE_NS);
	nap.sources[1].fd = link->state == LINK_GONE ? -1 : STDIN_FILENO;
	nap.sources[2].fd = link->output_closed ? -1 : STDOUT_FILENO;
	nap.sources[2].events = sending ? POLLOUT : 0;
	pthread_mutex_unlock(&link->lock);

	if (now - link->extended_ns >= TICK_NS) {
		link->extended_ns = now;
		objects_extend_leases(&link->session.objects, down);
		if (stuck_ns > GRACE_NS)
			objects_force_dark(&link->session.objects);
	}
	/* The kernel then closes what the worker cannot. */
	if (nap.sources[1].fd < 0 && stuck_ns > LINGER_NS)
		_exit(EXIT_FAILURE);
	if (done)
		return false;

	take_nap(&nap);
	if (nap.sources[1].fd >= 0)
		receive(link);
	if (nap.sources[2].revents & ~POLLOUT) {
		pthread_mutex_lock(&link->lock);
		link->output_closed = true;
		pthread_mutex_unlock(&link->lock);
	}
	return true;
}

static void greet(void)
{
	printf("\n%s%s\n", WIRE_HELLO, VERSION);
	for (const struct call_type *type = call_types; type->name; type++)
		printf("%s%c", type->name, type[1].name ? ' ' : '\n');
	if (fflush(stdout))
		die_errno("cannot write to the client");
}

int link_serve(const char *device, u64 silence_ns)
{
	static struct link link = {
		.session = { .objects.lock = PTHREAD_MUTEX_INITIALIZER, .answer = answer },
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	int input = fcntl(STDIN_FILENO, F_GETFL), output = fcntl(STDOUT_FILENO, F_GETFL);
	pthread_t worker;

	if (input < 0 || output < 0)
		die("serve needs its standard input and output");
	/* A link that drops must be seen to, and must not simply end the process. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGHUP, SIG_IGN);
	/* Or each pattern takes several turns of the writer. The input need not be a pipe. */
	fcntl(STDIN_FILENO, F_SETPIPE_SZ, PIPE_BYTES);
	greet();

	link.session.device = device;
	link.session.objects.lease_ns = silence_ns + LEASE_NS;
	link.silence_ns = silence_ns;
	link.wrote_ns = now_ns();
	link.wake_worker = eventfd(0, EFD_NONBLOCK);
	link.wake_link = eventfd(0, EFD_NONBLOCK);
	if (link.wake_worker < 0 || link.wake_link < 0 ||
	    fcntl(STDIN_FILENO, F_SETFL, input | O_NONBLOCK) ||
	    fcntl(STDOUT_FILENO, F_SETFL, output | O_NONBLOCK))
		die_errno("cannot set the link up");
	errno = pthread_create(&worker, NULL, work, &link);
	if (errno)
		die_errno("cannot start a thread");

	while (tend(&link))
		;
	pthread_join(worker, NULL);
	fcntl(STDOUT_FILENO, F_SETFL, output);
	fcntl(STDIN_FILENO, F_SETFL, input);
	if (*link.why)
		warnx("%s", link.why);
	return *link.why ? EXIT_FAILURE : EXIT_SUCCESS;
}
