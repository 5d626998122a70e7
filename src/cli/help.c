#include "cli/help.h"

#include <string.h>

enum { PAGE_WIDTH = 80, TEXT_COLUMN = 28 };

/* Fills lines with words from column `indent`, where the cursor stands. */
static void write_wrapped(const char *text, int indent, FILE *stream) {
    for (int column = indent; *text;) {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > PAGE_WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n')
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        text += *text != '\0';
    }
    fputc('\n', stream);
}

/* Ends a line of which `column` characters are written. */
static void write_explanation(const char *text, int column, FILE *stream) {
    fprintf(stream, "%*s", column + 2 > TEXT_COLUMN ? 2 : TEXT_COLUMN - column, "");
    write_wrapped(text, TEXT_COLUMN, stream);
}

static void write_option(const Option *option, FILE *stream) {
    int column =
        option->letter ? fprintf(stream, "  -%c, ", option->letter) : fprintf(stream, "%6s", "");
    column += fprintf(stream, "--%s", option->name);
    if (option->value)
        column += fprintf(stream, " %s", option->value);
    write_explanation(option->help, column, stream);
}

static int write_synopsis(const Command *command, FILE *stream) {
    if (command->optional_operand)
        return fprintf(stream, "%s %s [%s]", command->name, command->operand,
                       command->optional_operand);
    return fprintf(stream, "%s %s%s", command->name, command->operand,
                   command->takes_several ? "..." : "");
}

void help_program(const Command *const *commands, Index count, FILE *stream) {
    fputs("Usage: falc COMMAND [OPTION]... OPERAND\n\n"
          "Minimise composite norms (basis pursuit, robust PCA, matrix completion and\n"
          "more), and prove the answer.\n\nCommands:\n",
          stream);
    for (Index i = 0; i < count; i++) {
        int column = fprintf(stream, "  ");
        column += write_synopsis(commands[i], stream);
        write_explanation(commands[i]->summary, column, stream);
    }
    fputs("\nOptions:\n", stream);
    write_option(&(Option){'h', "help", NULL, "show this help; after a command, its own"}, stream);
    write_option(&(Option){'V', "version", NULL, "show the version and the BLAS in use"}, stream);
    fputs("\nA first run:\n  falc generate pcp -o demo && falc solve demo/problem.json\n\n"
          "The manual begins with falc-tutorial(7), falc(1) and falc-problem(5).\n",
          stream);
}

void help_command(const Command *command, FILE *stream) {
    fputs("Usage: falc ", stream);
    write_synopsis(command, stream);
    fputs(command->option_count ? " [OPTION]...\n\n" : "\n\n", stream);
    write_wrapped(command->description, 0, stream);
    fputs("\nOptions:\n", stream);
    for (Index i = 0; i < command->option_count; i++)
        write_option(&command->options[i], stream);
    write_option(&(Option){'h', "help", NULL, "show this help"}, stream);
}
