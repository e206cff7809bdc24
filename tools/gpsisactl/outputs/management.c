// SPDX-License-Identifier: GPL-2.0
/* PTP's management messages, to ptp4l's Unix socket. */
#include <assert.h>
#include <endian.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "outputs/datagram.h"
#include "outputs/management.h"

/* From IEEE 1588-2008, but for the management IDs, which are linuxptp's. */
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
#define PORT_PROPERTIES_NP	0xc004

#define REPLY_TIMEOUT_NS	(100 * NSEC_PER_MSEC)

/* Every field falls on its natural boundary. */
struct message {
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
	union {
		struct gm_settings settings;
		struct {
			__u8 identity[10], state, timestamping, length;
			char interface[IF_NAMESIZE + 1];
		} port;
	};
};

#define HEADER_SIZE offsetof(struct message, settings)
static_assert(HEADER_SIZE == 54, "the message has padding");

/* ptp4l answers to a name, which goes in the service's own directory if there is one. */
int management_open(struct management *client, const char *path, __u8 domain)
{
	const char *directory = getenv("RUNTIME_DIRECTORY") ?: "/run";

	*client = (struct management){ .path = path, .fd = datagram_open(), .domain = domain };
	snprintf(client->reply_path, sizeof(client->reply_path), "%.*s/gpsisactl.%d",
		 (int)strcspn(directory, ":"), directory, getpid());
	unlink(client->reply_path);
	return datagram_bind(client->fd, client->reply_path);
}

/* Without @settings it is a GET. */
static int send_request(struct management *client, __u8 transport, __u16 id,
			const struct gm_settings *settings)
{
	size_t size = settings ? sizeof(*settings) : 0;
	struct message request = {
		.type = transport << TRANSPORT_SHIFT | MESSAGE_MANAGEMENT,
		.version = PTP_VERSION,
		.length = htobe16(HEADER_SIZE + size),
		.domain = client->domain,
		.source_port = htobe16(1),
		.sequence = htobe16(client->sequence),
		.control = CONTROL_MANAGEMENT,
		.interval = NO_INTERVAL,
		.action = settings ? ACTION_SET : ACTION_GET,
		.tlv_type = htobe16(TLV_MANAGEMENT),
		.tlv_length = htobe16(sizeof(request.id) + size),
		.id = htobe16(id),
		.settings = settings ? *settings : (struct gm_settings){ },
	};

	memset(request.target, 0xff, sizeof(request.target));
	return datagram_send(client->fd, client->path, &request, HEADER_SIZE + size);
}

static int receive_reply(struct management *client, __u16 id, struct message *reply)
{
	__s64 deadline_ns = clock_ns(CLOCK_MONOTONIC) + REPLY_TIMEOUT_NS;
	struct pollfd fd = { .fd = client->fd, .events = POLLIN };

	while (poll(&fd, 1, ms_until(deadline_ns)) > 0) {
		ssize_t size = read(client->fd, memset(reply, 0, sizeof(*reply)), sizeof(*reply));

		if (size < 0)
			return -errno;
		/* The reply to an earlier request may come late, or once for each port. */
		if (be16toh(reply->sequence) != client->sequence)
			continue;
		if ((size_t)size < HEADER_SIZE + sizeof(reply->settings) ||
		    be16toh(reply->tlv_type) != TLV_MANAGEMENT || be16toh(reply->id) != id)
			return -EPROTO;
		client->transport = reply->type >> TRANSPORT_SHIFT;
		return 0;
	}
	return -ETIMEDOUT;
}

static int exchange(struct management *client, __u16 id, const struct gm_settings *settings,
		    struct message *reply)
{
	client->sequence++;
	return send_request(client, client->transport, id, settings) ?:
	       receive_reply(client, id, reply);
}

/*
 * A ptp4l that is not root must be let in to reply. Its socket's group may change its
 * settings anyway, so that group gets the same right to ours.
 */
static void admit_replies(const struct management *client)
{
	struct stat theirs, ours;

	if (stat(client->path, &theirs) || stat(client->reply_path, &ours))
		return;
	if (ours.st_gid == theirs.st_gid || !chown(client->reply_path, -1, theirs.st_gid))
		chmod(client->reply_path, 0600 | (theirs.st_mode & 0060));
}

/*
 * ptp4l ignores a request that lacks its transportSpecific. So until it answers, each
 * request is repeated with the next value of that, and the reply says which is right.
 */
int management_get(struct management *client, struct gm_settings *settings)
{
	struct message reply = { };
	int error;

	if (!client->found)
		admit_replies(client);
	client->sequence++;
	error = send_request(client, client->transport, GRANDMASTER_SETTINGS_NP, NULL);
	if (!error && !client->found) {
		client->guess = (client->guess + 1) % TRANSPORTS;
		error = send_request(client, client->guess, GRANDMASTER_SETTINGS_NP, NULL);
	}
	error = error ?: receive_reply(client, GRANDMASTER_SETTINGS_NP, &reply);
	client->found = !error;
	client->guess = error ? client->guess : 0;
	*settings = reply.settings;
	return error;
}

/* Replaces @settings with those that ptp4l then has. */
int management_set(struct management *client, struct gm_settings *settings)
{
	struct message reply = { };
	int error = exchange(client, GRANDMASTER_SETTINGS_NP, settings, &reply);

	*settings = reply.settings;
	return error;
}

/* That of its first port. */
int management_interface(struct management *client, char name[IF_NAMESIZE])
{
	struct message reply = { };
	int error = exchange(client, PORT_PROPERTIES_NP, NULL, &reply);

	memset(name, 0, IF_NAMESIZE);
	memcpy(name, reply.port.interface, reply.port.length % IF_NAMESIZE);
	return error;
}
