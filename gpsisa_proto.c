// SPDX-License-Identifier: GPL-2.0
/*
 * The card's protocol: commands, nibbles, replies and checksums, under one mutex.
 *
 * A transaction is a run of exchanges that starts again from its first byte on
 * any doubt.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "gpsisa_proto.h"

#define CMD_UPLOAD_NIBBLE	0x20
#define CMD_SET_MASK		0x60
#define CMD_GET_REFERENCE	0x80
#define CMD_GET_MASK		0x81
#define CMD_REPLY_IRQ_ON	0x82
#define CMD_REPLY_IRQ_OFF	0x83
#define CMD_GET_EQUIPMENT	0x84
#define CMD_DOWNLOAD		0x90
#define CMD_SIGNATURE		0x9d
#define CMD_FIRMWARE		0x9e
#define CMD_UPLOAD_BEGIN	0xa0
#define CMD_UPLOAD_COMMIT	0xa1
#define CMD_OFFSET		0xe0

#define REPLY_EQUIPMENT		0x70
#define REPLY_EVEN		0xc0
#define REPLY_ODD		0xd0

#define LOW_NIBBLE		0x0f

#define MAX_ATTEMPTS		8
#define MAX_SILENCES		3
#define MAX_READS_TO_AGREE	4

#define NOISY_NS		(30LL * NSEC_PER_SEC)
#define WITNESS_NS		(15LL * NSEC_PER_SEC)
#define COMMIT_SLACK_NS		(50 * NSEC_PER_MSEC)

void gpsisa_proto_init(struct gpsisa_proto *proto, struct gpsisa_port *port,
		       unsigned int timeout_ms)
{
	proto->link.port = port;
	proto->link.timeout_ns = (s64)timeout_ms * NSEC_PER_MSEC;
	proto->signature_command = CMD_SIGNATURE;
	mutex_init(&proto->turn);
	mutex_init(&proto->lock);
}

int gpsisa_proto_lock(struct gpsisa_proto *proto, s64 deadline_ns)
{
	int ret = mutex_lock_killable(&proto->turn);

	if (ret)
		return ret;
	ret = mutex_lock_killable(&proto->lock);
	mutex_unlock(&proto->turn);
	if (ret)
		return ret;
	if (proto->closed) {
		mutex_unlock(&proto->lock);
		return -ENODEV;
	}
	proto->link.deadline_ns = deadline_ns;
	return 0;
}

void gpsisa_proto_unlock(struct gpsisa_proto *proto)
{
	mutex_unlock(&proto->lock);
}

void gpsisa_proto_close(struct gpsisa_proto *proto)
{
	mutex_lock(&proto->lock);
	proto->closed = true;
	mutex_unlock(&proto->lock);
}

bool gpsisa_proto_noisy(const struct gpsisa_proto *proto)
{
	return ktime_get_raw_ns() < proto->noisy_until_ns;
}

static int echo(struct gpsisa_proto *proto, u8 command)
{
	return gpsisa_link_exchange(&proto->link, command, command, GPSISA_WHOLE);
}

/**
 * struct transaction - a run of exchanges that can start again
 * @run: one attempt; returns a byte or an error
 * @exchanges: how many an attempt takes
 * @command: its first byte
 * @expect: for a query, the class of its reply
 * @record: for a download, its layout
 * @fields: for a download, where its values go
 * @nibbles: those downloaded, or to upload
 * @commit_ns: for an upload, when it takes effect, or 0
 */
struct transaction {
	int (*run)(struct gpsisa_proto *proto, struct transaction *t);
	unsigned int exchanges;
	u8 command;
	u8 expect;
	enum gpsisa_record record;
	struct gpsisa_fields *fields;
	u8 nibbles[GPSISA_MAX_NIBBLES + 1];
	s64 commit_ns;
};

