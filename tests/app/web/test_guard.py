import socket
import sys
from http.client import HTTPConnection

import psutil
import pytest

import runcard

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


def ask(server, path="/", method="GET", signed=True, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
    cookie = {"Cookie": f"runcard-{server.port}={server.token}"} if signed else {}
    connection.request(method, path, headers=cookie | headers)
    answer = connection.getresponse()
    if answer.status != 101:
        answer.read()
    connection.close()
    return answer


def test_the_token_becomes_a_cookie_even_by_a_link_from_elsewhere(server):
    answer = ask(
        server,
        f"/explore?problem=a&token={server.token}",
        signed=False,
        **{"Sec-Fetch-Site": "cross-site"},
    )
    assert answer.status == 200
    cookie = answer.headers["Set-Cookie"].lower()
    assert ("httponly" in cookie, "samesite=strict" in cookie) == (True, True)
    assert "frame-ancestors 'none'" in ask(server).headers["Content-Security-Policy"]


@pytest.mark.parametrize(("path", "headers", "admitted"), [("/", {}, 200), (SOCKET, UPGRADE, 101)])
def test_only_the_page_itself_with_the_token_gets_in(server, path, headers, admitted):
    assert ask(server, path, Origin=f"http://127.0.0.1:{server.port}", **headers).status == admitted
    for fault in (
        {"signed": False},
        {"Cookie": f"runcard-{server.port}=wrong"},
        {"Host": f"elsewhere.invalid:{server.port}"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": f"http://127.0.0.1:{server.port + 1}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert ask(server, path, **headers, **fault).status == 403, fault


def test_a_wrong_token_is_refused_in_any_script(server):
    assert ask(server, "/?token=%C3%A9", signed=False).status == 403


@pytest.mark.parametrize(
    ("header", "status"),
    [({"Content-Length": "300000000"}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_an_upload_that_may_be_too_large_is_refused_unread(server, header, status):
    assert ask(server, "/_nicegui/client/1/upload/1", "POST", **header).status == status


def test_it_listens_on_loopback_alone(server):
    children = psutil.Process().children()
    (process,) = (one for one in children if "serve" in one.cmdline())
    listening = [one.laddr for one in process.net_connections() if one.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]


def test_a_port_in_use_a_bad_problem_and_a_missing_extra_are_named(command, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port} cannot" in command("serve", tmp_path, "--port", port, status=2).err
    assert "absent.toml" in command("serve", tmp_path / "absent.toml", status=2).err
    monkeypatch.setitem(sys.modules, "nicegui", None)
    with pytest.raises(runcard.InputError, match=r"\[web\]"):
        runcard.serve(tmp_path)
