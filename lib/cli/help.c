/* The help text. The build makes the man pages from it, and bash completion reads it. */
#include <string.h>

#include "cli/tool.h"
#include "text/heading.h"

enum { INDENT = 26, WIDTH = 96 };

static void print_options(const lb_option *option, lb_buffer *text) {
    for (; option->name; option++) {
        const size_t start = text->size;
        lb_buffer_print(text, "  --%s %s", option->name, option->argument ? option->argument : "");

        size_t column = text->size - start;
        lb_buffer_print(text, "%*s", column < INDENT ? (int)(INDENT - column) : 1, "");
        column = INDENT;

        for (const char *word = option->help; *word; word += strspn(word, " ")) {
            const size_t size = strcspn(word, " ");
            if (column + size > WIDTH) {
                lb_buffer_print(text, "\n%*s", INDENT, "");
                column = INDENT;
            }

            lb_buffer_print(text, " %.*s", (int)size, word);
            word += size;
            column += size + 1;
        }

        lb_buffer_print(text, "\n");
    }
}

void lb_print_help(const lb_tool *tool, lb_buffer *text) {
    lb_buffer_print(text, "Usage: %s %s\n%s\n\n%s\n\nOptions:\n", tool->name, tool->usage, tool->summary,
                    tool->description);
    print_options(tool->options, text);
    print_options(lb_common_options, text);
    lb_buffer_print(text, "\nExamples:\n");
    lb_print_lines(text, "  ", tool->examples);
    lb_buffer_print(
        text, "\nNumbers may be written 0.15, 3/20, 1e6, -18pi/25, 0.35*pi or 45deg; angles are radians.\n"
              "Exit status: 0 done; 1 compare found a difference; 2 wrong usage or bad input;\n"
              "3 could not finish (I/O, memory, tolerance out of reach).\n");
}
