"""The app's one page, with its styles and scripts. The map and the charts are the report's."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import HTTPConnection

from pipeplan.app.storage.uploads import SUFFIXES
from pipeplan.case.labels import CONTROLS
from pipeplan.language import ENGLISH, languages, tr
from pipeplan.language.messages import for_scripts
from pipeplan.objectives import NAMES, aim_of
from pipeplan.version import __version__
from pipeplan.writing.report import render
from pipeplan.writing.sentences import words

_STATIC = Path(__file__).parent / "static"


def preferred_language(request: HTTPConnection) -> str:
    """That which the page asks for, or else the browser. A case's own comes before either."""
    asked = request.headers.get("accept-language", "").split(",")
    codes = [request.query_params.get("language"), *(one.strip()[:2].lower() for one in asked)]
    return next((code for code in codes if code and code in languages()), ENGLISH)


@cache
def scripts() -> dict[str, str]:
    """The source of each module, by its path in the package, as they import one another."""
    own = {
        f"app/static/{path.relative_to(_STATIC).as_posix()}": path.read_text("utf-8")
        for path in sorted(_STATIC.rglob("*.js"))
    }
    return own | {f"writing/report/page/{name}": one for name, one in render.scripts().items()}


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
        labels={key: tr(label) for key, label in CONTROLS.items()},
        suffixes=SUFFIXES,
        language=for_scripts("\n".join(scripts().values()), language),
        languages={code: Locale.parse(code).get_display_name() for code in languages()},
    )
