// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps what ptp4l announces in step with the card, through its management socket.
 *
 * With software timestamps ptp4l serves the system clock. So the quality that it
 * announces counts the system clock's offset from the card as error. With hardware
 * timestamps it serves the NIC's clock, which only the operator can vouch for.
 */
#include <assert.h>
#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "card/fields.h"
#include "outputs/datagram.h"
#include "outputs/output.h"
#include "outputs/ptp4l.h"

/* From IEEE 1588-2008, but for the management ID, which is linuxptp's. */
#define PTP_VERSION		2
#define MESSAGE_MANAGEMENT	0x0d
#define TRANSPORT_SHIFT		4	/* transportSpecific shares a byte with the type */
#define TRANSPORTS		16
#define CONTROL_MANAGEMENT	4
#define NO_INTERVAL		0x7f
#define ACTION_GET		0
#define ACTION_SET		1
#define TLV_MANAGEMENT		1
#define GRANDMASTER_SETTINGS_NP	0xc001

#define CLASS_LOCKED		6
#define CLASS_HOLDOVER		7
#define CLASS_DEGRADED		187
#define ACCURACY_25_NS		0x20
#define ACCURACY_UNKNOWN	0xfe
#define SOURCE_GPS		0x20
#define SOURCE_OSCILLATOR	0xa0

#define FLAG_LEAP_61		0x01
#define FLAG_LEAP_59		0x02
#define FLAG_UTC_OFFSET_VALID	0x04
#define FLAG_PTP_TIMESCALE	0x08
#define FLAG_TIME_TRACEABLE	0x10
#define FLAG_FREQ_TRACEABLE	0x20

/* A system clock that is further from the card is not following it. */
#define MAX_OFFSET_NS		NSEC_PER_MSEC
#define REPLY_TIMEOUT_NS	(100 * NSEC_PER_MSEC)
#define SECS_PER_DAY		86400
/* The standard's limit. linuxptp takes a flag before 06:00 for a leap that has passed. */
#define LEAP_NOTICE_SEC		(12 * 3600)

#define PTP4L_ERROR_HISTORY 8

struct ptp4l {
	const char *path;
	char reply_path[PATH_MAX];
	int fd;
	__u8 domain;
	bool trust_nic;		/* the operator keeps the NIC's clock on the system's */
	bool found;		/* ptp4l answered the last request */
	__u8 transport, guess;	/* its transportSpecific, and the last other value tried */
	__u16 sequence;
	int utc_offset;		/* the latest TAI - UTC that was known, or 0 */
	__u64 error_ns[PTP4L_ERROR_HISTORY];	/* of the latest seconds */
	unsigned int seconds;
	struct log log;
};

struct gm_settings {
	__u8 clock_class;
	__u8 accuracy;
	__be16 variance;
	__be16 utc_offset;
	__u8 flags;
	__u8 time_source;
};

/* Every field falls on its natural boundary. */
struct management {
	__u8 type, version;
	__be16 length;
	__u8 domain;
	__u8 unused[15];	/* flags, correction and reserved fields */
	__u8 source_clock[8];
	__be16 source_port;
	__be16 sequence;
	__u8 control, interval;
	__u8 target[10];
	__u8 starting_hops, hops, action, reserved;
	__be16 tlv_type, tlv_length, id;
	struct gm_settings settings;
};

static_assert(sizeof(struct management) == 62, "the message has padding");

/* ptp4l answers to a name, which goes in the service's own directory if there is one. */
static bool ptp4l_open(struct ptp4l *ptp4l, const char *path, __u8 domain, bool trust_nic)
{
	const char *directory = getenv("RUNTIME_DIRECTORY") ?: "/run";
	int error;

	*ptp4l = (struct ptp4l){
		.path = path,
		.fd = datagram_open(),
		.domain = domain,
		.trust_nic = trust_nic,
		.log.subject = path,
	};
	snprintf(ptp4l->reply_path, sizeof(ptp4l->reply_path), "%.*s/gpsisactl.%d",
		 (int)strcspn(directory, ":"), directory, getpid());
	unlink(ptp4l->reply_path);
	error = datagram_bind(ptp4l->fd, ptp4l->reply_path);
	if (error)
		log_line("cannot make the socket %s for ptp4l's replies: %s", ptp4l->reply_path,
			 write_error(error));
	return !error;
}

