"""Finding, in Python source, the text that would stay English in every language.

Text for programs that reads like English is excused by a comment `# untranslated: why`, on the
first line of its statement or just above.
"""

import ast
import builtins
import re

from pipeplan.language.messages import SourceMessage

_MARKS = {"tr": 1, "marked": 1, "tr_n": 2, "tr_in": 2}
"""By function, how many of its first arguments go in the catalogue."""
_LITTLE_WORDS = "the|a|an|of|to|in|on|at|by|for|from|with|and|or|is|are|has|no|its|each|must"
_LABEL = r"(^|[.:] |^\W+)[A-Z][a-z]+,? ([a-z]{2}|a |\{\})"
_CLAUSE = rf"(^| )({_LITTLE_WORDS}) [a-z{{]|[a-z}}] ({_LITTLE_WORDS})( |$)"
_ENGLISH = re.compile(f"{_LABEL}|{_CLAUSE}")
_ONE_WORD = re.compile(r"\W*[A-Z][a-z]+[.:!?]?")
_CODE = re.compile(r"\||\\[a-z]|</?[a-z]+\b|^select ")  # a regular expression, markup or SQL
_FOR_PROGRAMS = {"TypeVar", "ParamSpec", "compile", "fullmatch", "match", "search", "sub", "split"}
_FOR_PROGRAMS |= {"removeprefix", "query", "execute", "filterwarnings", "SubElement"}
_LEAVES = (ast.Name, ast.expr_context, ast.operator, ast.Import, ast.ImportFrom)


def _called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", None) or getattr(function, "attr", "")


def _is_for_programs(node):
    match node:
        case ast.Expr(value=ast.Constant()):  # a docstring
            return True
        case (
            ast.Assert()
            | ast.keyword(arg="help" | "doc")
            | ast.arg()
            | ast.Assign([ast.Name("__all__")])
        ):
            return True
        case ast.Raise():  # Python's own errors come from bugs
            return hasattr(builtins, _called(node.exc))
    return _called(node) in _FOR_PROGRAMS


class Scan:
    """marked: the line of each message, as the catalogue should hold it.
    unmarked: the line and text of all other English. With `headings`, one capitalised word is some.
    """

    def __init__(self, source, *, headings=False):
        self.marked, self.unmarked, self._headings = {}, [], headings
        lines = enumerate(source.splitlines(), start=1)
        self._excused = {
            number + line.lstrip().startswith("#")
            for number, line in lines
            if "# untranslated: " in line
        }
        self._visit(ast.parse(source))

    def _visit(self, node):
        if isinstance(node, _LEAVES):
            return
        if _is_for_programs(node) or (isinstance(node, ast.stmt) and node.lineno in self._excused):
            return
        hint = getattr(node, "annotation", None) or getattr(node, "returns", None)
        children = [child for child in ast.iter_child_nodes(node) if child is not hint]
        text = node.value if isinstance(node, ast.Constant) else None
        if isinstance(node, ast.JoinedStr):
            text = "".join(one.value if isinstance(one, ast.Constant) else "{}" for one in children)
            children = [one for one in children if not isinstance(one, ast.Constant)]
        if isinstance(text, str) and self._is_english(text):
            self.unmarked.append((node.lineno, text))
        if own := self._mark(node):
            children = [child for child in children if child not in own]
        for child in children:
            self._visit(child)

    def _is_english(self, text):
        is_heading = self._headings and _ONE_WORD.fullmatch(text)
        return (is_heading or _ENGLISH.search(text)) and not _CODE.search(text)

    def _mark(self, node):
        """The arguments that make a message, if the node is one."""
        own = node.args[: _MARKS[name]] if (name := _called(node)) in _MARKS else []
        if not own or not all(isinstance(one, ast.Constant) for one in own):
            return []
        texts = tuple(one.value for one in own)
        text = texts if name == "tr_n" else texts[-1]
        self.marked[SourceMessage(text, texts[0] if name == "tr_in" else None)] = node.lineno
        return own
