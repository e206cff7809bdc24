// SPDX-License-Identifier: GPL-2.0
/* The card's protocol: commands, nibbles, replies and checksums, under one mutex. */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "gpsisa_proto_transact.h"
#include "include/gpsisa_trace.h"

#define LOW_NIBBLE		0x0f

/* Three tries this far apart cannot all fall into a busy half second. */
#define GREETING_TIMEOUT_NS	(350 * NSEC_PER_MSEC)

#define FIRST_READ_LIFE_NS	(15LL * NSEC_PER_SEC)
#define COMMIT_SLACK_NS		(50 * NSEC_PER_MSEC)

void gpsisa_proto_init(struct gpsisa_proto *proto, struct gpsisa_port *port,
		       unsigned int timeout_ms)
{
	proto->link.port = port;
	proto->link.timeout_ns = (s64)timeout_ms * NSEC_PER_MSEC;
	proto->signature_command = GPSISA_CMD_SIGNATURE;
	proto->busy_expires = jiffies;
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

/* For a command whose reply is the same byte. */
static int send_command(struct gpsisa_proto *proto, u8 command)
{
	return gpsisa_link_exchange(&proto->link, command, command, GPSISA_WHOLE);
}

static int run_clear(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	return gpsisa_link_clear(&proto->link);
}

int gpsisa_proto_clear(struct gpsisa_proto *proto)
{
	struct gpsisa_transaction t = { .run = run_clear, .exchanges = 1 };

	return min(gpsisa_transact(proto, &t), 0);
}

static int run_ping(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	return gpsisa_link_ping(&proto->link);
}

/*
 * The first exchanges with what may not be a card at all. What does not answer
 * the no-op is sent nothing else. The ping then shows whether the port echoes.
 */
int gpsisa_proto_greet(struct gpsisa_proto *proto)
{
	struct gpsisa_transaction ping = { .run = run_ping, .exchanges = 1 };
	struct gpsisa_link *link = &proto->link;
	s64 timeout_ns = link->timeout_ns;
	int ret;

	gpsisa_transcript_begin(link->log, "no-op");
	link->timeout_ns = max_t(s64, timeout_ns, GREETING_TIMEOUT_NS);
	ret = gpsisa_transcript_end(link->log, gpsisa_proto_clear(proto));
	link->timeout_ns = timeout_ns;
	if (ret)
		return ret;

	/* An echo or busy firmware would have made that exchange a poor measure. */
	link->nap_ns = 0;
	link->exchange_ns = 0;
	proto->busy_ms = 0;
	gpsisa_transcript_begin(link->log, "mask query");
	ret = gpsisa_transcript_end(link->log, min(gpsisa_transact(proto, &ping), 0));
	return ret == -EINTR ? ret : 0;
}

static int run_command(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	return send_command(proto, t->command);
}

static int order(struct gpsisa_proto *proto, u8 command)
{
	struct gpsisa_transaction t = { .run = run_command, .exchanges = 1, .command = command };

	return min(gpsisa_transact(proto, &t), 0);
}

int gpsisa_proto_set_mask(struct gpsisa_proto *proto, u8 mask)
{
	return order(proto, GPSISA_BYTE_MASK | mask);
}

int gpsisa_proto_set_reply_irq(struct gpsisa_proto *proto, bool on)
{
	int ret;

	proto->link.reply_irq = false;
	ret = order(proto, on ? GPSISA_CMD_REPLY_IRQ_ON : GPSISA_CMD_REPLY_IRQ_OFF);
	proto->link.reply_irq = on && !ret;
	return ret;
}

int gpsisa_proto_silence(struct gpsisa_proto *proto)
{
	int ret = gpsisa_proto_set_reply_irq(proto, false);

	/* A card that lacks the command has no such interrupt to turn off. */
	return ret && ret != -EBADRQC ? ret : gpsisa_proto_set_mask(proto, 0);
}

/* Returns the low nibble of a reply of the class @expect. */
static int ask_nibble(struct gpsisa_proto *proto, u8 command, u8 expect)
{
	int ret = gpsisa_link_exchange(&proto->link, command, expect, GPSISA_CLASS);

	return ret < 0 ? ret : ret & LOW_NIBBLE;
}

static int run_query(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	return ask_nibble(proto, t->command, t->expect);
}

/* A lone nibble has no checksum. Unless it is the usual one, it must come twice in a row. */
static bool confirm_nibble(struct gpsisa_proto *proto, struct gpsisa_transaction *t, int answer)
{
	bool usual = answer == t->usual;

	t->usual = answer;
	return usual;
}

/* On entry *@value is the answer expected, or above 15 if there is none. */
static int query(struct gpsisa_proto *proto, u8 command, u8 expect, u32 *value)
{
	struct gpsisa_transaction t = {
		.run = run_query,
		.confirm = confirm_nibble,
		.exchanges = 1,
		.command = command,
		.expect = expect,
		.usual = min_t(u32, *value, U8_MAX),
	};
	int ret = gpsisa_transact(proto, &t);

	if (ret < 0)
		return ret;
	*value = ret;
	return 0;
}

/* On entry *@reference is the one last known. */
int gpsisa_proto_get_reference(struct gpsisa_proto *proto, u32 *reference)
{
	u32 answer = *reference;
	int ret = query(proto, GPSISA_CMD_GET_REFERENCE, GPSISA_BYTE_EVEN_NIBBLE, &answer);

	if (ret == -ENODATA)
		answer = GPSISA_REFERENCE_NONE;
	else if (ret)
		return ret;
	else if (answer != GPSISA_REFERENCE_GPS && answer != GPSISA_REFERENCE_RTC)
		return -EPROTO;
	*reference = answer;
	proto->reference_ns = ktime_get_raw_ns();
	return 0;
}

/* On entry *@mask is the one last set. */
int gpsisa_proto_get_mask(struct gpsisa_proto *proto, u32 *mask)
{
	return query(proto, GPSISA_CMD_GET_MASK, GPSISA_BYTE_MASK, mask);
}

static int run_simulate(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	int ret = gpsisa_link_clear(&proto->link);

	return ret < 0 ? ret : gpsisa_link_simulate(&proto->link, t->command, t->irq_seen);
}

/**
 * gpsisa_proto_simulate() - have the card raise its simulated interrupt
 * @proto: the card
 * @mask: the interrupts to keep, since the command rewrites them
 * @irq_seen: NULL, or set to whether the interrupt handler saw the card's answer
 *
 * Return: 0 if the card answered with its notice or its new mask; either may
 * overwrite the other.
 */
int gpsisa_proto_simulate(struct gpsisa_proto *proto, u8 mask, bool *irq_seen)
{
	struct gpsisa_transaction t = {
		.run = run_simulate,
		.exchanges = 4,
		.command = GPSISA_BYTE_MASK | GPSISA_MASK_SIMULATED | mask,
		.irq_seen = irq_seen,
	};

	return gpsisa_transact(proto, &t);
}

static int fetch_nibble(struct gpsisa_proto *proto, unsigned int offset)
{
	return ask_nibble(proto, GPSISA_BYTE_OFFSET + offset,
			  offset & 1 ? GPSISA_BYTE_ODD_NIBBLE : GPSISA_BYTE_EVEN_NIBBLE);
}

static int decode(struct gpsisa_proto *proto, struct gpsisa_transaction *t, unsigned int length)
{
	u8 checksum = gpsisa_record_checksum(t->nibbles, length);
	char text[GPSISA_SIGNATURE_LENGTH + 1];
	int ret;

	if (checksum != t->nibbles[length]) {
		gpsisa_transcript_cause(proto->link.log, "the checksum is 0x%x, not 0x%x",
					t->nibbles[length], checksum);
		return -EILSEQ;
	}
	ret = gpsisa_record_decode(t->record, t->nibbles, t->fields);
	if (ret && t->record == GPSISA_REC_SIGNATURE) {
		gpsisa_record_signature(t->fields, text);
		gpsisa_transcript_cause(proto->link.log, "it reads \"%*pEhp\"",
					GPSISA_SIGNATURE_LENGTH, text);
	}
	return ret ? -ERANGE : 0;
}

/* For a recording: the first @count nibbles of a download, and the @error that has ended it. */
static void trace_download(const struct gpsisa_proto *proto, const struct gpsisa_transaction *t,
			   unsigned int count, int error)
{
	char line[GPSISA_TRACE_LINE_SIZE], nibbles[GPSISA_MAX_NIBBLES + 2] = "";

	if (!trace_gpsisa_replay_enabled())
		return;
	while (count--)
		nibbles[count] = "0123456789abcdef"[t->nibbles[count] & 0xf];
	snprintf(line, sizeof(line), "record number=%d error=%d nibbles=%s", t->record, -error,
		 nibbles);
	trace_gpsisa_replay(proto->link.port->id, line);
}

static int run_download(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	unsigned int i, length = gpsisa_record_length(t->record);
	int ret = send_command(proto, t->command);

	for (i = 0; i <= length && ret >= 0; i++) {
		ret = fetch_nibble(proto, i);
		t->nibbles[i] = ret;
	}
	trace_download(proto, t, i && ret < 0 ? i - 1 : i, min(ret, 0));
	if (ret < 0)
		return ret;

	proto->counters.record_reads++;
	return decode(proto, t, length);
}

static u8 download_command(const struct gpsisa_proto *proto, enum gpsisa_record record)
{
	if (record == GPSISA_REC_SIGNATURE)
		return proto->signature_command;
	if (record == GPSISA_REC_FIRMWARE)
		return proto->signature_command == GPSISA_CMD_SIGNATURE ? GPSISA_CMD_FIRMWARE :
									  GPSISA_CMD_SIGNATURE;
	return GPSISA_BYTE_DOWNLOAD + record;
}

/*
 * Four bits of checksum miss a pair of equal errors, so two reads must agree while
 * the line is noisy, or if a field is out of range. The first is kept between calls:
 * a slow card may have room for only one in a second. The time is exempt because it
 * moves; its caller compares it with the reading before.
 */
static bool confirm_record(struct gpsisa_proto *proto, struct gpsisa_transaction *t, int answer)
{
	struct gpsisa_first_read *first = &proto->first_read[t->record];
	unsigned int length = gpsisa_record_length(t->record);

	if (t->record == GPSISA_REC_TIME || !(gpsisa_proto_noisy(proto) || t->fields->unknown) ||
	    (ktime_get_raw_ns() < first->expires_ns &&
	     !memcmp(first->nibbles, t->nibbles, length))) {
		first->expires_ns = 0;
		return true;
	}
	memcpy(first->nibbles, t->nibbles, length);
	first->expires_ns = ktime_get_raw_ns() + FIRST_READ_LIFE_NS;
	return false;
}

int gpsisa_proto_read(struct gpsisa_proto *proto, enum gpsisa_record record,
		      struct gpsisa_fields *fields)
{
	struct gpsisa_transaction t = {
		.run = run_download,
		.confirm = confirm_record,
		.exchanges = gpsisa_proto_exchanges(record),
		.command = download_command(proto, record),
		.record = record,
		.fields = fields,
	};

	return gpsisa_transact(proto, &t);
}

static int run_peek(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	int ret = send_command(proto, GPSISA_BYTE_DOWNLOAD + GPSISA_REC_TIME);

	return ret < 0 ? ret : fetch_nibble(proto, 0);
}

/* Read only the last digit of the seconds. On entry *@digit is the one expected. */
int gpsisa_proto_peek_second(struct gpsisa_proto *proto, u8 *digit)
{
	struct gpsisa_transaction t = {
		.run = run_peek, .confirm = confirm_nibble, .exchanges = 2, .usual = *digit,
	};
	int ret = gpsisa_transact(proto, &t);

	if (ret < 0)
		return ret;
	*digit = ret;
	return 0;
}

/* A record that the card need not have: its failure says nothing about the line. */
static int read_optional(struct gpsisa_proto *proto, enum gpsisa_record record,
			 struct gpsisa_fields *fields)
{
	struct gpsisa_proto_counters counters = proto->counters;
	s64 noisy_until_ns = proto->noisy_until_ns;
	int ret = gpsisa_proto_read(proto, record, fields);

	if (ret) {
		proto->counters = counters;
		proto->noisy_until_ns = noisy_until_ns;
	}
	return ret;
}

static int read_signature(struct gpsisa_proto *proto, u8 command, const char *step,
			  struct gpsisa_fields *fields)
{
	proto->signature_command = command;
	gpsisa_transcript_begin(proto->link.log, step);
	return gpsisa_transcript_end(proto->link.log,
				     read_optional(proto, GPSISA_REC_SIGNATURE, fields));
}

/* Fills in the card's identity. Only the signature is required; the flags tell what is missing. */
int gpsisa_proto_identify(struct gpsisa_proto *proto, struct gpsisa_info *info)
{
	struct gpsisa_fields fields;
	u32 equipment = U8_MAX;
	int ret;

	/* The maker's table and its example disagree on which command gives the signature. */
	ret = read_signature(proto, GPSISA_CMD_SIGNATURE, "signature by 0x9d", &fields);
	if (ret && ret != -EINTR)
		ret = read_signature(proto, GPSISA_CMD_FIRMWARE, "signature by 0x9e", &fields);
	if (ret)
		return ret;
	gpsisa_record_signature(&fields, info->signature);
	info->signature_command = proto->signature_command;

	ret = read_optional(proto, GPSISA_REC_FIRMWARE, &fields);
	if (ret == -EINTR)
		return ret;
	if (ret) {
		info->flags |= GPSISA_INFO_NO_FIRMWARE;
	} else {
		info->firmware_major = fields.value[0];
		info->firmware_minor = fields.value[1];
	}

	ret = query(proto, GPSISA_CMD_GET_EQUIPMENT, GPSISA_BYTE_EQUIPMENT, &equipment);
	if (ret)
		info->flags |= GPSISA_INFO_NO_EQUIPMENT;
	else
		info->equipment = equipment;
	return ret == -EINTR ? ret : 0;
}

/* The card counts the nibbles, so none may be sent twice. */
static int run_upload(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	int ret = send_command(proto, GPSISA_CMD_UPLOAD_BEGIN);
	unsigned int i;

	for (i = 0; i <= GPSISA_UPLOAD_NIBBLES && ret >= 0; i++)
		ret = gpsisa_link_exchange(&proto->link, GPSISA_BYTE_UPLOAD_NIBBLE | t->nibbles[i],
					   i, GPSISA_WHOLE);
	if (ret < 0)
		return ret;

	if (t->commit_ns) {
		ret = gpsisa_sleep_until(t->commit_ns);
		if (ret)
			return ret;
		if (ktime_get_raw_ns() > t->commit_ns + COMMIT_SLACK_NS)
			return -ETIME;
	}
	return send_command(proto, GPSISA_CMD_UPLOAD_COMMIT);
}

/* Set the RTC to @digits at the raw instant @commit_ns, or at once if that is 0. */
int gpsisa_proto_upload(struct gpsisa_proto *proto, const u8 *digits, s64 commit_ns)
{
	struct gpsisa_transaction t = { .run = run_upload, .exchanges = 1, .commit_ns = commit_ns };

	memcpy(t.nibbles, digits, GPSISA_UPLOAD_NIBBLES);
	t.nibbles[GPSISA_UPLOAD_NIBBLES] = gpsisa_record_checksum(digits, GPSISA_UPLOAD_NIBBLES);
	return min(gpsisa_transact(proto, &t), 0);
}
