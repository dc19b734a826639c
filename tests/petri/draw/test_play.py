import json
import re
import signal
import socket
import subprocess
import sys
import threading
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import petri
from petri.draw.replay.token_game.game import Game, GameMove
from petri.draw.replay.token_game.live_game import LiveGame, PageRequest
from petri.draw.replay.token_game.server import GameServer
from petri.formats.nets import read_net
from tests.support import net_of, start_python
from tests.support.browser import page as page
from tests.support.browser import shown_marking, token_rows

SHOP = """\
places:
  jobs: {attributes: {id: str}, tokens: [{id: "</script><img src=x>"}, {id: "R&D \\\\ 'x'"}]}
  idle: {tokens: 1}
  done: {}
transitions:
  work: {take: [{from: jobs, as: job}, idle], duration: 4, put: [idle, done]}
  ship: {take: done}
"""
JSON = {"Content-Type": "application/json"}


def live_game_of(path):
    def load():
        net, files = read_net(path)
        return net, [path, *files]

    return LiveGame(load, seed=1)


@pytest.fixture
def server(tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP)
    with GameServer(live_game_of(tmp_path / "shop.yaml")) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def ask(port, method, path, headers=None, body=None):
    connection = HTTPConnection("127.0.0.1", port, timeout=20)
    connection.request(method, path, body, headers or {})
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def test_a_click_fires_and_undo_restores(server, page):
    page.goto(server.address)
    expect(page.locator(".node.enabled")).to_have_attribute("data-name", "work")
    page.click("[data-name=ship] .symbol")
    expect(page.locator("#detail")).to_contain_text("needs 1 token(s) from 'done', which has 0")
    page.click("[data-name=work] .symbol")
    choices = ["job = {id: </script><img src=x>}", "job = {id: R&D \\ 'x'}"]
    expect(page.locator("#detail li")).to_have_text(choices)
    page.click("#detail li:last-child button")
    expect(page.locator("[data-name=work]")).to_have_attribute("data-running", "1")
    expect(page.locator(".node.enabled")).to_have_count(0)
    page.click("[data-name=jobs] .symbol")
    expect(page.locator("#detail h2")).to_have_text("jobs")
    assert token_rows(page) == [["</script><img src=x>"]]
    page.click("#advance")
    expect(page.locator("#clock")).to_have_text("Time 4")
    page.click("[data-name=ship] .symbol")
    expect(page.locator("#position")).to_have_text("2 firings")
    page.click("#undo")
    expect(page.locator("#position")).to_have_text("1 firing")
    assert shown_marking(page) == {"jobs": 1, "idle": 1, "done": 1}
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#undo")).to_be_disabled()
    assert shown_marking(page) == {"jobs": 2, "idle": 1, "done": 0}
    expect(page.locator("#clock")).to_have_text("Time 0")
    page.click("#play")
    expect(page.locator("#enabled")).to_contain_text("the net is dead")
    expect(page.locator("#position")).to_have_text("4 firings")


def test_an_edit_reloads_and_a_mistake_shows_its_line(server, page, tmp_path):
    page.goto(server.address)
    expect(page.locator(".node")).to_have_count(5)
    (tmp_path / "shop.yaml").write_text(SHOP.replace("take: done", "take: <dome>"))
    expect(page.locator("#problems")).to_contain_text("shop.yaml:7: transition 'ship'")
    assert page.text_content("#problems pre") == "7 |   ship: {take: <dome>}"
    (tmp_path / "shop.yaml").write_text(SHOP + "  scrap: {take: jobs}\n")
    expect(page.locator("[data-name=scrap]")).to_have_class(re.compile("enabled"))
    expect(page.locator("#problems")).to_be_hidden()


RANDOM = """
    places: {a: {tokens: 1}}
    transitions:
      x: {take: a, weight: 1, duration: exponential(1), put: a}
      y: {take: a, weight: 1, duration: exponential(5), put: a}
      fails: {take: a, priority: -1, let: {u: "uniform(0, 1)"}, duration: u - 2}
"""


def test_undo_restores_the_random_streams():
    game, expected = Game(net_of(RANDOM), seed=7), petri.Simulation(net_of(RANDOM), seed=7)
    for _ in range(12):
        for _ in range(3):
            game.make(GameMove("step"))
        game.undo()
        game.undo()
        assert game.state()["running"][0]["end"] == expected.step().end


