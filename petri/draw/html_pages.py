"""HTML pages that carry their own style sheets, scripts and data, and load nothing.

Replays, the token game, notebook cells and the warehouse reports are all made by `render_page`.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any

from petri.files.json_text import compact_json

WEB = Path(__file__).with_name("web")

_MARKUP_IN_JSON = {ord(c): f"\\u{ord(c):04x}" for c in "<>&'"}
_BREAKS_OUT = re.compile(r"</(script|style)|<!--", re.IGNORECASE)
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def render_page(template: Path, /, **values: Any) -> str:
    """Fill a Jinja template. Every value is escaped, and a missing one is an error.

    Files are looked up beside the template and then in `WEB`, whose `page.html` is there to extend.
    A template may call:

    - `inline("NAME.css", "NAME.js", ...)`, for a `<style>` or `<script>` that holds each file;
    - `data("ID", value)`, for JSON that a script gets with `readData("ID")`. JSON has no
      infinities or NaN, so they become null.
    """
    page: str = _environment(template.parent).get_template(template.name).render(values)
    return _LONE_SURROGATE.sub("\N{REPLACEMENT CHARACTER}", page)  # UTF-8 cannot hold one


@cache
def _environment(folder: Path) -> Any:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup

    loader = FileSystemLoader([folder, WEB])
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def element(name: str) -> str:
        tag = {".css": "style", ".js": "script"}[Path(name).suffix]
        source = loader.get_source(environment, name)[0]
        found = _BREAKS_OUT.search(source)
        if found:
            raise ValueError(f"{name} holds {found[0]!r}, which would end its element early.")
        return f"<{tag}>\n{source}</{tag}>"

    def inline(*names: str) -> Markup:
        return Markup("\n".join(map(element, names)))

    def data(name: str, value: Any) -> Markup:
        text = Markup(compact_json(value).translate(_MARKUP_IN_JSON))
        return Markup('<script type="application/json" id="{}">{}</script>').format(name, text)

    environment.globals.update(inline=inline, data=data)
    return environment
