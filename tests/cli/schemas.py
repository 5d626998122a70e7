"""The checks of schemas.bats: `schemas.py CHECK` runs one in the current folder."""

import copy
import json
import re
import subprocess
import sys
from pathlib import Path

from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parents[2]
PROBLEM, SUMMARY = (
    Draft7Validator(json.loads((ROOT / f"schemas/{name}.schema.json").read_text()))
    for name in ("problem", "summary")
)
DEFINITIONS = PROBLEM.schema["definitions"]
PAGES_OF_KEYS = ("problem.5", "composite.5", "data.5", "studies.7")
MANUAL = "".join((ROOT / f"man/falc-{page}.md").read_text() for page in PAGES_OF_KEYS)
SQUARE = [[2, 1], [1, 2]]


def falc(*arguments, problem=None):
    return subprocess.run(["falc", *arguments], input=json.dumps(problem), capture_output=True, text=True)


def summaries(*arguments):
    found = [json.loads(line) for line in falc("solve", *arguments).stdout.splitlines()]
    for summary in found:
        SUMMARY.validate(summary)
    return found


def model(term=None, constraint=None):
    return {
        "type": "composite",
        "variables": {"X": [2, 2]},
        "minimize": [{"of": "X", **(term or {"fn": "l1"})}],
        "subject_to": [{"of": "X", **constraint}] if constraint else [],
    }


def with_operator(keys):
    return model({"fn": "l1", "of": {"of": "X", **keys}})


def descriptions():
    def undescribed(schema):
        for key, value in schema.get("properties", {}).items():
            if not value.get("description"):
                yield key
            yield from undescribed(value)

    for schema in (PROBLEM.schema, SUMMARY.schema):
        Draft7Validator.check_schema(schema)
        for part in (schema, *schema.get("definitions", {}).values()):
            assert not list(undescribed(part)), list(undescribed(part))


def choices(refusal):
    return set(re.search(r"choose from ([^)\n]*)", refusal.stderr)[1].split(", "))


def parser_offers(problem):
    """The choices that the parser lists when it meets the key or word "?"."""
    return choices(falc("check", "-", problem=problem))


def generated_types():
    return choices(falc("generate", "?", "-o", "none"))


def vocabulary():
    manual = set(re.findall(r"`([^`]+)`", MANUAL))

    def same(parser, schema):
        assert parser == set(schema), parser ^ set(schema)
        assert parser <= manual | set(types), parser - manual

    def same_words(schema, problem):
        listed, any_case = schema["anyOf"]
        same(parser_offers(problem), listed["enum"])
        spelt = re.sub(r"\[.(.)\]", r"\1", any_case["pattern"]).strip("^$()")
        assert set(spelt.split("|")) == set(listed["enum"]), spelt
        return listed["enum"]

    types = PROBLEM.schema["properties"]["type"]["anyOf"][0]["enum"]
    generated = generated_types()
    for schema, tag, place in (
        (PROBLEM.schema, "type", dict),
        (DEFINITIONS["term"], "fn", model),
        (DEFINITIONS["constraint"], "in", lambda keys: model(constraint=keys)),
        (DEFINITIONS["operator"], "op", with_operator),
    ):
        every_key = set()
        for word in same_words(schema["properties"][tag], place({tag: "?"})):
            (rule,) = (r["then"] for r in schema["allOf"] if Draft7Validator(r["if"]).is_valid({tag: word}))
            keys = parser_offers(
                place({"?": 1, tag: word, **({"of": ["X"]} if word in ("sum", "stack") else {})})
            )
            # Every type reads the key generate, and those without a generator then refuse it.
            if word not in generated:
                keys.discard("generate")
            same(keys, rule["propertyNames"]["enum"])
            every_key |= keys
        same(every_key, schema["properties"])

    solver = DEFINITIONS["solver"]["properties"]
    same(parser_offers({"type": "pcp", "solver": {"?": 1}}), solver)
    same(set(solver), SUMMARY.schema["properties"]["settings"]["properties"])
    same(set(types), SUMMARY.schema["properties"]["type"]["enum"])
    same_words(solver["schedule"], {"type": "pcp", "solver": {"schedule": "?"}})
    same_words(solver["method"], {"type": "pcp", "solver": {"method": "?"}})
    same(parser_offers({"type": "pcp", "generate": {"?": 1}}), DEFINITIONS["generate"]["properties"])
    same(parser_offers({"type": "pcp", "sweep": {"lambda": {"?": 1}}}), DEFINITIONS["range"]["properties"])
    same_words(PROBLEM.schema["properties"]["norm"], {"type": "bp", "norm": "?"})
    same(parser_offers({"type": "pcp", "D": {"?": 1}}), DEFINITIONS["file"]["properties"])
    path = DEFINITIONS["path"]["properties"]
    same(parser_offers({"type": "bp", "path": {"?": 1}}), path)
    same_words(path["choose"], {"type": "bp", "path": {"choose": "?"}})
    same_words(PROBLEM.schema["properties"]["center"], {"type": "completion", "center": "?"})
    same_words(DEFINITIONS["constraint"]["properties"]["norm"], model(constraint={"in": "ball", "norm": "?"}))