def test_a_firing_that_fails_changes_nothing():
    game, messages = Game(net_of(RANDOM), seed=7), set()
    before = game.state()
    assert (before["enabled"], before["outranked"]) == ([0, 1, 2], [2])
    for _ in range(2):
        with pytest.raises(petri.RunError) as error:
            game.make(GameMove("fire", "fails"))
        messages.add(str(error.value))  # which holds the value drawn
    assert (game.state(), len(messages)) == (before, 1)


def test_a_move_from_an_outdated_page_is_ignored(tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP)
    live_game = live_game_of(tmp_path / "shop.yaml")
    seen = live_game.answer(PageRequest())
    step = PageRequest(edition=seen["edition"], version=seen["version"], move="step")
    assert [live_game.answer(step)["firings"] for _ in range(2)] == [1, 1]


def test_token_files_are_watched_and_a_comment_keeps_the_game(tmp_path):
    file, text = tmp_path / "n.yaml", "places: {a: {attributes: {k: int}, tokens: {file: a.csv}}}\n"
    file.write_text("places: {a: }")
    live_game = live_game_of(file)
    file.write_text(text)
    assert "there is no file" in live_game.answer(PageRequest())["problems"][0]["text"]
    for rows, count in (("k\n1\n", 1), ("k\n1\n2\n", 2)):
        (tmp_path / "a.csv").write_text(rows)
        answer = live_game.answer(PageRequest())
        assert (answer["counts"], answer["problems"]) == ([count], [])
    file.write_text(text + "# a comment")
    assert live_game.answer(PageRequest())["edition"] == answer["edition"]


def test_only_its_own_page_is_answered(server):
    host, port = server.server_address
    assert host == "127.0.0.1"
    for name in ("127.0.0.1", "localhost"):
        own = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        assert ask(port, "GET", "/", own)[0] == 200
        status, text = ask(port, "POST", "/game", own | JSON, "{}")
        assert status == 200
    state = json.loads(text)
    step = json.dumps({"edition": state["edition"], "version": state["version"], "move": "step"})
    strangers = [
        {"Host": f"other.example:{port}"},
        {"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}"},
        {"Host": f"localhost.example:{port}"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ]
    for headers in strangers:
        assert ask(port, "GET", "/", headers)[0] == 403
        assert ask(port, "POST", "/game", headers | JSON, step)[0] == 403
    assert ask(port, "POST", "/game", {"Content-Type": "text/plain"}, step)[0] == 415
    assert server.live_game.answer(PageRequest())["firings"] == 0
    assert json.loads(ask(port, "POST", "/game", JSON, step)[1])["firings"] == 1


def test_no_other_file_is_served(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = ["/shop.yaml", f"/{tmp_path}/shop.yaml", "/../shop.yaml", "/%2e%2e/", "/play.js"]
    for path in paths:
        assert ask(server.server_address[1], "GET", path) == (404, "There is nothing here.")


def test_a_malformed_request_is_refused(server):
    for body in ("", "[]", "{", '{"move": "x"}', '{"binding": -1}', '{"selected": "t-1"}'):
        assert ask(server.server_address[1], "POST", "/game", JSON, body)[0] == 400


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_command_prints_its_address_and_ends_on_ctrl_c(tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP)
    code = f"""
        import signal, sys, petri.cli
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        sys.argv = ["petri", "play", {str(tmp_path / "shop.yaml")!r}, "--no-browser"]
        petri.cli.main()
    """
    with start_python(code, stderr=subprocess.PIPE) as process:
        try:
            port = urlsplit(process.stdout.readline().split()[-1]).port
            assert json.loads(ask(port, "POST", "/game", JSON, "{}")[1])["counts"] == [2, 1, 0]
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert (process.returncode, errors) == (0, "")


def test_a_port_in_use_and_a_broken_net_are_bad_input(command, tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = command("petri", "play", "shop.yaml", "--no-browser", "--port", port)
    assert (result.code, f"cannot use port {port}" in result.err) == (2, True)
    (tmp_path / "shop.yaml").write_text(SHOP.replace("take: done", "take: dome"))
    result = command("petri", "play", "shop.yaml", "--no-browser")
    assert (result.code, result.err[:12]) == (2, "shop.yaml:7:")
