// SPDX-License-Identifier: GPL-2.0
/*
 * The card's protocol: commands, nibbles, replies and checksums, under one mutex.
 *
 * An exchange is one byte written and one awaited. A transaction is a run of
 * exchanges that starts again from its first byte on any doubt.
 */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "gpsisa_proto.h"

#define CMD_UPLOAD_NIBBLE	0x20
#define CMD_SET_MASK		0x60
#define CMD_GET_REFERENCE	0x80
#define CMD_GET_MASK		0x81
#define CMD_REPLY_IRQ_ON	0x82
#define CMD_REPLY_IRQ_OFF	0x83
#define CMD_GET_EQUIPMENT	0x84
#define CMD_CLEAR		0x8f
#define CMD_DOWNLOAD		0x90
#define CMD_SIGNATURE		0x9d
#define CMD_FIRMWARE		0x9e
#define CMD_UPLOAD_BEGIN	0xa0
#define CMD_UPLOAD_COMMIT	0xa1
#define CMD_OFFSET		0xe0

#define REPLY_ERROR		0x40
#define REPLY_EQUIPMENT		0x70
#define REPLY_EVEN		0xc0
#define REPLY_ODD		0xd0

/* Which bits of a reply are known beforehand. */
#define WHOLE			0xff
#define HIGH_NIBBLE		0xf0
#define LOW_NIBBLE		0x0f

#define MAX_ATTEMPTS		8
#define MAX_SILENCES		3
#define MAX_READS_TO_AGREE	4

/* A wait shorter than this costs less than a sleep. */
#define SPIN_NS			(10 * NSEC_PER_USEC)
#define NOISY_NS		(30LL * NSEC_PER_SEC)
#define WITNESS_NS		(15LL * NSEC_PER_SEC)
#define COMMIT_SLACK_NS		(50 * NSEC_PER_MSEC)

static const int card_errors[] = { -EBADRQC, -EBADMSG, -EBUSY, -ENODATA };

static int card_error(u8 byte)
{
	u8 code = byte - REPLY_ERROR;

	return code < ARRAY_SIZE(card_errors) ? card_errors[code] : 0;
}

void gpsisa_proto_init(struct gpsisa_proto *proto, struct gpsisa_port *port,
		       unsigned int timeout_ms)
{
	proto->port = port;
	proto->timeout_ns = (s64)timeout_ms * NSEC_PER_MSEC;
	proto->signature_command = CMD_SIGNATURE;
	mutex_init(&proto->lock);
}

