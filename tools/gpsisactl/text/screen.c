// SPDX-License-Identifier: GPL-2.0
/* A full-screen terminal, by the escape codes that all of them know. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "text/screen.h"

/* The alternate screen, no cursor, no wrapping; and back. */
#define ENTER		"\033[?1049h\033[?25l\033[?7l"
#define LEAVE		"\033[?7h\033[?25h\033[?1049l"
#define HOME		"\033[H"
#define CLEAR_LINE	"\033[K"
#define CLEAR_REST	"\033[J"

static struct termios saved;
static bool have_keyboard;
static bool dumb;	/* it knows no escape codes, so each screen follows the last */

void screen_open(void)
{
	dumb = !strcmp(getenv("TERM") ?: "", "dumb");
	have_keyboard = !tcgetattr(STDIN_FILENO, &saved);
	if (have_keyboard) {
		struct termios keys = saved;

		keys.c_lflag &= ~(ICANON | ECHO);
		keys.c_cc[VMIN] = 1;
		/* Suspending would leave the shell on our screen. */
		keys.c_cc[VSUSP] = _POSIX_VDISABLE;
		tcsetattr(STDIN_FILENO, TCSANOW, &keys);
	}
	setvbuf(stdout, NULL, _IOFBF, BUFSIZ);
	fputs(dumb ? "" : ENTER, stdout);
}

void screen_close(void)
{
	fputs(dumb ? "" : LEAVE, stdout);
	fflush(stdout);
	if (have_keyboard)
		tcsetattr(STDIN_FILENO, TCSAFLUSH, &saved);
}

/* A serial console does not know its size. */
static struct winsize size(void)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) || !window.ws_row || !window.ws_col)
		window = (struct winsize){ .ws_row = 24, .ws_col = 80 };
	return window;
}

int screen_columns(void)
{
	return size().ws_col;
}

static int count_lines(const char *text)
{
	int count = 0;

	for (; *text; text++)
		count += *text == '\n';
	return count;
}

/* Removes the first line that begins with @start. */
static void remove_line(char *text, const char *start)
{
	for (char *end; (end = strchr(text, '\n')); text = end + 1) {
		if (!strncmp(text, start, strlen(start))) {
			memmove(text, end + 1, strlen(end + 1) + 1);
			return;
		}
	}
}

static void replace_screen(const char *text, int rows)
{
	fputs(HOME, stdout);
	for (int row = 0; row < rows && *text; row++) {
		int length = strcspn(text, "\n");

		printf("%s" CLEAR_LINE "%.*s", row ? "\n" : "", length, text);
		text += length + (text[length] == '\n');
	}
	fputs(CLEAR_REST, stdout);
}

/*
 * Shows as much of @text as fits. The lines that begin as in @spare, which ends with NULL, are
 * the first to go, in that order.
 */
void screen_show(char *text, const char *const *spare)
{
	int rows = size().ws_row;

	while (*spare && count_lines(text) > rows)
		remove_line(text, *spare++);
	if (dumb)
		printf("\n%s", text);
	else
		replace_screen(text, rows);
	fflush(stdout);
}
