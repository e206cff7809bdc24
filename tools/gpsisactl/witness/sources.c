// SPDX-License-Identifier: GPL-2.0
/*
 * What chronyd's NTP sources say of the card. Each one's latest sample is compared with it,
 * whatever chronyd has selected. Reference clocks have no vote: one may be the card itself.
 */
#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "include/gpsisa_settings.h"
#include "os/chronyd.h"
#include "witness/sources.h"

/* A card that has not been calibrated may be late by offset_ns's range, and jitter by 2 ms. */
#define CARD_ERROR	0.012
/* How fast a sample may go out of date. */
#define DRIFT		0.00005
/* chronyd reports numbers with 24 significant bits. */
#define PRECISION	(1.0 / (1 << 22))
/* 127.127.1.x: the reference of a server that runs on its own clock. */
#define LOCAL_CLOCK	0x7f7f01

struct server {
	struct chronyd_source sample;
	struct chronyd_ntpdata data;
	bool authenticated;
	bool follows;		/* this machine, or nothing but its own clock */
};

struct servers {
	struct server server[SOURCES_MAX];
	int count;
	int trackings;
	double correction[2];	/* that chronyd has yet to add to the system clock: before, after */
};

/* Returns NULL if there are too many. */
static struct server *server_named(struct servers *all, const char *address)
{
	struct server *server = all->server;

	while (server < all->server + all->count && strcmp(server->sample.name, address))
		server++;
	if (server == all->server + SOURCES_MAX)
		return NULL;
	all->count += server == all->server + all->count;
	server->sample.name = address;
	return server;
}

static bool take_line(struct servers *all, char *text)
{
	struct chronyd_line line = chronyd_parse(text);
	struct server *server;

	if (line.kind == CHRONYD_TRACKING && all->trackings < 2)
		all->correction[all->trackings++] = line.correction;
	if (!line.address)
		return true;
	server = server_named(all, line.address);
	if (server && line.kind == CHRONYD_SOURCE)
		server->sample = line.source;
	else if (server && line.kind == CHRONYD_NTPDATA)
		server->data = line.ntpdata;
	else if (server)
		server->authenticated = line.authenticated;
	return server;
}

/* Whether the reference ID @id names this machine, a server that follows it, or no source. */
static bool is_no_witness(const struct servers *all, const struct ifaddrs *own, __u32 id)
{
	for (; own; own = own->ifa_next)
		if (own->ifa_addr && own->ifa_addr->sa_family == AF_INET &&
		    ntohl(((struct sockaddr_in *)own->ifa_addr)->sin_addr.s_addr) == id)
			return true;
	for (const struct server *server = all->server; server < all->server + all->count; server++)
		if (id == server->data.local_id || (server->follows && id == server->data.id))
			return true;
	return id >> 8 == LOCAL_CLOCK;
}

/* Each round finds the servers that follow those of the round before. */
static void find_followers(struct servers *all, const struct ifaddrs *own)
{
	for (int i = 0; i < all->count; i++) {
		struct server *server = &all->server[i];

		if (!server->follows && server->data.reference_id &&
		    is_no_witness(all, own, server->data.reference_id)) {
			server->follows = true;
			i = -1;
		}
	}
}

static int by_offset(const void *first, const void *second)
{
	const struct source *a = first, *b = second;

	return (a->offset > b->offset) - (a->offset < b->offset);
}

/* @report is what chronyc prints for SOURCES_COMMANDS. Returns false if it cannot be used. */
bool sources_parse(struct sources *sources, char *report, const struct ifaddrs *own,
		   const struct sources_question *question)
{
	struct servers all = { };
	bool any_authenticated = false;
	char *line;

	while ((line = strsep(&report, "\n")))
		if (!take_line(&all, line))
			return false;
	find_followers(&all, own);
	for (int i = 0; i < all.count; i++)
		any_authenticated |= all.server[i].authenticated && !all.server[i].follows;

	sources->voters = 0;
	sources->count = 0;
	for (const struct server *server = all.server; server < all.server + all.count; server++) {
		const struct chronyd_source *sample = &server->sample;

		if (!sample->reach || server->follows || server->authenticated < any_authenticated)
			continue;
		sources->voters++;
		/* The age is in whole seconds, and huge if there is no sample. */
		if (sample->age + 1 > question->age)
			continue;
		sources->source[sources->count++] = (struct source){
			.offset = sample->offset - all.correction[0] - question->card_offset,
			.error = sample->error + sample->age * DRIFT + question->card_error +
				 fabs(all.correction[1] - all.correction[0]) +
				 (fabs(sample->offset) + fabs(all.correction[0])) * PRECISION,
		};
	}
	qsort(sources->source, sources->count, sizeof(*sources->source), by_offset);
	return all.trackings == 2;
}

static bool is_far(const struct source *source, double ahead)
{
	return fmin(fabs(source->offset), fabs(source->offset + ahead)) - source->error >
	       GPSISA_JUMP_MIN_NS / 1e9;
}

/*
 * If at least two sources, and more than half, agree with each other and exclude by 100 ms both the
 * card and a time @ahead seconds after it, returns its offset from the surest. Otherwise 0.
 */
double sources_exclude(const struct sources *sources, double ahead)
{
	const struct source *end = sources->source + sources->count;

	/* Intervals that have a point in common have the lower end of one of them in common. */
	for (const struct source *one = sources->source; one < end; one++) {
		const struct source *surest = one;
		int agree = 0;

		for (const struct source *other = sources->source; other < end; other++) {
			if (!is_far(one, ahead) || !is_far(other, ahead) ||
			    one->offset - one->error < other->offset - other->error ||
			    one->offset - one->error > other->offset + other->error)
				continue;
			agree++;
			surest = other->error < surest->error ? other : surest;
		}
		if (agree >= 2 && 2 * agree > sources->voters)
			return surest->offset;
	}
	return 0;
}

/* Whether more than half include the card, and exclude a time that is @other seconds from it. */
bool sources_include(const struct sources *sources, double other)
{
	int count = 0;

	for (int i = 0; i < sources->count; i++) {
		double offset = fabs(sources->source[i].offset);
		double error = sources->source[i].error + CARD_ERROR;

		count += offset <= error && offset + error < fabs(other);
	}
	return 2 * count > sources->voters;
}

/* Whether half or more do not include the card. A tie is no reason to believe one that jumped. */
bool sources_refute(const struct sources *sources)
{
	int count = 0;

	for (int i = 0; i < sources->count; i++)
		count += fabs(sources->source[i].offset) > sources->source[i].error + CARD_ERROR;
	return count && 2 * count >= sources->voters;
}
