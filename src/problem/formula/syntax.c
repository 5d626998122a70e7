#include "problem/formula/syntax.h"

#include "io/number.h"
#include "io/text.h"
#include "problem/formula/formula.h"

#include <ctype.h>

/* Of brackets, and of operations on the results of others. It bounds every recursion. */
enum { MAX_NESTING = 256 };

/* After a failure `at` stays at the fault. */
typedef struct {
    const char *at;
    Arena *arena;
    int brackets; /* that are open */
} Parser;

typedef struct {
    const char *symbol;
    SyntaxKind kind;
} Infix;

typedef Syntax *Rule(Parser *parser);

static Rule parse_sum;

size_t formula_name_length(const char *text) {
    size_t length = 0;
    while (isascii(text[length]) && (isalnum(text[length]) || text[length] == '_'))
        length++;
    return length > 0 && isalpha(text[0]) ? length : 0;
}

static const char *skip_spaces(const char *text) {
    return text + strspn(text, " \t\r\n");
}

static bool next_is(const Parser *parser, const char *symbol) {
    return strncmp(parser->at, symbol, strlen(symbol)) == 0;
}

static bool take(Parser *parser, const char *symbol) {
    if (!next_is(parser, symbol))
        return false;
    parser->at = skip_spaces(parser->at + strlen(symbol));
    return true;
}

static const char *take_name(Parser *parser) {
    int length = (int)formula_name_length(parser->at);
    const char *name = arena_format(parser->arena, "%.*s", length, parser->at);
    parser->at = skip_spaces(parser->at + length);
    return name;
}

/* Says what another language's symbol is here, or else what was wanted. */
static Syntax *unexpected(const Parser *parser, const char *wanted) {
    static const struct {
        const char *symbol, *cure;
    } CURES[] = {
        {"==", "a comparison must be a whole constraint, outside any brackets"},
        {"<=", "a comparison must be a whole constraint, outside any brackets"},
        {">=", "a comparison must be a whole constraint, outside any brackets"},
        {"<", "a bound includes its limit; write <="},
        {">", "a bound includes its limit; write >="},
        {"=", "write == for an equality"},
        {"\u2264", "write <="},
        {"\u2265", "write >="},
        {"|", "write a norm by its name, such as l1(x) or l2(x)"},
        {".T", "write ' to transpose"},
        {".^", "for the sum of the squared entries, write sum_squares(...)"},
        {"./", "give the reciprocals as data, and multiply by them with .*"},
    };
    Error *error = parser->arena->error;
    for (Index k = 0; k < COUNT_OF(CURES); k++)
        if (next_is(parser, CURES[k].symbol))
            error_set(error, ERROR_INPUT, "%s", CURES[k].cure);
    error_set(error, ERROR_INPUT, "expected %s", wanted);
    return NULL;
}

static bool check_nesting(const Parser *parser, int depth) {
    return depth <= MAX_NESTING ||
           fail_input(parser->arena->error,
                      "the formula nests beyond %d levels; give a part of it a variable of its own",
                      MAX_NESTING);
}

static Syntax *create(const Parser *parser, SyntaxKind kind, const char *place) {
    Syntax *node = ARENA_NEW(parser->arena, Syntax, 1);
    if (node)
        *node = (Syntax){.kind = kind, .place = place};
    return node;
}

/* Returns the node. Passes a NULL through. */
static Syntax *attach(const Parser *parser, Syntax *node, Syntax *operand) {
    if (!node || !operand || !check_nesting(parser, operand->height + 1))
        return NULL;
    if (++node->count > MAX_LIST_LENGTH) {
        error_set(parser->arena->error, ERROR_INPUT, "a sum or a list can have at most %d parts",
                  MAX_LIST_LENGTH);
        return NULL;
    }
    *(node->last ? &node->last->next : &node->first) = operand;
    node->last = operand;
    if (node->height <= operand->height)
        node->height = operand->height + 1;
    return node;
}

static Syntax *wrap(const Parser *parser, SyntaxKind kind, const char *place, Syntax *operand) {
    return operand ? attach(parser, create(parser, kind, place), operand) : NULL;
}

static Syntax *parse_bracketed(Parser *parser) {
    Syntax *inside = check_nesting(parser, ++parser->brackets) ? parse_sum(parser) : NULL;
    parser->brackets--;
    return inside;
}

static Syntax *parse_item(Parser *parser) {
    const char *key = NULL, *after = skip_spaces(parser->at + formula_name_length(parser->at));
    if (after != parser->at && after[0] == '=' && after[1] != '=') {
        key = take_name(parser);
        if (!key || !take(parser, "="))
            return NULL;
    }
    Syntax *item = parse_bracketed(parser);
    if (item)
        item->key = key;
    return item;
}

static Syntax *parse_items(Parser *parser, Syntax *node, const char *closer) {
    do
        node = node ? attach(parser, node, parse_item(parser)) : NULL;
    while (node && take(parser, ","));
    if (!node || take(parser, closer))
        return node;
    return unexpected(parser, *closer == ')' ? "an operator, a comma or )" : "a comma or ]");
}