int gpsisa_proto_lock(struct gpsisa_proto *proto, s64 deadline_ns)
{
	if (mutex_lock_killable(&proto->lock))
		return -EINTR;
	if (proto->closed) {
		mutex_unlock(&proto->lock);
		return -ENODEV;
	}
	proto->deadline_ns = deadline_ns;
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

/* How long to allow for so many exchanges. */
s64 gpsisa_proto_duration(const struct gpsisa_proto *proto, unsigned int exchanges)
{
	u32 each = READ_ONCE(proto->exchange_ns);

	return (s64)(each + each / 8) * exchanges;
}

static bool fits(const struct gpsisa_proto *proto, unsigned int exchanges)
{
	return ktime_get_raw_ns() + gpsisa_proto_duration(proto, exchanges) < proto->deadline_ns;
}

bool gpsisa_proto_noisy(const struct gpsisa_proto *proto)
{
	return ktime_get_raw_ns() < proto->noisy_until_ns;
}

/* Timers follow the slewed clock, so one sleep may fall short of a raw instant. */
int gpsisa_sleep_until(s64 raw_ns)
{
	ktime_t left;

	while ((left = raw_ns - ktime_get_raw_ns()) > 0) {
		if (fatal_signal_pending(current))
			return -EINTR;
		set_current_state(TASK_KILLABLE);
		schedule_hrtimeout(&left, HRTIMER_MODE_REL);
	}
	return 0;
}

/* Returns whether the interrupt handler found a new byte before @until_ns. */
static int await_interrupt(struct gpsisa_proto *proto, s64 until_ns)
{
	s64 left_ns = max_t(s64, until_ns - ktime_get_raw_ns(), 0);
	long left = wait_for_completion_killable_timeout(&proto->port->changed,
							 nsecs_to_jiffies(left_ns) + 2);

	return left < 0 ? -EINTR : left > 0;
}

/* Let time pass before the next look for the reply to a command sent at @start_ns. */
static int pause_for_reply(struct gpsisa_proto *proto, s64 start_ns, bool first)
{
	s64 now_ns = ktime_get_raw_ns();
	s64 waited_ns = now_ns - start_ns;
	int ret;

	if (proto->reply_irq) {
		ret = await_interrupt(proto, start_ns + proto->timeout_ns);
		/* The card may have been reset. Poll until it has been asked again. */
		if (!ret)
			proto->reply_irq = false;
		return min(ret, 0);
	}
	if (first && proto->nap_ns > SPIN_NS)
		return gpsisa_sleep_until(start_ns + proto->nap_ns);
	if (first || waited_ns < SPIN_NS)
		return 0;
	return gpsisa_sleep_until(now_ns + max_t(s64, waited_ns >> 4, SPIN_NS));
}

/* Keep the first look just behind the card: sooner after a hit, later after a miss. */
static void learn_pace(struct gpsisa_proto *proto, s64 start_ns, bool first)
{
	u32 took = min_t(s64, ktime_get_raw_ns() - start_ns, proto->timeout_ns);
	u32 mean = proto->exchange_ns;

	if (first)
		proto->nap_ns -= proto->nap_ns / 16;
	else
		proto->nap_ns = min_t(u32, took, 2 * proto->nap_ns + SPIN_NS);
	WRITE_ONCE(proto->exchange_ns, mean ? mean - mean / 8 + took / 8 : took);
}

/* Wait until the port, which held @before, shows @expect in the bits of @known. */
static int await_reply(struct gpsisa_proto *proto, u8 before, u8 expect, u8 known)
{
	s64 start_ns = ktime_get_raw_ns();
	bool first, expired;
	int ret;
	u8 byte;

	for (first = true;; first = false) {
		ret = pause_for_reply(proto, start_ns, first);
		if (ret)
			return ret;

		/* In this order, so that being preempted cannot make a time-out. */
		expired = ktime_get_raw_ns() - start_ns >= proto->timeout_ns;
		byte = gpsisa_port_read(proto->port);

		if ((byte & known) == expect) {
			learn_pace(proto, start_ns, first);
			return byte;
		}
		if (byte != before && gpsisa_is_notice(byte)) {
			/* The reply was overwritten, or is still to come. */
			proto->counters.collisions++;
			before = byte;
		}
		/* Clearing waits out whatever earlier commands still bring. */
		if (byte != before && expect != CMD_CLEAR)
			return card_error(byte) ?: -EPROTO;
		if (expired)
			return -ETIMEDOUT;
	}
}

static int send(struct gpsisa_proto *proto, u8 before, u8 command, u8 expect, u8 known)
{
	int ret;

	if (!fits(proto, 1))
		return -EAGAIN;

	gpsisa_port_begin(proto->port, command);
	ret = await_reply(proto, before, expect, known);
	gpsisa_port_end(proto->port);

	proto->resync = ret < 0;
	proto->silences = ret == -ETIMEDOUT ? proto->silences + 1 : 0;
	return ret;
}

/* Leave 0x8f in the port, which holds @before. */
static int clear(struct gpsisa_proto *proto, u8 before)
{
	return before == CMD_CLEAR ? CMD_CLEAR : send(proto, before, CMD_CLEAR, CMD_CLEAR, WHOLE);
}

/* Returns the reply. A byte already in the port that could pass for it is cleared first. */
static int exchange(struct gpsisa_proto *proto, u8 command, u8 expect, u8 known)
{
	int before = gpsisa_port_read(proto->port);

	if (proto->resync || (before & known) == expect || card_error(before))
		before = clear(proto, before);
	return before < 0 ? before : send(proto, before, command, expect, known);
}

static int echo(struct gpsisa_proto *proto, u8 command)
{
	return exchange(proto, command, command, WHOLE);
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
	unsigned int attempt;
	int ret, last = 0;

	lockdep_assert_held(&proto->lock);
	proto->silences = 0;

	for (attempt = 0; attempt < MAX_ATTEMPTS && proto->silences < MAX_SILENCES; attempt++) {
		ret = fits(proto, t->exchanges) ? t->run(proto, t) : -EAGAIN;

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
	return clear(proto, gpsisa_port_read(proto->port));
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

	proto->reply_irq = false;
	ret = order(proto, on ? CMD_REPLY_IRQ_ON : CMD_REPLY_IRQ_OFF);
	proto->reply_irq = on && !ret;
	return ret;
}

static int run_query(struct gpsisa_proto *proto, struct transaction *t)
{
	return exchange(proto, t->command, t->expect, HIGH_NIBBLE);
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
	s64 until_ns;
	int ret;
	u8 byte;

	if (!fits(proto, 4))
		return -EAGAIN;
	ret = gpsisa_proto_clear(proto);
	if (ret)
		return ret;

	gpsisa_port_begin(proto->port, CMD_SET_MASK | GPSISA_MASK_SIMULATED | mask);
	until_ns = ktime_get_raw_ns() + proto->timeout_ns;
	/* Leave the port alone meanwhile: a read would lower the line under test. */
	if (heard)
		*heard = await_interrupt(proto, until_ns) > 0;

	/* Always pause once, so that the second of the two bytes lands before the next command. */
	do {
		ret = gpsisa_sleep_until(ktime_get_raw_ns() + gpsisa_proto_duration(proto, 1) +
					 SPIN_NS);
		byte = gpsisa_port_read(proto->port);
		if ((byte & HIGH_NIBBLE) == CMD_SET_MASK ||
		    (gpsisa_is_notice(byte) && byte & GPSISA_MASK_SIMULATED))
			break;
		if (!ret && ktime_get_raw_ns() > until_ns)
			ret = card_error(byte) ?: -ETIMEDOUT;
	} while (!ret);

	gpsisa_port_end(proto->port);
	proto->resync = true;
	return ret;
}

static int fetch_nibble(struct gpsisa_proto *proto, unsigned int offset)
{
	u8 parity = offset & 1 ? REPLY_ODD : REPLY_EVEN;
	int ret = exchange(proto, CMD_OFFSET + offset, parity, HIGH_NIBBLE);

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
		ret = exchange(proto, CMD_UPLOAD_NIBBLE | t->nibbles[i], i, WHOLE);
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
