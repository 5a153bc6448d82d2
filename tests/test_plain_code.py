"""Short cuts that make a line hard to read aloud, and that ruff has no rule for."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("core", "app", "benchmarks", "tests")
VAGUE_NAMES = {"own", "one"}


def is_words_or_list(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr | ast.List | ast.Tuple)


def is_a_condition(node):
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id == "bool"
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp)


def fault_in(node):
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id in VAGUE_NAMES:
        return f"`{node.id}` does not say what it holds"
    if isinstance(node, ast.arg) and node.arg in VAGUE_NAMES:
        return f"`{node.arg}` does not say what it holds"
    is_product = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
    if is_product and is_words_or_list(node.left) and is_a_condition(node.right):
        return "a condition is used as a multiplier: write an `if`"
    if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
        return "several assignments share a statement: write one for each"
    if isinstance(node, ast.Subscript) and ast.unparse(node) == "tuple[Any, ...]":
        return "a tuple of Any: name its fields"
    return None


def faults_in(source):
    return [f"{node.lineno}: {fault}" for node in ast.walk(ast.parse(source)) if (fault := fault_in(node))]


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_code_is_plain(folder):
    faults = [
        f"{file.relative_to(ROOT)}:{fault}"
        for file in sorted((ROOT / folder).rglob("*.py"))
        for fault in faults_in(file.read_text(encoding="utf-8"))
    ]
    assert faults == []


@pytest.mark.parametrize(
    "line", ["[own for own in plans]", "'s' * (count > 1)", "[note] * bool(rain)", "a, b = 1, 2", "x: tuple[Any, ...]"]
)
def test_each_short_cut_is_caught(line):
    assert len(faults_in(line)) == 1