static int receive_reply(struct ptp4l *ptp4l, struct gm_settings *settings)
{
	__s64 deadline_ns = clock_ns(CLOCK_MONOTONIC) + REPLY_TIMEOUT_NS;
	struct pollfd fd = { .fd = ptp4l->fd, .events = POLLIN };

	while (poll(&fd, 1, ms_until(deadline_ns)) > 0) {
		struct management reply = { };
		ssize_t size = read(ptp4l->fd, &reply, sizeof(reply));

		if (size < 0)
			return -errno;
		/* The reply to an earlier request may come late. */
		if (be16toh(reply.sequence) != ptp4l->sequence)
			continue;
		if (size != sizeof(reply) || be16toh(reply.tlv_type) != TLV_MANAGEMENT ||
		    be16toh(reply.id) != GRANDMASTER_SETTINGS_NP)
			return -EPROTO;
		ptp4l->transport = reply.type >> TRANSPORT_SHIFT;
		*settings = reply.settings;
		return 0;
	}
	return -ETIMEDOUT;
}

static int send_request(struct ptp4l *ptp4l, __u8 transport, __u8 action,
			const struct gm_settings *settings)
{
	struct management request = {
		.type = transport << TRANSPORT_SHIFT | MESSAGE_MANAGEMENT,
		.version = PTP_VERSION,
		.length = htobe16(sizeof(request)),
		.domain = ptp4l->domain,
		.source_port = htobe16(1),
		.sequence = htobe16(ptp4l->sequence),
		.control = CONTROL_MANAGEMENT,
		.interval = NO_INTERVAL,
		.action = action,
		.tlv_type = htobe16(TLV_MANAGEMENT),
		.tlv_length = htobe16(sizeof(request.id) + sizeof(*settings)),
		.id = htobe16(GRANDMASTER_SETTINGS_NP),
		.settings = *settings,
	};

	memset(request.target, 0xff, sizeof(request.target));
	return datagram_send(ptp4l->fd, ptp4l->path, &request, sizeof(request));
}

/* Sends @settings, and replaces them with those that ptp4l then has. */
static int exchange(struct ptp4l *ptp4l, __u8 action, struct gm_settings *settings)
{
	ptp4l->sequence++;
	return send_request(ptp4l, ptp4l->transport, action, settings) ?:
	       receive_reply(ptp4l, settings);
}

/*
 * A ptp4l that is not root must be let in to reply. Its socket's group may change its
 * settings anyway, so that group gets the same right to ours.
 */
static void admit_replies(const struct ptp4l *ptp4l)
{
	struct stat theirs, ours;

	if (stat(ptp4l->path, &theirs) || stat(ptp4l->reply_path, &ours))
		return;
	if (ours.st_gid == theirs.st_gid || !chown(ptp4l->reply_path, -1, theirs.st_gid))
		chmod(ptp4l->reply_path, 0600 | (theirs.st_mode & 0060));
}

/*
 * ptp4l ignores a request that lacks its transportSpecific. So until it answers, each
 * request is repeated with the next value of that, and the reply says which is right.
 */
static int search(struct ptp4l *ptp4l, struct gm_settings *settings)
{
	int error;

	admit_replies(ptp4l);
	ptp4l->sequence++;
	error = send_request(ptp4l, ptp4l->transport, ACTION_GET, settings);
	if (error)
		return error;
	ptp4l->guess = (ptp4l->guess + 1) % TRANSPORTS;
	return send_request(ptp4l, ptp4l->guess, ACTION_GET, settings) ?:
	       receive_reply(ptp4l, settings);
}

static int get_settings(struct ptp4l *ptp4l, struct gm_settings *settings)
{
	int error = ptp4l->found ? exchange(ptp4l, ACTION_GET, settings) : search(ptp4l, settings);

	ptp4l->found = !error;
	if (ptp4l->found)
		ptp4l->guess = 0;
	return error;
}

