// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "report.h"

int main(int argc, char **argv)
{
	void (*print)(void) = NULL;

	if (argc == 2 && !strcmp(argv[1], "table"))
		print = print_table;
	if (argc == 2 && !strcmp(argv[1], "jitter"))
		print = print_jitter_table;
	if (argc == 2 && !strcmp(argv[1], "freewheel"))
		print = print_freewheel_table;
	if (argc == 2 && !strcmp(argv[1], "plot"))
		print = print_plot;
	if (!print) {
		fputs("usage: bench-report table|jitter|freewheel|plot <FIGURES\n", stderr);
		return 2;
	}
	read_figures();
	print();
	return !!fflush(stdout);
}
