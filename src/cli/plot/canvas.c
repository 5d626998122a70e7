#include "cli/plot/canvas.h"

#include "cli/escape.h"

#include <string.h>

#define TITLE_HEIGHT 0.09 /* a share of the page */

enum { LONGEST_TEXT = 120 };

/* A string literal that gnuplot shows as it is: else `...` would run a command, and @ expand a
 * macro. A long text is cut. */
static void canvas_quote(Canvas *canvas, const char *text) {
    char plain[LONGEST_TEXT];
    escape_copy(text, DIALECT_FIGURE, plain, sizeof plain);
    fputc('"', canvas->out);
    for (const char *c = plain; *c; c++) {
        if (strchr("`@\\", *c))
            fprintf(canvas->out, "\\%o", (unsigned)*c);
        else
            fprintf(canvas->out, *c == '"' ? "\\%c" : "%c", *c);
    }
    fputc('"', canvas->out);
}

void canvas_quote_short(Canvas *canvas, const char *text) {
    char cut[SHORT_TEXT + 1];
    escape_copy(text, DIALECT_PLAIN, cut, sizeof cut);
    canvas_quote(canvas, cut);
}

void canvas_label(Canvas *canvas, const char *what, const char *text) {
    fprintf(canvas->out, "set %s ", what);
    canvas_quote(canvas, text);
    fputs(" noenhanced\n", canvas->out);
}

Canvas canvas_begin(FILE *out, const char *title, const char *subtitle) {
    Canvas canvas = {.out = out};
    fputs("# Written by falc plot. Show it with: gnuplot --persist FILE\n"
          "set encoding utf8\nset multiplot\n",
          out);
    canvas_label(&canvas, "label 1", title);
    canvas_label(&canvas, "label 2", subtitle);
    fputs("set label 1 at screen 0.5, 0.968 center font ',15'\n"
          "set label 2 at screen 0.5, 0.928 center textcolor rgb '#555555'\n"
          "unset border\nunset tics\nplot [0:1] [0:1] -1 notitle\n",
          out);
    return canvas;
}

void canvas_move_to(Canvas *canvas, Region cell) {
    double page = 1 - TITLE_HEIGHT;
    fprintf(canvas->out,
            "\nreset\nset origin %.4f, %.4f\nset size %.4f, %.4f\n"
            "set tics out nomirror scale 0.6 textcolor rgb '#333333'\n",
            cell.left, cell.bottom * page, cell.width, cell.height * page);
}

Index canvas_begin_block(Canvas *canvas) {
    fprintf(canvas->out, "$data%" PRI_INDEX " << END\n", ++canvas->blocks);
    return canvas->blocks;
}

void canvas_end_block(Canvas *canvas) {
    fputs("END\n", canvas->out);
}

void canvas_end(Canvas *canvas) {
    fputs("\nunset multiplot\n", canvas->out);
}
