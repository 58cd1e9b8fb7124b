"""The app's one page, with its styles and scripts. The map and the charts are the report's."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import HTTPConnection

from pipeplan.language import ENGLISH, languages, tr
from pipeplan.language.messages import for_scripts
from pipeplan.objectives import NAMES, aim_of
from pipeplan.version import __version__
from pipeplan.writing.report import render
from pipeplan.writing.sentences import words

_SCRIPTS = (
    *("dom", "server", "numbers", "fields", "lists", "blocks", "home", "files", "tables", "start"),
    *("price", "budget", "decisions", "plan", "compare", "handover", "main"),
)
_STATIC = files(__package__) / "static"


def preferred_language(request: HTTPConnection) -> str:
    """That which the page asks for, or else the browser. A case's own comes before either."""
    asked = request.headers.get("accept-language", "").split(",")
    codes = [request.query_params.get("language"), *(one.strip()[:2].lower() for one in asked)]
    return next((code for code in codes if code and code in languages()), ENGLISH)


@cache
def script() -> str:
    own = [(_STATIC / f"{name}.js").read_text("utf-8") for name in _SCRIPTS]
    return "\n".join([*render.block_scripts(), *own])


def style() -> str:
    return f"{render.style()}\n{(_STATIC / 'app.css').read_text('utf-8')}"


def offered_aims() -> list[tuple[str, str]]:
    """Each choice of `plan.objective`, with its label."""
    aims = {name: aim_of(name) for name in NAMES}
    return [
        (name, words.label(tr(aim.label or aim.goal)))
        for name, aim in aims.items()
        if aim.is_offered_in_app
    ]


@cache
def html(language: str) -> str:
    """`language` must be the one spoken."""
    from babel import Locale

    loader = PackageLoader(__package__, "static")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return templates.get_template("app.html").render(
        tr=tr,
        version=__version__,
        aims=offered_aims(),
        language=for_scripts(script(), language),
        languages={code: Locale.parse(code).get_display_name() for code in languages()},
    )
