"""The examples of the README and the manual, run page by page."""

import doctest
import re
import shlex

import pytest

from petri.net import pitfalls
from petri.net.model import checked
from tests.support import ROOT, net_of

BLOCK = re.compile(r"(.*?)^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
WITH_EXAMPLES = [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))]


@pytest.mark.parametrize("page", sorted(str(page.relative_to(ROOT)) for page in WITH_EXAMPLES))
@pytest.mark.filterwarnings("error::petri.errors.ModelWarning")
def test_examples(page, command, tmp_path):
    names, examples = {}, 0
    for prose, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if language in ("yaml", "csv"):  # the prose before a file names it
            (tmp_path / re.findall(rf"`(\w+\.{language})`", prose)[-1]).write_text(text)
            if "transitions:" in text:
                assert pitfalls.without_run(checked(net_of(text))) == []
        elif language == "console":
            for line, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                result = command(*shlex.split(line))
                pattern = ".*".join(map(re.escape, expected.split("...\n")))
                assert re.fullmatch(pattern, result.out, re.DOTALL), result.out + result.err
                examples += 1
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
            results = doctest.DocTestRunner().run(test, clear_globs=False)
            assert results.failed == 0
            names, examples = test.globs, examples + results.attempted
    assert examples


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
            text = (page.parent / target if target else page).read_text("utf-8", "replace")
            headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert not anchor or anchor in anchors
