"""The top of a report, as a picture for the manual.

Run `python -m tests.support.screenshot REPORT PNG`.
"""

import sys
from pathlib import Path

from tests.support.browser import watched_page

WIDTH = 1120
MOMENT = 330  # seconds: the crane is under way

if __name__ == "__main__":
    report, picture = map(Path, sys.argv[1:])
    with watched_page() as (page, _):
        page.set_viewport_size({"width": WIDTH, "height": 1400})
        page.goto(report.resolve().as_uri())
        page.locator("#time").fill(str(MOMENT))
        page.locator("#time").blur()
        gantt = page.locator("#gantt").bounding_box()
        height = gantt["y"] + gantt["height"] + 4
        page.screenshot(path=picture, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