static void note_error(struct gpsisa_proto *proto, int err)
{
	if (err == -ETIMEDOUT)
		proto->counters.timeouts++;
	else if (err == -EILSEQ)
		proto->counters.checksum_errors++;
	else if (err == -EPROTO)
		proto->counters.protocol_errors++;
	else
		proto->counters.card_errors++;
	proto->noisy_until_ns = ktime_get_raw_ns() + NOISY_NS;
}

static int transact(struct gpsisa_proto *proto, struct transaction *t)
{
	struct gpsisa_link *link = &proto->link;
	unsigned int attempt;
	int ret, last = 0;

	lockdep_assert_held(&proto->lock);
	link->silences = 0;

	for (attempt = 0; attempt < MAX_ATTEMPTS && link->silences < MAX_SILENCES; attempt++) {
		ret = gpsisa_link_fits(link, t->exchanges) ? t->run(proto, t) : -EAGAIN;

		/* These two describe the card's reference: said twice, they are no noise. */
		if (ret == last && (ret == -EBUSY || ret == -ENODATA))
			return ret;
		if (last)
			note_error(proto, last);
		if (ret >= 0 || ret == -EAGAIN || ret == -EINTR || ret == -ETIME)
			return ret;
		last = ret;
	}
	note_error(proto, last);
	return last == -EILSEQ ? -EPROTO : last;
}

static int run_clear(struct gpsisa_proto *proto, struct transaction *t)
{
	return gpsisa_link_clear(&proto->link);
}

int gpsisa_proto_clear(struct gpsisa_proto *proto)
{
	struct transaction t = { .run = run_clear, .exchanges = 1 };

	return min(transact(proto, &t), 0);
}

static int run_echo(struct gpsisa_proto *proto, struct transaction *t)
{
	return echo(proto, t->command);
}

static int order(struct gpsisa_proto *proto, u8 command)
{
	struct transaction t = { .run = run_echo, .exchanges = 1, .command = command };

	return min(transact(proto, &t), 0);
}

int gpsisa_proto_set_mask(struct gpsisa_proto *proto, u8 mask)
{
	return order(proto, CMD_SET_MASK | mask);
}

int gpsisa_proto_set_reply_irq(struct gpsisa_proto *proto, bool on)
{
	int ret;

	proto->link.reply_irq = false;
	ret = order(proto, on ? CMD_REPLY_IRQ_ON : CMD_REPLY_IRQ_OFF);
	proto->link.reply_irq = on && !ret;
	return ret;
}

int gpsisa_proto_silence(struct gpsisa_proto *proto)
{
	return gpsisa_proto_set_reply_irq(proto, false) ?: gpsisa_proto_set_mask(proto, 0);
}

static int run_query(struct gpsisa_proto *proto, struct transaction *t)
{
	return gpsisa_link_exchange(&proto->link, t->command, t->expect, GPSISA_CLASS);
}

/* A lone nibble has no checksum. Unless it is the @usual one, it must come twice in a row. */
static int confirm(struct gpsisa_proto *proto, struct transaction *t, int usual)
{
	unsigned int reads;
	int ret;

	for (reads = 0; reads < MAX_READS_TO_AGREE; reads++) {
		ret = transact(proto, t);
		if (ret < 0)
			return ret;
		if ((ret & LOW_NIBBLE) == usual)
			return usual;
		usual = ret & LOW_NIBBLE;
	}
	note_error(proto, -EPROTO);
	return -EPROTO;
}

/* On entry *@value is the answer expected, or above 15 if there is none. */
static int query(struct gpsisa_proto *proto, u8 command, u8 expect, u32 *value)
{
	struct transaction t = {
		.run = run_query, .exchanges = 1, .command = command, .expect = expect,
	};
	int ret = confirm(proto, &t, *value);

	if (ret < 0)
		return ret;
	*value = ret;
	return 0;
}

