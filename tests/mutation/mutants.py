"""The small faults that can be made in one source file."""

import ast
import copy
import hashlib
from collections import Counter
from dataclasses import dataclass

_COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.BitOr: ast.BitAnd,
    ast.BitAnd: ast.BitOr,
    ast.BitXor: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
_PAIRS = (("min", "max"), ("any", "all"), ("bisect_left", "bisect_right"))
_NAMES = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_DELETABLE = (ast.Expr, ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Delete, ast.Return)
_DELETABLE += (ast.Raise, ast.Continue, ast.Break)
_SKIPPED_FIELDS = ("annotation", "returns", "decorator_list", "exc")
_SKIPPED_NODES = (ast.JoinedStr, ast.Assert)
_BOILERPLATE = ("frozen",)  # a class keyword, which the type checker enforces


@dataclass
class Mutant:
    name: str  # holds no line number, so it outlives edits elsewhere
    source: "Source"
    scope: tuple  # the enclosing class and function nodes
    statement: ast.stmt
    digest: str  # of the function, or of the whole file outside one
    slot: tuple  # parent, field and index of the node to replace
    replacement: ast.AST

    @property
    def in_function(self):
        return bool(self.scope) and isinstance(self.scope[-1], ast.FunctionDef)

    def apply(self):
        """Changes the source's tree, so it is for a forked child."""
        _put(self.slot, self.replacement)
        ast.fix_missing_locations(self.scope[-1] if self.in_function else self.source.tree)


class Source:
    def __init__(self, path, package_root):
        self.path = path
        self.name = path.relative_to(package_root).as_posix()
        self.module = f"{package_root.name}.{self.name.removesuffix('.py').replace('/', '.')}"
        self.tree = ast.parse(path.read_text(encoding="utf-8"))
        self.statements = []  # those inside functions
        self.mutants = []
        self._names = Counter()
        self._digests = {}
        self._walk(self.tree, (), None)

    def _walk(self, parent, scope, statement):
        for field, index, node in _children(parent):
            inner = scope
            if field == "body" and isinstance(parent, ast.ClassDef | ast.FunctionDef):
                inner = scope if _in_function(scope) else (*scope, parent)
            here = node if isinstance(node, ast.stmt) else statement
            changes = list(_changes(node))
            if here is node and _in_function(inner):
                self.statements.append(node)
                changes += [ast.Pass()] if _worth_deleting(node, inner[-1]) else []
            for change in changes:
                self._add(inner, here, (parent, field, index), node, change)
            self._walk(node, inner, here)

    def _add(self, scope, statement, slot, node, change):
        ast.copy_location(change, node)
        # A bare constant or name says little, so it is quoted with what surrounds it.
        bare = isinstance(node, ast.Constant | ast.Name)
        around = bare and not isinstance(slot[0], ast.If | ast.While | ast.For | ast.match_case)
        name = f"{self.name} {'.'.join(each.name for each in scope) or 'module'}: "
        name += f"{_brief(node)} -> {_brief(change)}"
        name += f" in {_brief(slot[0])}" if around else ""
        self._names[name] += 1
        name += f" #{self._names[name]}" if self._names[name] > 1 else ""
        whole = scope[-1] if _in_function(scope) else self.tree
        if whole not in self._digests:
            self._digests[whole] = hashlib.sha256(ast.dump(whole).encode()).hexdigest()[:12]
        self.mutants.append(
            Mutant(name, self, scope, statement, self._digests[whole], slot, change)
        )


def _children(parent):
    for field, value in ast.iter_fields(parent):
        slots = enumerate(value) if isinstance(value, list) else [(None, value)]
        for index, node in slots if field not in _SKIPPED_FIELDS else ():
            boilerplate = isinstance(node, ast.keyword) and node.arg in _BOILERPLATE
            if isinstance(node, ast.AST) and not (boilerplate or isinstance(node, _SKIPPED_NODES)):
                yield field, index, node


def _changes(node):
    match node:
        case ast.Compare(ops=ops):
            for index, op in enumerate(ops):
                for other in _COMPARISONS[type(op)]:
                    yield _with(node, ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            yield _with(node, op=_OPERATORS[type(op)]())
        case ast.UnaryOp(op=ast.Not() | ast.USub(), operand=operand):
            yield copy.copy(operand)
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(value + 1)
        case ast.Name(id=name) if name in _NAMES:
            yield _with(node, id=_NAMES[name]) if "bisect" not in name else _bisect(_NAMES[name])


def _bisect(name):
    """The file may not import the other one, and a NameError would prove nothing."""
    return ast.parse(f"__import__('bisect').{name}", mode="eval").body


def _worth_deleting(statement, function):
    """Not a docstring, nor a local's first binding, whose loss any test at all would notice."""
    if not isinstance(statement, _DELETABLE):
        return False
    if isinstance(statement, ast.Expr):
        return not isinstance(statement.value, ast.Constant)
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return True
    earlier = {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)}
    earlier |= {each.id for each in _bound(function) if each.lineno < statement.lineno}
    return all(each.id in earlier for each in _bound(statement))


def _bound(node):
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return [each for each in names if isinstance(each.ctx, ast.Store)]


def _in_function(scope):
    return bool(scope) and isinstance(scope[-1], ast.FunctionDef)


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _put(slot, node):
    parent, field, index = slot
    if index is None:
        setattr(parent, field, node)
    else:
        getattr(parent, field)[index] = node


def _brief(node):
    text = ast.unparse(node).replace("__import__('bisect').", "").replace('"', "'")
    text = " ".join(text.replace("\\", "/").split())
    return text if len(text) <= 70 else f"{text[:40]} ... {text[-25:]}"
