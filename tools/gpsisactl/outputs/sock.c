// SPDX-License-Identifier: GPL-2.0
/*
 * chrony's SOCK protocol: one datagram a sample, to a socket that the daemon has made.
 *
 * A sample carries no error: the daemon tells its clients the precision on that socket's line. So
 * it has several, and each sample goes to the one with the tightest claim that covers it.
 */
#include <string.h>

#include "card/fields.h"
#include "outputs/datagram.h"
#include "outputs/output.h"
#include "outputs/sock.h"

#define SUFFIX		".sock"
/* The first samples of a lock are above the tightest claim, which is no news. */
#define UNCLAIMED_MAX	10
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

static struct {
	struct log log;		/* its subject is the path */
	int fd;
	bool time64;		/* the daemon's time_t has 64 bits */
	__u64 claim_ns;		/* of the socket that serve is given */
	unsigned int unclaimed;	/* samples in a row that no socket was wide enough for */
} sock;

__s64 sock_claim_ns(int claim)
{
	static const int ms[SOCK_CLAIMS] = { 1, 5, 25, 125 };

	return ms[claim] * NSEC_PER_MSEC;
}

/* The wider sockets of NAME.sock are NAME.5ms.sock and so on. */
struct text sock_path(const char *path, int claim)
{
	const char *end = strrchr(path, '.');

	if (!claim)
		return format_text("%s", path);
	if (!end || strcmp(end, SUFFIX))
		end = strchr(path, '\0');
	return format_text("%.*s.%lldms%s", (int)(end - path), path,
			   sock_claim_ns(claim) / NSEC_PER_MSEC, end);
}

/* The system time only dates the sample, so the offset keeps its nanoseconds. */
static int send_sample(int claim, const struct sample *sample)
{
	struct text path = sock_path(sock.log.subject, claim);
	struct sock_message64 wide = {
		.sec = sample->time.system_ns / NSEC_PER_SEC,
		.usec = sample->time.system_ns % NSEC_PER_SEC / 1000,
		.body.offset = -system_offset_ns(&sample->time) / 1e9,
		.body.leap = sample->leap,
		.body.magic = SOCK_MAGIC,
	};
	struct sock_message32 narrow = { wide.sec, wide.usec, wide.body };

	if (sock.time64 || narrow.sec != wide.sec)
		return datagram_send(sock.fd, path.s, &wide, sizeof(wide));
	return datagram_send(sock.fd, path.s, &narrow, sizeof(narrow));
}

/* To the tightest wider socket that covers it, and has a daemon. */
static bool send_wider(const struct sample *sample)
{
	for (int claim = 1; claim < SOCK_CLAIMS; claim++)
		if ((__s64)sample->time.error_ns <= sock_claim_ns(claim) &&
		    !send_sample(claim, sample))
			return true;
	return false;
}

static void publish(const struct facts *facts)
{
	const struct sample *sample = &facts->sample;
	int error = 0;

	if (!sample_fits_ntp(sample))
		return;
	if (sample->time.error_ns <= sock.claim_ns) {
		error = send_sample(0, sample);
	} else if (!send_wider(sample)) {
		if (++sock.unclaimed == UNCLAIMED_MAX)
			log_change(&sock.log, "%s, so samples are dropped; see gpsisactl doctor",
				   "the error estimate is above what any socket claims");
		return;
	}
	sock.unclaimed = 0;
	if (error)
		datagram_log_error(&sock.log, error);
	else
		log_change(&sock.log, "sending samples");
}

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	(void)facts;
	sock.log.subject = path;
	sock.fd = datagram_open();
	sock.claim_ns = options->sock_claim_ns;
	sock.time64 = options->time64;
	return datagram_check_path(path) ? OUTPUT_WORKING : OUTPUT_FAILED;
}

const struct output sock_output = {
	.option = "sock", .argument = "PATH", .name = "the socket",
	.help = "the socket of chrony's refclock SOCK",
	.open = open_output, .publish = publish,
};