OVEN = {"u": f"{ROOT}/problems/data/oven.csv:heater", "y": f"{ROOT}/problems/data/oven.csv:temperature"}
WITH_RARE_FIGURES = [
    {"type": "bp", "A": SQUARE, "b": SQUARE, "refit": True},
    {"type": "spcp", "generate": {"rows": 20}, "penalty": "auto"},
    {"type": "completion", "generate": {"rows": 20}, "clip": [-9, None], "refit": True},
    {"type": "hankel", "generate": {"rows": 60}, "penalty": "auto"},
    {"type": "sysid", **OVEN, "validate": OVEN, "penalty": 1},
]


def examples():
    shown = re.findall(r'^    (\{"type".*?)\n\n', MANUAL, re.MULTILINE | re.DOTALL)
    assert shown
    for text in shown:
        PROBLEM.validate(json.loads(text))
    for kind in generated_types():
        assert falc("generate", kind, "--rows", "20", "-o", kind).returncode == 0
    for file in ROOT.glob("problems/studies/*.json"):
        PROBLEM.validate(json.loads(file.read_text()))
    for number, problem in enumerate(WITH_RARE_FIGURES):
        Path(f"rare-{number}.json").write_text(json.dumps(problem))
    files = [*ROOT.glob("problems/*.json"), *Path().glob("*/problem.json"), *Path().glob("rare-*.json")]
    seen = set()
    for number, file in enumerate(files):
        PROBLEM.validate(json.loads(file.read_text()))
        for summary in summaries(file, "-o", str(number)):
            SUMMARY.validate(json.loads(Path(summary["output"], "result.json").read_text()))
            seen |= set(summary)
    assert seen == set(SUMMARY.schema["properties"]) - {"error"}, seen


def statuses():
    hard = {"type": "pcp", "D": str(ROOT / "problems/data/sensors-rounded.csv")}
    problems = {
        "iteration_limit": {**hard, "solver": {"max_iter": 1}},
        "time_limit": {**hard, "solver": {"time_limit": 1e-9}},
        "uncertified": {**hard, "solver": {"schedule": "paper", "varrho": 1e9}},
        "infeasible": {"type": "bp", "A": [1, 1], "b": [1, 2]},
        "unbounded": model({"fn": "linear", "coefficients": 1}),
        "error": {"type": "pcp"},
    }
    for status, problem in problems.items():
        Path(f"{status}.json").write_text(json.dumps(problem))
    assert {s["name"]: s["status"] for s in summaries(".")} == {status: status for status in problems}
    grid = {"type": "pcp", "generate": {"cols": 4}, "sweep": {"generate.rows": [4], "generate.rank": [1, 9]}}
    Path("grid.json").write_text(json.dumps(grid))
    assert [s["status"] for s in summaries("grid.json", "--keep", "summary")] == ["optimal", "error"]