/* The codes stand for 25 ns, 100 ns, 250 ns, 1 us and so on. */
static __u8 accuracy_code(__u64 error_ns)
{
	__u8 code = ACCURACY_25_NS;

	for (__u64 limit_ns = 25; error_ns > limit_ns; code++)
		limit_ns = code % 2 ? limit_ns * 5 / 2 : limit_ns * 4;
	return code;
}

/* The worst of the last few seconds, so that clients do not see the accuracy flicker. */
static __u64 recent_error(struct ptp4l *ptp4l, __u64 error_ns)
{
	ptp4l->error_ns[ptp4l->seconds++ % PTP4L_ERROR_HISTORY] = error_ns;
	for (size_t i = 0; i < PTP4L_ERROR_HISTORY; i++)
		error_ns = MAX(error_ns, ptp4l->error_ns[i]);
	return error_ns;
}

/* Why the clock that ptp4l serves is not traceable to GPS, or NULL. */
static const char *untraceable(const struct ptp4l *ptp4l, const struct gm_settings *settings,
			       const struct sample *sample)
{
	if (settings->flags & FLAG_PTP_TIMESCALE && !ptp4l->trust_nic)
		return "the PTP timescale means an unchecked NIC clock; see --ptp-trust-nic";
	if (sample->status != SAMPLE_GOOD)
		return "the card's time is withheld";
	if (sample->time.flags & GPSISA_TIME_FROM_RTC)
		return "the card runs on its RTC";
	if (llabs(system_offset_ns(&sample->time)) > MAX_OFFSET_NS)
		return "the system clock is more than 1 ms from the card";
	return NULL;
}

/* @leap is 1 or -1 if the day of @utc_sec ends with a leap second. */
static __u8 leap_flag(int leap, __s64 utc_sec)
{
	if (!leap || utc_sec % SECS_PER_DAY < SECS_PER_DAY - LEAP_NOTICE_SEC)
		return 0;
	return leap > 0 ? FLAG_LEAP_61 : FLAG_LEAP_59;
}

/* Clients still need to know of a leap second, so that is looked up by the system time. */
static void degrade(struct ptp4l *ptp4l, struct gm_settings *settings,
		    const struct leap_table *leaps)
{
	__s64 utc_sec = clock_ns(CLOCK_REALTIME) / NSEC_PER_SEC;

	settings->clock_class = MAX(settings->clock_class, CLASS_DEGRADED);
	settings->accuracy = ACCURACY_UNKNOWN;
	settings->time_source = SOURCE_OSCILLATOR;
	if (leaps && leap_table_covers(leaps, utc_sec)) {
		struct leap_status leap = leap_table_lookup_utc(leaps, utc_sec);

		ptp4l->utc_offset = leap.tai_offset;
		settings->flags |= leap_flag(leap.pending, utc_sec);
	}
}

static void make_traceable(struct ptp4l *ptp4l, struct gm_settings *settings,
			   const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;
	__u64 error_ns = time->error_ns + llabs(system_offset_ns(time));

	settings->clock_class = time->state == GPSISA_STATE_LOCKED ? CLASS_LOCKED : CLASS_HOLDOVER;
	settings->accuracy = accuracy_code(recent_error(ptp4l, error_ns));
	settings->flags |= FLAG_TIME_TRACEABLE | FLAG_FREQ_TRACEABLE;
	if (sample->leap)
		settings->flags |= leap_flag(sample->leap == LEAP_INSERT ? 1 : -1, time->utc_sec);
	settings->time_source = SOURCE_GPS;
}

/*
 * The timescale is left as ptp4l set it: UTC with software timestamps, and otherwise TAI.
 * ptpd subtracts the UTC offset if and only if it is called valid, whatever the timescale.
 * So it is never called valid with UTC, and with TAI it stays valid once it is known.
 */
