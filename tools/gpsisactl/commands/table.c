// SPDX-License-Identifier: GPL-2.0
/* The commands and their options. Parsing and help both read these tables. */
#include "commands/settings.h"

const struct command commands[] = {
	{
		"status", "", "show the time, fix, position, satellites and history",
		"jxlSFd", "status --json", cmd_status
	}, {
		"watch", "", "print a line for each event",
		"jced", "watch --events state", cmd_watch
	}, {
		"top", "", "show a live view; q quits",
		"xlSFd", "top", cmd_top
	}, {
		"set-time", "TIME|now", "set the card's RTC to a date with a zone, or to @SECONDS",
		"d", "set-time 2027-01-31T12:00:00Z", cmd_set_time
	}, {
		"accept", "", "believe the card's time while it is in doubt",
		"Sd", "accept", cmd_accept
	}, {
		"serve", "OUTPUT...", "pass the time on, for as long as it is trusted",
		"ktgDNxlSFd", "serve --shm 0", cmd_serve
	}, {
		"witness", "", "check the card against other sources, and record a doubt",
		"lSFd", "witness", cmd_witness
	}, {
		"check", "", "report as a monitoring plugin",
		"iwCxlSFd", "check --offset-warning 1ms", cmd_check
	}, {
		"metrics", "", "print metrics for Prometheus",
		"xlSFd", "metrics", cmd_metrics
	}, {
		"doctor", "", "check the set-up, and say what to do next",
		"jrupiwCxlSFd", "doctor --report", cmd_doctor
	}, {
		"replay", "FILE", "play a report to the driver's code, with no card",
		"", "replay report.txt", cmd_replay
	}, {
		"calibrate", "SOURCE", "measure the card against a source of chronyd",
		"acd", "calibrate 192.0.2.1", cmd_calibrate
	}, {
		"reload", "", "load the driver again, with its changed options",
		"", "reload", cmd_reload
	},
	{ }
};

const struct flag flags[] = {
	{ 'a', "apply", "", "also set the correction, until the next reload" },
	{ 'F', "config", "FILE", "the settings, if not " SETTINGS_FILE },
	{ 'c', "count", "N", "stop after N events or samples" },
	{ 'd', "device", "DEVICE", "a path, gpsisaN or N (default 0); also -d" },
	{ 'u', "duration", "SPAN", "how long the report records the card (1min)" },
	{ 'e', "events", "LIST", "any of second (default),minute,simulated,state" },
	{ 'g', "gpsd", "", "let gpsd accept the satellites in NMEA" },
	{ 'h', "help", "", "show this help, or a command's; also -h" },
	{ 'j', "json", "", "print JSON" },
	{ 'l', "leap-file", "FILE", "the table of leap seconds, if not the system's" },
	{ 'x', "max-error", "SPAN|off", "the largest error estimate to accept (off)" },
	{ 'i', "min-signal", "DB", "warn unless four satellites reach this (30)" },
	{ 'C', "offset-critical", "SPAN|off", "a system clock further off is critical (500ms)" },
	{ 'w', "offset-warning", "SPAN|off", "warn of a system clock further off (100ms)" },
	{ 'p', "position", "", "leave the position in the report" },
	{ 'D', "ptp-domain", "N", "ptp4l's domainNumber" },
	{ 'N', "ptp-trust-nic", "", "announce the NIC's clock while it follows the card" },
	{ 'r', "report", "[FILE]", "also write a file for a bug report" },
	{ 'k', "sock-claim", "SPAN", "the error that the daemon claims for --sock (1ms)" },
	{ 'S', "state", "DIR", "where the witness keeps the record of a jump" },
	{ 't', "time64", "", "the daemon has a 64-bit time_t on a 32-bit system" },
	{ 'V', "version", "", "show the version; also -V" },
	{ }
};
