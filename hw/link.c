// SPDX-License-Identifier: GPL-2.0
/* One exchange with the card: a byte written, and a byte awaited. */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "hw/link.h"
#include "gpsisa_ioctl.h"

#define CMD_CLEAR	0x8f
#define REPLY_ERROR	0x40

/* A wait shorter than this costs less than a sleep. */
#define SPIN_NS		(10 * NSEC_PER_USEC)
/* A coarse clock stands still for a tick, so reads are counted as well as timed. */
#define MAX_SPINS	64

static const int card_errors[] = { -EBADRQC, -EBADMSG, -EBUSY, -ENODATA };

static int card_error(u8 byte)
{
	u8 code = byte - REPLY_ERROR;

	return code < ARRAY_SIZE(card_errors) ? card_errors[code] : 0;
}

/* How long to allow for so many exchanges. */
s64 gpsisa_link_duration(const struct gpsisa_link *link, unsigned int exchanges)
{
	u32 each = READ_ONCE(link->exchange_ns);

	return (s64)(each + each / 8) * exchanges;
}

bool gpsisa_link_fits(const struct gpsisa_link *link, unsigned int exchanges)
{
	return ktime_get_raw_ns() + gpsisa_link_duration(link, exchanges) < link->deadline_ns;
}

/* Returns whether the interrupt handler found a new byte before @until_ns. */
static int await_interrupt(struct gpsisa_link *link, s64 until_ns)
{
	s64 left_ns = max_t(s64, until_ns - ktime_get_raw_ns(), 0);
	long left = wait_for_completion_killable_timeout(&link->port->changed,
							 nsecs_to_jiffies(left_ns) + 2);

	return left < 0 ? -EINTR : left > 0;
}

/* The most reads that fit into the time-out, since all but the spins are SPIN_NS apart. */
static unsigned int max_polls(const struct gpsisa_link *link)
{
	return MAX_SPINS + div_s64(link->timeout_ns, SPIN_NS);
}

/* Wait before the next read, after @polls of them, for a command sent at @start_ns. */
static int pause_for_reply(struct gpsisa_link *link, s64 start_ns, unsigned int polls)
{
	s64 now_ns = ktime_get_raw_ns();
	s64 waited_ns = now_ns - start_ns;
	int ret;

	if (link->reply_irq) {
		ret = await_interrupt(link, start_ns + link->timeout_ns);
		/* The card may have been reset. Poll until it has been asked again. */
		if (!ret)
			link->reply_irq = false;
		return min(ret, 0);
	}
	if (!polls && link->nap_ns > SPIN_NS)
		return gpsisa_sleep_until(start_ns + link->nap_ns);
	if (!polls || (waited_ns < SPIN_NS && polls < MAX_SPINS))
		return 0;
	return gpsisa_sleep_until(now_ns + max_t(s64, waited_ns >> 4, SPIN_NS));
}

/* Keep the first look just behind the card: sooner after a hit, later after a miss. */
static void learn_pace(struct gpsisa_link *link, s64 start_ns, bool first)
{
	u32 took = min_t(s64, ktime_get_raw_ns() - start_ns, link->timeout_ns);
	u32 mean = link->exchange_ns;

	if (first)
		link->nap_ns -= link->nap_ns / 16;
	else
		link->nap_ns = min_t(u32, took, 2 * link->nap_ns + SPIN_NS);
	WRITE_ONCE(link->exchange_ns, mean ? mean - mean / 8 + took / 8 : took);
}

/* Wait until the port, which held @before, shows @expect in the bits of @known. */
static int await_reply(struct gpsisa_link *link, u8 before, u8 expect, u8 known)
{
	s64 start_ns = ktime_get_raw_ns();
	unsigned int polls;
	bool expired;
	int ret;
	u8 byte;

	for (polls = 0; polls < max_polls(link); polls++) {
		ret = pause_for_reply(link, start_ns, polls);
		if (ret)
			return ret;

		/* In this order, so that being preempted cannot make a time-out. */
		expired = ktime_get_raw_ns() - start_ns >= link->timeout_ns;
		byte = gpsisa_port_read(link->port);

		if ((byte & known) == expect) {
			learn_pace(link, start_ns, !polls);
			return byte;
		}
		if (byte != before && gpsisa_is_notice(byte)) {
			/* The reply was overwritten, or is still to come. */
			link->collisions++;
			before = byte;
		}
		/* Clearing waits out whatever earlier commands still bring. */
		if (byte != before && expect != CMD_CLEAR)
			return card_error(byte) ?: -EPROTO;
		if (expired)
			break;
	}
	return -ETIMEDOUT;
}

static int send(struct gpsisa_link *link, u8 before, u8 command, u8 expect, u8 known)
{
	int ret;

	if (!gpsisa_link_fits(link, 1))
		return -EAGAIN;

	gpsisa_port_begin(link->port, command);
	ret = await_reply(link, before, expect, known);
	gpsisa_port_end(link->port);

	link->resync = ret < 0;
	link->silences = ret == -ETIMEDOUT ? link->silences + 1 : 0;
	return ret;
}

/* Leave 0x8f in the port, which holds @before. */
static int clear(struct gpsisa_link *link, u8 before)
{
	if (before == CMD_CLEAR)
		return CMD_CLEAR;
	return send(link, before, CMD_CLEAR, CMD_CLEAR, GPSISA_WHOLE);
}

int gpsisa_link_clear(struct gpsisa_link *link)
{
	return clear(link, gpsisa_port_read(link->port));
}

/* Returns the reply. A byte already in the port that could pass for it is cleared first. */
int gpsisa_link_exchange(struct gpsisa_link *link, u8 command, u8 expect, u8 known)
{
	int before = gpsisa_port_read(link->port);

	if (link->resync || (before & known) == expect || card_error(before))
		before = clear(link, before);
	return before < 0 ? before : send(link, before, command, expect, known);
}

/* Send a @command that is answered by a mask, a simulated notice, or both in either order. */
int gpsisa_link_simulate(struct gpsisa_link *link, u8 command, bool *heard)
{
	unsigned int polls = 0;
	s64 until_ns;
	int ret;
	u8 byte;

	gpsisa_port_begin(link->port, command);
	until_ns = ktime_get_raw_ns() + link->timeout_ns;
	/* Leave the port alone meanwhile: a read would lower the line under test. */
	if (heard)
		*heard = await_interrupt(link, until_ns) > 0;

	/* Always pause once, so that the second of the two bytes lands before the next command. */
	do {
		ret = gpsisa_sleep_until(ktime_get_raw_ns() + gpsisa_link_duration(link, 1) +
					 SPIN_NS);
		byte = gpsisa_port_read(link->port);
		if (!((byte ^ command) & GPSISA_CLASS) ||
		    (gpsisa_is_notice(byte) && byte & GPSISA_MASK_SIMULATED))
			break;
		if (!ret && (ktime_get_raw_ns() > until_ns || ++polls == max_polls(link)))
			ret = card_error(byte) ?: -ETIMEDOUT;
	} while (!ret);

	gpsisa_port_end(link->port);
	link->resync = true;
	return ret;
}