PATH = {"count": 2, "ratio": 0.5, "folds": 2, "choose": "1se"}
FIT = {"delta": 1, "norm": "l2"}
RECORD = {"u": [1, 0, 2, 1], "y": [0, 1, 1, None]}
SOLVER = dict.fromkeys(DEFINITIONS["solver"]["properties"], 0.5)
SOLVER |= {"max_iter": 1, "threads": 1, "seed": 1, "method": "auto", "schedule": "auto"}
COMMON = {"$schema": "s", "version": 1, "name": "n", "description": "d", "truth": {"L": SQUARE}}
SEEDS = [
    {"type": "pcp", "D": SQUARE, "lambda": 1, "mask": SQUARE, "solver": SOLVER, **COMMON},
    {"type": "spcp", "D": SQUARE, "penalty": 1, "sweep": {"lambda": [1]}},
    {"type": "bp", "A": SQUARE, "b": [1, 1], "weights": [1, 1], "groups": [1, 2], "nonnegative": True, **FIT},
    {"type": "completion", "M": {"file": str(ROOT / "problems/data/survey.csv")}},
    {"type": "pcp", "D": {"file": "t.csv", "columns": [1], "rows": 1, "header": True, "transpose": True}},
    {"type": "pcp", "D": {"file": "t.csv", "except": [1], "categories": ["b"], "index": False}},
    {"type": "completion", "M": {"file": "t.csv", "triplets": [1, 2, 3]}},
    {
        "type": "bp",
        "A": SQUARE,
        "b": [1, 1],
        "penalty": 1,
        "ridge": 1,
        "intercept": True,
        "standardize": True,
    },
    {"type": "bp", "A": SQUARE, "b": [1, 1], "drop_missing": True, "path": PATH},
    {"type": "completion", "M": SQUARE, "predict": SQUARE, "center": "both", "standardize": True},
    {"type": "spca", "Sigma": SQUARE, "components": 1, "nonzeros": [1]},
    {"type": "hankel", "h": [2, 1], "length": 3, "rows": 2, "block": [1, 1], "order": 1},
    {"type": "sysid", **RECORD, "rows": 2, "order": 1, "standardize": True},
    {"type": "nuclear", "A": SQUARE, "b": [1, 1], "shape": [1, 2], "penalty": 1},
    {"type": "bp", "A": SQUARE, "b": SQUARE, "row_weights": [1, 2], "refit": True},
    {
        "type": "bp",
        "generate": {"seed": 1, "rows": 4, "cols": 8, "density": 0.5, "noise": 1, "complex": True},
    },
    {"type": "spcp", "D": SQUARE, "sweep": {"lambda": {"from": 1, "to": 2, "count": 2, "log": True}}},
    {"type": "spcp", "D": SQUARE, "lambda": "auto", "penalty": "auto", "standardize": True, "refit": True},
    {"type": "pcp", "D": {"file": "t.csv", "lines": "1:", "missing": [-1], "pages": False, "color": False}},
    {"type": "completion", "M": SQUARE, "clip": [0, 5], "refit": True},
    {"type": "hankel", "h": [4, 2, 1], "mask": [1, 1, 1], "penalty": "auto"},
    {"type": "sysid", **RECORD, "rows": 2, "center": True, "validate": RECORD},
    {**model(), "data": {"w": 2}, "minimize": "w * l1(X)", "subject_to": ["X >= 1"]},
    model({"fn": "groups", "labels": SQUARE}),
    {"type": "spca", "Sigma": SQUARE, "mu": 1, "nu": 1},
    model({"fn": "linear", "coefficients": 1, "weight": 1}, {"in": "box", "lower": 0, "upper": 1}),
    model({"fn": "l2", "minus": 1, "weight": 1}, {"in": "ball", "norm": "l1", "radius": 1, "minus": 1}),
    with_operator({"op": "multiply", "left": SQUARE, "of": {"op": "sum", "of": ["X"]}}),
    with_operator({"op": "select", "indices": [1], "of": {"op": "diff", "axis": 1, "of": "X"}}),
    with_operator({"op": "hankel", "rows": 1, "block": 2, "of": {"op": "scale", "by": 2, "of": "X"}}),
]
REMOVED = object()
VALUES = [REMOVED, None, True, -1, 0, 0.5, 2, 1e91, "", "L2", [], [1], [[1]], {}]
# What the parser says of a value's form, as against its size or its meaning beside other values.
FAULT_OF_FORM = re.compile(r"must be .*, not |unknown key|is unknown|is missing; (add|choose)|a shape is")


def mutants(node):
    """The node with one value in it, at any depth, replaced or removed."""
    for key in node if isinstance(node, dict) else range(1 if node and isinstance(node, list) else 0):
        below = [] if node[key] is SQUARE else mutants(node[key])
        for value in (*VALUES, *below):
            mutant = copy.copy(node)
            if value is REMOVED:
                del mutant[key]
            else:
                mutant[key] = value
            yield mutant


def mutations():
    Path("t.csv").write_text("a,b,c\n5,2,3\n4,5,6\n")
    problems = [*SEEDS, *(mutant for seed in SEEDS for mutant in mutants(seed))]
    for number, problem in enumerate(problems):
        Path(f"{number}.json").write_text(json.dumps(problem))
    # There is no such start, so each problem is loaded and none is solved.
    lines = falc("solve", ".", "--start", "none", "-o", "out").stdout.splitlines()
    errors = {int(Path(s["problem"]).stem): s["error"] for s in map(json.loads, lines)}
    for number, problem in enumerate(problems):
        loaded, valid = "--start" in errors[number], PROBLEM.is_valid(problem)
        assert (loaded and valid) or number >= len(SEEDS), (problem, errors[number])
        assert valid or not loaded, f"only the parser takes {problem}"
        # The schema does not follow a sweep to the key that it names.
        if valid and FAULT_OF_FORM.search(errors[number]):
            assert ": sweep: " in errors[number], (problem, errors[number])


if __name__ == "__main__":
    globals()[sys.argv[1]]()
