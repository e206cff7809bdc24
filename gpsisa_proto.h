/* SPDX-License-Identifier: GPL-2.0 */
/* The card's protocol: commands, nibbles, replies and checksums, under one mutex. */
#ifndef GPSISA_PROTO_H
#define GPSISA_PROTO_H

#include <linux/limits.h>
#include <linux/mutex.h>

#include "hw/link.h"
#include "hw/record.h"

#define GPSISA_NEVER S64_MAX

/* A read that waits for a second one to agree with it. */
struct gpsisa_first_read {
	u8 nibbles[GPSISA_MAX_NIBBLES];
	s64 expires_ns;
};

struct gpsisa_proto_counters {
	unsigned long timeouts;
	unsigned long checksum_errors;
	unsigned long protocol_errors;
	unsigned long card_errors;
	unsigned long record_reads;
};

/**
 * struct gpsisa_proto - the conversation with one card
 * @turn: keeps the real-time monitor from taking @lock again ahead of an upload that waits
 * @lock: held across whole operations
 * @link: the single exchanges
 * @closed: the port is no longer ours
 * @signature_command: which of the two identity commands gives the signature
 * @noisy_until_ns: until then a record needs two reads that agree
 * @first_read: the first of those two reads
 * @reference_ns: when the card last told its reference
 * @busy_ms: see gpsisa_proto_busy_ms()
 * @busy_expires: when that is forgotten, in jiffies
 * @counters: may be read without the lock
 */
struct gpsisa_proto {
	struct mutex turn;		/* held while waiting for the lock */
	struct mutex lock;		/* guards all below */
	struct gpsisa_link link;
	bool closed;
	u8 signature_command;
	s64 noisy_until_ns;
	struct gpsisa_first_read first_read[GPSISA_RECORDS];
	s64 reference_ns;
	unsigned int busy_ms;
	unsigned long busy_expires;
	struct gpsisa_proto_counters counters;
};

void gpsisa_proto_init(struct gpsisa_proto *proto, struct gpsisa_port *port,
		       unsigned int timeout_ms);
int gpsisa_proto_lock(struct gpsisa_proto *proto, s64 deadline_ns);
void gpsisa_proto_unlock(struct gpsisa_proto *proto);
void gpsisa_proto_close(struct gpsisa_proto *proto);
unsigned int gpsisa_proto_busy_ms(const struct gpsisa_proto *proto);

/* A download's command and checksum, beside its nibbles. */
static inline unsigned int gpsisa_proto_exchanges(enum gpsisa_record record)
{
	return gpsisa_record_length(record) + 2;
}

/* The rest need the lock. They fail with the errors listed in gpsisa_ioctl.h, or -EINTR. */
bool gpsisa_proto_noisy(const struct gpsisa_proto *proto);
int gpsisa_proto_greet(struct gpsisa_proto *proto);
int gpsisa_proto_clear(struct gpsisa_proto *proto);
int gpsisa_proto_identify(struct gpsisa_proto *proto, struct gpsisa_info *info);
int gpsisa_proto_get_reference(struct gpsisa_proto *proto, u32 *reference);
int gpsisa_proto_get_mask(struct gpsisa_proto *proto, u32 *mask);
int gpsisa_proto_set_mask(struct gpsisa_proto *proto, u8 mask);
int gpsisa_proto_set_reply_irq(struct gpsisa_proto *proto, bool on);
int gpsisa_proto_silence(struct gpsisa_proto *proto);
int gpsisa_proto_simulate(struct gpsisa_proto *proto, u8 mask, bool *irq_seen);
int gpsisa_proto_read(struct gpsisa_proto *proto, enum gpsisa_record record,
		      struct gpsisa_fields *fields);
int gpsisa_proto_peek_second(struct gpsisa_proto *proto, u8 *digit);
int gpsisa_proto_upload(struct gpsisa_proto *proto, const u8 *digits, s64 commit_ns);

#endif