static struct gm_settings wanted_settings(struct ptp4l *ptp4l, struct gm_settings settings,
					  const struct sample *sample,
					  const struct leap_table *leaps)
{
	const struct gpsisa_time *time = &sample->time;

	if (sample->status == SAMPLE_GOOD && !(time->flags & GPSISA_TIME_FROM_RTC))
		ptp4l->utc_offset = time->tai_sec - time->utc_sec;
	else if (settings.flags & FLAG_UTC_OFFSET_VALID)
		ptp4l->utc_offset = be16toh(settings.utc_offset);

	settings.flags &= FLAG_PTP_TIMESCALE;
	if (untraceable(ptp4l, &settings, sample))
		degrade(ptp4l, &settings, leaps);
	else
		make_traceable(ptp4l, &settings, sample);

	if (ptp4l->utc_offset) {
		settings.utc_offset = htobe16(ptp4l->utc_offset);
		if (settings.flags & FLAG_PTP_TIMESCALE)
			settings.flags |= FLAG_UTC_OFFSET_VALID;
	}
	return settings;
}

/*
 * The few seconds round a possible leap second are no fault, and clients should not
 * change their grandmaster, unless the system clock is off. From 23:59:59 to 00:00:01
 * it may be one whole second off, because it and the card do not leap at one instant.
 */
bool ptp4l_keeps_settings(const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;
	__s64 offset_ns = llabs(system_offset_ns(time));
	bool leaping = (time->utc_sec + 1) % SECS_PER_DAY <= 2;

	if (sample->status != SAMPLE_MONTH_END &&
	    !(sample->status == SAMPLE_GOOD && time->flags & GPSISA_TIME_LEAP_SECOND))
		return false;
	return offset_ns <= MAX_OFFSET_NS ||
	       (leaping && llabs(offset_ns - NSEC_PER_SEC) <= MAX_OFFSET_NS);
}

/* Asks every time, because a ptp4l that has restarted has forgotten its settings. */
static void ptp4l_publish(struct ptp4l *ptp4l, const struct sample *sample,
			  const struct leap_table *leaps)
{
	struct gm_settings now = { }, wanted;
	const char *cause = NULL;
	int error;

	if (ptp4l_keeps_settings(sample))
		return;
	error = get_settings(ptp4l, &now);
	if (!error) {
		cause = untraceable(ptp4l, &now, sample);
		wanted = wanted_settings(ptp4l, now, sample, leaps);
		if (memcmp(&wanted, &now, sizeof(now)))
			error = exchange(ptp4l, ACTION_SET, &wanted);
	}

	if (!error)
		log_change(&ptp4l->log, "announcing clockClass %u%s%s", wanted.clock_class,
			   cause ? ": " : "", cause ?: "");
	else if (error == -ETIMEDOUT)
		log_change(&ptp4l->log, "ptp4l does not answer in domain %u; %s", ptp4l->domain,
			   "see --ptp-domain, and whether it has spp in [global] or is not root");
	else if (error == -EPROTO)
		log_change(&ptp4l->log, "ptp4l refuses the settings; give its uds_address");
	else
		datagram_log_error(&ptp4l->log, error);
}

/* Leaves no leap flag behind, since nothing would clear it after the leap. */
static void ptp4l_close(struct ptp4l *ptp4l)
{
	ptp4l_publish(ptp4l, &(struct sample){ .status = SAMPLE_UNTRUSTED }, NULL);
	unlink(ptp4l->reply_path);
}

static struct ptp4l opened;

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	(void)facts;
	return datagram_check_path(path) &&
	       ptp4l_open(&opened, path, options->ptp_domain, options->ptp_trust_nic) ?
	       OUTPUT_WORKING : OUTPUT_FAILED;
}

static void publish(const struct facts *facts)
{
	ptp4l_publish(&opened, &facts->sample, &facts->policy->leaps);
}

static void close_output(void)
{
	ptp4l_close(&opened);
}

const struct output ptp4l_output = {
	.option = "ptp4l", .argument = "PATH", .name = "ptp4l",
	.help = "the clock's quality, to ptp4l's management socket",
	.open = open_output, .publish = publish, .close = close_output,
};
