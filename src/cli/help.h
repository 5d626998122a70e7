/* The help, written from the tables of commands and options. */
#ifndef FALC_CLI_HELP_H
#define FALC_CLI_HELP_H

#include "cli/command.h"

#include <stdio.h>

void help_program(const Command *const *commands, Index count, FILE *stream);

void help_command(const Command *command, FILE *stream);

#endif