static Syntax *parse_name(Parser *parser) {
    Syntax *node = create(parser, SYNTAX_NAME, parser->at);
    if (!node || !(node->name = take_name(parser)))
        return NULL;
    if (next_is(parser, "[")) {
        error_set(parser->arena->error, ERROR_INPUT,
                  "to take entries, write select(%s, indices=[...]), which counts from 1",
                  node->name);
        return NULL;
    }
    if (!take(parser, "("))
        return node;
    node->kind = SYNTAX_CALL;
    return parse_items(parser, node, ")");
}

/* A word in quotes, as in family='db4', is that name. */
static Syntax *parse_quoted(Parser *parser) {
    const char *quote = next_is(parser, "'") ? "'" : "\"";
    size_t length = formula_name_length(parser->at + 1);
    if (length == 0 || parser->at[1 + length] != *quote)
        return unexpected(parser, "a name, a number or (");
    parser->at++;
    Syntax *node = parse_name(parser);
    return node && take(parser, quote) ? node : NULL;
}

static Syntax *parse_number(Parser *parser) {
    Syntax *node = create(parser, SYNTAX_NUMBER, parser->at);
    if (node)
        parser->at = skip_spaces(number_scan(parser->at, '.', &node->number));
    return node;
}

static Syntax *parse_operand(Parser *parser) {
    const char *place = parser->at;
    if (isdigit((unsigned char)place[*place == '.']))
        return parse_number(parser);
    if (formula_name_length(place))
        return parse_name(parser);
    if (*place == '\'' || *place == '"')
        return parse_quoted(parser);
    if (take(parser, "["))
        return parse_items(parser, create(parser, SYNTAX_LIST, place), "]");
    if (!take(parser, "("))
        return unexpected(parser, "a name, a number or (");
    Syntax *inside = parse_bracketed(parser);
    return !inside || take(parser, ")") ? inside : unexpected(parser, "an operator or )");
}

static Syntax *parse_signs(Parser *parser, Rule *parse_rest) {
    const char *place = parser->at;
    bool negates = false;
    while (next_is(parser, "+") || next_is(parser, "-"))
        negates ^= !take(parser, "+") && take(parser, "-");
    return negates ? wrap(parser, SYNTAX_NEGATE, place, parse_rest(parser)) : parse_rest(parser);
}

static Syntax *parse_power(Parser *parser) {
    Syntax *node = parse_operand(parser);
    while (node) {
        const char *place = parser->at;
        if (take(parser, "'") || take(parser, ".'"))
            node = wrap(parser, SYNTAX_TRANSPOSE, place, node);
        else if (!take(parser, "^") && !take(parser, "**"))
            break;
        else if ((node = wrap(parser, SYNTAX_POWER, place, node)))
            node = attach(parser, node, parse_signs(parser, parse_operand));
    }
    return node;
}

static Syntax *parse_signed(Parser *parser) {
    return parse_signs(parser, parse_power);
}

/* Operators of one precedence, which bind from the left. */
static Syntax *parse_chain(Parser *parser, const Infix *infixes, Rule *parse_part) {
    Syntax *node = parse_part(parser);
    while (node) {
        const char *place = parser->at;
        const Infix *infix = infixes;
        while (infix->symbol && !take(parser, infix->symbol))
            infix++;
        if (!infix->symbol)
            break;
        node = wrap(parser, infix->kind, place, node);
        node = node ? attach(parser, node, parse_part(parser)) : NULL;
    }
    return node;
}

static Syntax *parse_product(Parser *parser) {
    static const Infix PRODUCTS[] = {{"*", SYNTAX_TIMES},
                                     {"/", SYNTAX_DIVIDE},
                                     {".*", SYNTAX_ENTRYWISE},
                                     {"@", SYNTAX_MATRIX_PRODUCT},
                                     {0}};
    return parse_chain(parser, PRODUCTS, parse_signed);
}

static Syntax *parse_sum(Parser *parser) {
    Syntax *first = parse_product(parser);
    if (!next_is(parser, "+") && !next_is(parser, "-"))
        return first;
    Syntax *sum = wrap(parser, SYNTAX_SUM, parser->at, first);
    while (sum && (next_is(parser, "+") || next_is(parser, "-")))
        sum = attach(parser, sum, parse_signs(parser, parse_product));
    return sum;
}

const Syntax *syntax_parse(const char *text, Arena *arena, const char **place) {
    static const Infix COMPARISONS[] = {
        {"==", SYNTAX_EQUAL}, {"<=", SYNTAX_AT_MOST}, {">=", SYNTAX_AT_LEAST}, {0}};
    Parser parser = {skip_spaces(text), arena};
    const Syntax *formula = parse_chain(&parser, COMPARISONS, parse_sum);
    if (formula && *parser.at)
        formula = unexpected(&parser, "an operator, such as + or *, or the end of the formula");
    *place = parser.at;
    return formula;
}

void syntax_locate(const char *text, const char *place, Error *error) {
    if (*place)
        error_prefix(error, "character %td, at \"%s\"", place - text + 1,
                     text_excerpt_of(place).text);
    else
        error_prefix(error, "at the end");
}

bool check_formula(ProblemTree *tree, const cJSON *node) {
    Arena scratch = arena_create(tree->arena->error);
    const char *place;
    bool parsed = syntax_parse(node->valuestring, &scratch, &place);
    arena_free_scratch(&scratch, tree->arena);
    if (parsed)
        return true;
    syntax_locate(node->valuestring, place, tree->arena->error);
    return fail_in(tree, node);
}