/* On entry *@reference is the one last known. */
int gpsisa_proto_get_reference(struct gpsisa_proto *proto, u32 *reference)
{
	u32 answer = *reference;
	int ret = query(proto, CMD_GET_REFERENCE, REPLY_EVEN, &answer);

	if (ret == -ENODATA)
		answer = GPSISA_REFERENCE_NONE;
	else if (ret)
		return ret;
	else if (answer != GPSISA_REFERENCE_GPS && answer != GPSISA_REFERENCE_RTC)
		return -EPROTO;
	*reference = answer;
	return 0;
}

/* On entry *@mask is the one last set. */
int gpsisa_proto_get_mask(struct gpsisa_proto *proto, u32 *mask)
{
	return query(proto, CMD_GET_MASK, CMD_SET_MASK, mask);
}

/**
 * gpsisa_proto_simulate() - have the card raise its simulated interrupt
 * @proto: the card
 * @mask: the interrupts to keep, since the command rewrites them
 * @heard: NULL, or set to whether the interrupt handler saw the card's answer
 *
 * Return: 0 if the card answered with its notice or its new mask; either may
 * overwrite the other.
 */
int gpsisa_proto_simulate(struct gpsisa_proto *proto, u8 mask, bool *heard)
{
	u8 command = CMD_SET_MASK | GPSISA_MASK_SIMULATED | mask;

	if (!gpsisa_link_fits(&proto->link, 4))
		return -EAGAIN;
	return gpsisa_proto_clear(proto) ?:
	       gpsisa_link_simulate(&proto->link, command, heard);
}

static int fetch_nibble(struct gpsisa_proto *proto, unsigned int offset)
{
	u8 parity = offset & 1 ? REPLY_ODD : REPLY_EVEN;
	int ret = gpsisa_link_exchange(&proto->link, CMD_OFFSET + offset, parity, GPSISA_CLASS);

	return ret < 0 ? ret : ret & LOW_NIBBLE;
}

static int run_download(struct gpsisa_proto *proto, struct transaction *t)
{
	unsigned int i, length = gpsisa_record_length(t->record);
	int ret = echo(proto, t->command);

	for (i = 0; i <= length && ret >= 0; i++) {
		ret = fetch_nibble(proto, i);
		t->nibbles[i] = ret;
	}
	if (ret < 0)
		return ret;

	proto->counters.record_reads++;
	if (gpsisa_record_checksum(t->nibbles, length) != t->nibbles[length])
		return -EILSEQ;
	return gpsisa_record_decode(t->record, t->nibbles, t->fields);
}

static u8 download_command(const struct gpsisa_proto *proto, enum gpsisa_record record)
{
	if (record == GPSISA_REC_SIGNATURE)
		return proto->signature_command;
	if (record == GPSISA_REC_FIRMWARE)
		return proto->signature_command == CMD_SIGNATURE ? CMD_FIRMWARE : CMD_SIGNATURE;
	return CMD_DOWNLOAD + record;
}

/*
 * Four bits of checksum miss a pair of equal errors, so while the line is noisy
 * two reads must agree. The first is kept between calls: a slow card may have
 * room for only one in a second. The time is exempt because it moves; its caller
 * compares it with the reading before.
 */
int gpsisa_proto_read(struct gpsisa_proto *proto, enum gpsisa_record record,
		      struct gpsisa_fields *fields)
{
	struct gpsisa_witness *witness = &proto->witness[record];
	unsigned int reads, length = gpsisa_record_length(record);
	struct transaction t = {
		.run = run_download,
		.exchanges = gpsisa_proto_exchanges(record),
		.command = download_command(proto, record),
		.record = record,
		.fields = fields,
	};
	int ret;

	for (reads = 0; reads < MAX_READS_TO_AGREE; reads++) {
		ret = transact(proto, &t);
		if (ret)
			return ret;
		if (record == GPSISA_REC_TIME || !gpsisa_proto_noisy(proto) ||
		    (ktime_get_raw_ns() < witness->expires_ns &&
		     !memcmp(witness->nibbles, t.nibbles, length))) {
			witness->expires_ns = 0;
			return 0;
		}
		memcpy(witness->nibbles, t.nibbles, length);
		witness->expires_ns = ktime_get_raw_ns() + WITNESS_NS;
	}
	note_error(proto, -EPROTO);
	return -EPROTO;
}

