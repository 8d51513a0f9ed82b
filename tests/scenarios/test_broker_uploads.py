"""How the broker stores the file of a form for a worker, and removes it again."""
import hashlib
import random
import resource
import socket

import pytest

from harness import eventually
from stand_ins import echo, in_background, resident_kb, rig_fixture  # noqa: F401

HEADERS = {"Content-Type": "multipart/form-data; boundary=cut", "Authorization": "Bearer x"}
END = b"--cut--\r\n"


def part(disposition, content, type=None):
    head = f"--cut\r\nContent-Disposition: form-data; {disposition}\r\n"
    return (head + (f"Content-Type: {type}\r\n" if type else "") + "\r\n").encode() + content + b"\r\n"


def form(content):
    return part('name="file"; filename="a.bin"', content) + END


def stored(rig):
    return [path for path in rig.store.rglob("*") if path.is_file()]


def test_the_worker_gets_the_file_and_the_fields_as_the_python_client_sends_them(rig):
    content = random.Random(1).randbytes(300_000) + b"\r\n--cu"
    kept = rig.dir / "kept"

    def keep(request):
        (rig.store / request["upload_path"]).rename(kept)
        return echo(request)
    broker = rig.broker()
    rig.worker(keep)
    body = (part('name="properties"; filename="properties"', b'{"name": "x"};application/json')
            + part('name="file"; filename="Åsa; \\"1\\".pdf"', content, "application/pdf") + END)
    seen = broker.post("things", body=body, headers={**HEADERS, "Content-Encoding": "gzip"}).json
    assert kept.read_bytes() == content
    assert (seen["upload_name"], seen["upload_type"]) == ('Åsa; "1".pdf', "application/pdf")
    assert (seen["upload_size"], seen["upload_md5"]) == (len(content), hashlib.md5(content).hexdigest())
    assert seen["upload_fields"] == [["properties", '{"name": "x"}']]


def test_an_empty_file_is_a_file_and_a_form_without_one_has_none(rig):
    broker = rig.broker()
    rig.worker()
    seen = broker.put("things", body=form(b""), headers=HEADERS).json
    assert seen["upload_md5"] == hashlib.md5().hexdigest()
    fields = part("name=note", "ö".encode("utf-16")) + END
    seen = broker.post("things", body=fields, headers=HEADERS).json
    assert "upload_path" not in seen and seen["upload_fields"] == [["note", "ö"]]
    assert not stored(rig)


def test_a_large_chunked_upload_takes_no_memory(rig):
    broker = rig.broker()
    rig.worker()
    broker.post("things", body=form(b"warm"), headers=HEADERS)
    before = resident_kb(broker, "VmHWM")
    pieces = [part('name="file"', b"")[:-2], *[bytes(1 << 20)] * 100, b"\r\n" + END]
    assert broker.post("things", body=iter(pieces), headers=HEADERS).json["upload_size"] == 100 << 20
    assert resident_kb(broker, "VmHWM") - before < 20_000
    assert not stored(rig)


def test_bad_forms_are_refused_by_their_cause_and_leave_nothing(rig):
    broker = rig.broker({"carrel.limit.upload": "100K", "carrel.limit.body": "10K"})
    worker = rig.worker()
    for body, status, cause in [
        (form(b"x")[:-len(END)], 400, "ends before"),
        (form(b"x").replace(b"\r", b""), 400, "CR LF"),
        (b"nothing", 400, "does not occur"),
        (part("name=file", b"x") + form(b"y"), 400, "two parts"),
        (part("name=document", b"\xff\x80\x80") + END, 400, 'named "file"'),
        (part("name=note", b"x" * 20_000) + END, 413, "carrel.limit.body"),
        (form(bytes(102_401)), 413, "carrel.limit.upload"),
        (iter([form(bytes(500_000))]), 413, "carrel.limit.upload"),
    ]:
        answer = broker.post("things", body=body, headers=HEADERS)
        assert answer.status == status and cause in answer.json["message"], answer
        assert not stored(rig)
    assert broker.post("things", body=END, headers={"Content-Type": "multipart/form-data"}).status == 400
    assert not worker.requests


def test_nothing_is_stored_without_a_token(rig):
    broker = rig.broker()
    rig.worker()
    anonymous = {**HEADERS, "Authorization": None}
    seen = broker.post("things", body=part("name=user", b"me") + form(b"small"), headers=anonymous).json
    assert "upload_path" not in seen and seen["upload_fields"] == [["user", "me"]]
    assert broker.post("things", body=form(bytes(5 << 20)), headers=anonymous).status == 401
    assert not list(rig.store.iterdir())


@pytest.mark.parametrize("settings, file_limit", [({"carrel.upload.reserve": "1000000G"}, -1), ({}, 100_000)])
def test_a_full_disk_gives_507(rig, settings, file_limit):
    broker = rig.broker(settings)
    if file_limit > 0:
        resource.prlimit(broker.pid, resource.RLIMIT_FSIZE, (file_limit, file_limit))
    rig.worker()
    assert broker.post("things", body=form(bytes(500_000)), headers=HEADERS).status == 507
    assert not stored(rig)
    assert broker.get("things").status == 200


def half_sent(broker):
    connection = socket.create_connection(("127.0.0.1", broker.port))
    head = "".join(f"{name}: {value}\r\n" for name, value in {**HEADERS, "Content-Length": 9_000_000}.items())
    connection.sendall(f"POST /server/api/things HTTP/1.1\r\n{head}\r\n".encode() + form(bytes(99_000))[:-20])
    return connection


def test_the_file_goes_when_the_client_the_worker_or_the_broker_does(rig):
    broker = rig.broker()
    with half_sent(broker):
        eventually(lambda: stored(rig))
    eventually(lambda: not stored(rig))

    worker = rig.worker(lambda request: None)
    answer = in_background(broker.post, "things", body=form(b"x"), headers=HEADERS)
    assert (rig.store / worker.request()["upload_path"]).read_bytes() == b"x"
    worker.stop()
    assert answer().status == 502 and not stored(rig)

    with half_sent(broker):
        eventually(lambda: stored(rig) and stored(rig)[0].stat().st_size)
        rig.broker(bind=f"{rig.endpoint}2").get("/health/live")
        assert stored(rig), "another broker leaves a running upload alone"
        broker.kill()
    rig.broker().get("/health/live")
    assert not stored(rig)
