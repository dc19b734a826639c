import math

import pytest

from petri.draw.html_pages import render_page
from tests.support.browser import page as page
from tests.support.browser import watched_page

MARKUP = "</script><!--<script>\"'\\ &amp; <img src=x> \u2028"


def test_values_and_data_stay_text(page, tmp_path):
    (tmp_path / "own.js").write_text("window.got = readData('facts');")
    (tmp_path / "own.css").write_text("p { width: 77px; }")
    (tmp_path / "own.html").write_text(
        '{% extends "page.html" %}{% block body %}<p title="{{ text }}">{{ text }}</p>'
        '{{ data("facts", facts) }}{{ inline("own.css", "own.js") }}{% endblock %}'
    )
    html = render_page(tmp_path / "own.html", text=MARKUP, facts={MARKUP: [MARKUP, math.inf]})
    (tmp_path / "out.html").write_text(html, encoding="utf-8")
    page.goto((tmp_path / "out.html").as_uri())
    assert page.evaluate("got") == {MARKUP: [MARKUP, None]}
    assert page.text_content("p") == page.get_attribute("p", "title") == MARKUP
    assert page.locator("p").bounding_box()["width"] == 77


def test_a_script_that_would_end_its_element_is_refused(tmp_path):
    (tmp_path / "own.js").write_text("'</SCRIPT>'")
    (tmp_path / "own.html").write_text('{{ inline("own.js") }}')
    with pytest.raises(ValueError, match="would end its element"):
        render_page(tmp_path / "own.html")


def test_the_browser_notices_errors_and_other_files(tmp_path):
    (tmp_path / "other.css").write_text("")
    (tmp_path / "bad.html").write_text(
        "<link rel=stylesheet href=other.css><script>console.error('oh'); missing()</script>"
    )
    with watched_page() as (opened, faults):
        opened.goto((tmp_path / "bad.html").as_uri())
        opened.evaluate("0")
    assert {"console error: oh", "uncaught: missing is not defined"} <= set(faults)
    assert f"outside request: {(tmp_path / 'other.css').as_uri()}" in faults