static int run_peek(struct gpsisa_proto *proto, struct transaction *t)
{
	int ret = echo(proto, CMD_DOWNLOAD + GPSISA_REC_TIME);

	return ret < 0 ? ret : fetch_nibble(proto, 0);
}

/* Read only the last digit of the seconds. On entry *@digit is the one expected. */
int gpsisa_proto_peek_second(struct gpsisa_proto *proto, u8 *digit)
{
	struct transaction t = { .run = run_peek, .exchanges = 2 };
	int ret = confirm(proto, &t, *digit);

	if (ret < 0)
		return ret;
	*digit = ret;
	return 0;
}

/* The maker's table and its example disagree on which command gives the signature. */
static int find_signature(struct gpsisa_proto *proto, struct gpsisa_fields *fields)
{
	struct gpsisa_proto_counters counters = proto->counters;
	s64 noisy_until_ns = proto->noisy_until_ns;
	int ret = gpsisa_proto_read(proto, GPSISA_REC_SIGNATURE, fields);

	if (!ret)
		return 0;

	/* Asking the wrong one says nothing about the line. */
	proto->counters = counters;
	proto->noisy_until_ns = noisy_until_ns;
	proto->signature_command = download_command(proto, GPSISA_REC_FIRMWARE);
	return gpsisa_proto_read(proto, GPSISA_REC_SIGNATURE, fields);
}

/* Fills in the signature, its command, the firmware version and the equipment. */
int gpsisa_proto_identify(struct gpsisa_proto *proto, struct gpsisa_info *info)
{
	struct gpsisa_fields fields;
	int ret;

	ret = find_signature(proto, &fields);
	if (ret)
		return ret;
	gpsisa_record_signature(&fields, info->signature);
	info->signature_command = proto->signature_command;

	ret = gpsisa_proto_read(proto, GPSISA_REC_FIRMWARE, &fields);
	if (ret)
		return ret;
	info->firmware_major = fields.value[0];
	info->firmware_minor = fields.value[1];

	info->equipment = U8_MAX;
	return query(proto, CMD_GET_EQUIPMENT, REPLY_EQUIPMENT, &info->equipment);
}

/* The card counts the nibbles, so none may be sent twice. */
static int run_upload(struct gpsisa_proto *proto, struct transaction *t)
{
	int ret = echo(proto, CMD_UPLOAD_BEGIN);
	unsigned int i;

	for (i = 0; i <= GPSISA_UPLOAD_NIBBLES && ret >= 0; i++)
		ret = gpsisa_link_exchange(&proto->link, CMD_UPLOAD_NIBBLE | t->nibbles[i], i,
					   GPSISA_WHOLE);
	if (ret < 0)
		return ret;

	if (t->commit_ns) {
		ret = gpsisa_sleep_until(t->commit_ns);
		if (ret)
			return ret;
		if (ktime_get_raw_ns() > t->commit_ns + COMMIT_SLACK_NS)
			return -ETIME;
	}
	return echo(proto, CMD_UPLOAD_COMMIT);
}

/* Set the RTC to @digits at the raw instant @commit_ns, or at once if that is 0. */
int gpsisa_proto_upload(struct gpsisa_proto *proto, const u8 *digits, s64 commit_ns)
{
	struct transaction t = { .run = run_upload, .exchanges = 1, .commit_ns = commit_ns };

	memcpy(t.nibbles, digits, GPSISA_UPLOAD_NIBBLES);
	t.nibbles[GPSISA_UPLOAD_NIBBLES] = gpsisa_record_checksum(digits, GPSISA_UPLOAD_NIBBLES);
	return min(transact(proto, &t), 0);
}
