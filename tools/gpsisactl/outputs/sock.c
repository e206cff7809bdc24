// SPDX-License-Identifier: GPL-2.0
/* chrony's SOCK protocol: one datagram a sample, to a socket that the daemon has made. */
#include "card/fields.h"
#include "outputs/datagram.h"
#include "outputs/output.h"

#define SOCK_MAGIC	0x534f434b	/* "SOCK" */

/* A message is the system time as the daemon's struct timeval, and then this. */
struct sock_body {
	double offset;		/* the true time minus the system time, in seconds */
	int pulse;		/* 0: the sample has the whole time, not just a fraction */
	int leap;
	int padding;
	int magic;
};

struct sock_message32 {
	__s32 sec, usec;
	struct sock_body body;
};

struct sock_message64 {
	__s64 sec, usec;
	struct sock_body body;
};

struct sock {
	const char *path;
	int fd;
	bool time64;		/* the daemon's time_t has 64 bits */
	struct log log;
};

static void sock_open(struct sock *sock, const char *path, bool time64)
{
	*sock = (struct sock){
		.path = path,
		.fd = datagram_open(),
		.time64 = time64,
		.log.subject = path,
	};
}

/* The system time only dates the sample, so the offset keeps its nanoseconds. */
static void sock_publish(struct sock *sock, const struct sample *sample)
{
	struct sock_message64 wide = {
		.sec = sample->time.system_ns / NSEC_PER_SEC,
		.usec = sample->time.system_ns % NSEC_PER_SEC / 1000,
		.body = { .leap = sample->leap, .magic = SOCK_MAGIC },
	};
	struct sock_message32 narrow;
	int error;

	if (!sample_fits_ntp(sample))
		return;
	wide.body.offset = -system_offset_ns(&sample->time) / 1e9;
	narrow = (struct sock_message32){ wide.sec, wide.usec, wide.body };

	if (sock->time64 || narrow.sec != wide.sec)
		error = datagram_send(sock->fd, sock->path, &wide, sizeof(wide));
	else
		error = datagram_send(sock->fd, sock->path, &narrow, sizeof(narrow));
	if (error)
		datagram_log_error(&sock->log, error);
	else
		log_change(&sock->log, "sending samples");
}

static struct sock opened;

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	(void)facts;
	if (!datagram_check_path(path))
		return OUTPUT_FAILED;
	sock_open(&opened, path, options->time64);
	return OUTPUT_WORKING;
}

static void publish(const struct facts *facts)
{
	sock_publish(&opened, &facts->sample);
}

const struct output sock_output = {
	.option = "sock", .argument = "PATH", .name = "the socket",
	.help = "the socket of chrony's refclock SOCK",
	.open = open_output, .publish = publish,
};
