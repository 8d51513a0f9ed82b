"""What the commands write for people and for collectors of logs."""
import json
import os
import subprocess

from harness import CARREL, uid


def on_terminal(site, *arguments):
    """What a command writes to standard error, if that is a terminal."""
    window, terminal = os.openpty()
    try:
        subprocess.run([CARREL, *arguments, "--dspace", site.dir], stdin=subprocess.DEVNULL,
                       stdout=subprocess.DEVNULL, stderr=terminal, check=True, timeout=120)
        os.write(terminal, b"\0")
        shown = b""
        while not shown.endswith(b"\0"):
            shown += os.read(window, 4096)
        return shown.decode()
    finally:
        os.close(window)
        os.close(terminal)


def test_long_jobs_draw_a_bar_only_on_a_terminal(site, tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("dc.title\nIce and night\n")
    for arguments in (["import", sheet, "--collection", "Novels"], ["attach", "--rebuild"]):
        assert "#] 100%" in on_terminal(site, *arguments)
        assert "%" not in site.run(*arguments).stderr


def test_a_json_log_names_the_request_that_the_client_was_told(site):
    server = site.serve({"carrel.log.format": "json"})
    site.file("walden/walden.pdf").unlink()
    answer = server.get(f"core/bitstreams/{uid('walden/walden.pdf')}/content")
    server.wait_for_log("No such file.*\n")
    lines = [json.loads(line) for line in server.log.splitlines()]
    assert [line["request"] for line in lines if line["level"] == "error"] == [answer.headers["X-Request-Id"]]
