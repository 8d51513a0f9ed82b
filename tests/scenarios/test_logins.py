"""Logins, tokens and the CSRF check. Tokens and hashes are made here independently, as DSpace makes them."""
import base64
import concurrent.futures
import hashlib
import hmac
import http.client
import http.server
import json
import os
import threading
import time
import zlib

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from harness import PASSWORD, eventually, uid

SECRET = "a secret that both servers have"
METHODS = "plugin.sequence.org.dspace.authenticate.AuthenticationMethod"
STAFF_ITEM = f"core/items/{uid('cutter')}"


@pytest.fixture(scope="module")
def served(module_site):
    module_site.make("add_group", "Logged in")
    return module_site.serve({
        "jwt.login.token.secret": SECRET, "carrel.pool.auth.size": 2, "carrel.login.pause": "1h",
        "webui.user.assumelogin": "true", "proxies.trusted.ipranges": "127.0.0.1",
        METHODS: ["org.dspace.authenticate.IPAuthentication",
                  "org.dspace.authenticate.PasswordAuthentication"],
        "authentication-ip.Librarians": ["192.0.2", "-192.0.2.128/25", "2001:db8::/32"],
        "authentication-password.login.specialgroup": "Logged in", "carrel.log.level": "debug"})


@pytest.fixture
def person(module_site, request):
    """The key of a new person."""
    key = hashlib.md5(request.node.name.encode()).hexdigest()[:12]
    module_site.make("add_person", key)
    return key


def encode(data):
    data = data if isinstance(data, bytes) else json.dumps(data).encode()
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def decode(text):
    return base64.urlsafe_b64decode(text + "==")


def sign(claims, key, algorithm="HS256", digest="sha256"):
    text = f"{encode({'alg': algorithm})}.{encode(claims)}"
    return f"{text}.{encode(hmac.digest(key.encode(), text.encode(), digest))}"


def salt_of(site, key):
    return site.value("select session_salt from eperson where uuid = demo.id(%s)", key)


def claims_of(key, **more):
    return {"eid": uid(key), "sg": [], "exp": int(time.time()) + 600, "authenticationMethod": "password",
            **more}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def is_logged_in(server, token):
    return server.client().json("authn/status", headers=bearer(token))["authenticated"]


def try_login(server, user, password, address=None):
    return server.client().post("authn/login", form={"user": f"{user}@example.org", "password": password},
                                headers={"X-Forwarded-For": address})


def test_a_first_login_learns_the_csrf_token_from_the_refusal(served):
    client = served.client()
    form = {"user": "Reader@Example.org", "password": PASSWORD}
    refusal = client.post("authn/login", form=form, headers={"X-XSRF-TOKEN": None, "Cookie": None})
    assert refusal.status == 403 and "CSRF token" in refusal.json["message"]
    assert refusal.headers["Set-Cookie"] == (
        f"DSPACE-XSRF-COOKIE={client.csrf}; Path=/server; HttpOnly; SameSite=Lax")
    first = client.csrf
    login = client.post("authn/login", form=form)
    assert login.status == 200 and client.csrf != first
    status = client.json("authn/status?embed=eperson",
                         headers={"Authorization": login.headers["Authorization"]})
    assert status["_embedded"]["eperson"]["email"] == "reader@example.org"
    assert status["authenticationMethod"] == "password"


@pytest.mark.parametrize("cookie, header, query, status", [
    ("a=b; DSPACE-XSRF-COOKIE=same", "same", "", 204),
    ("DSPACE-XSRF-COOKIE=same", None, "?_csrf=same", 204),
    ("DSPACE-XSRF-COOKIE=one", "other", "", 403),
    ("DSPACE-XSRF-COOKIE=", "", "", 403),
    ("NOT-DSPACE-XSRF-COOKIE=same", "same", "", 403),
    (None, "same", "", 403),
])
def test_the_cookie_and_the_header_must_agree(served, cookie, header, query, status):
    answer = served.client().post("authn/logout" + query, headers={"Cookie": cookie, "X-XSRF-TOKEN": header})
    assert answer.status == status


@pytest.mark.parametrize("cookie, has_header, status", [
    (None, True, 200), (None, False, 403), ("DSPACE-XSRF-COOKIE=other", True, 403)])
def test_a_bearer_needs_no_cookie(served, cookie, has_header, status):
    header = served.get("security/csrf").headers["DSPACE-XSRF-TOKEN"] if has_header else None
    answer = served.client("reader").post("authn/shortlivedtokens",
                                          headers={"Cookie": cookie, "X-XSRF-TOKEN": header})
    assert answer.status == status


def test_asking_for_the_csrf_token_again_keeps_it(served):
    client = served.client()
    assert len({client.get("security/csrf").headers["DSPACE-XSRF-TOKEN"] for _ in range(2)}) == 1


def test_every_refusal_looks_the_same(served, module_site, person):
    module_site.sql("update eperson set can_log_in = false where uuid = demo.id(%s)", person)
    for user, password in [("reader", "wrong"), ("nobody", PASSWORD), (person, PASSWORD), ("reader", "")]:
        answer = try_login(served, user, password)
        assert (answer.status, answer.json["message"]) == (401, "Authentication failed!")
        assert answer.headers["WWW-Authenticate"] == (
            'ip realm="DSpace REST API", password realm="DSpace REST API"')
    for body in ["", "user=reader@example.org&password=100%", '{"user": "reader@example.org"}']:
        answer = served.client().post("authn/login", body=body,
                                      headers={"Content-Type": "application/x-www-form-urlencoded"})
        assert answer.status == 401 and "URL-encoded" in answer.json["message"]
    assert served.get("authn/login").status == 405


def test_a_login_may_be_a_multipart_form(served):
    body = "".join(f'--cut\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
                   for name,
                   value in [("user", "reader@example.org"), ("password", PASSWORD)]) + "--cut--\r\n"
    headers = {"Content-Type": "multipart/form-data; boundary=cut"}
    assert served.client().post("authn/login", body=body, headers=headers).status == 200


def test_dspaces_hashes_are_accepted_and_the_oldest_kind_is_replaced(served, module_site, person):
    password, salt = "pässwörd & +%", os.urandom(16)
    digest = salt + password.encode()
    for _ in range(1024):
        digest = hashlib.sha256(digest).digest()
    change = "update eperson set password = %s, salt = %s, digest_algorithm = %s where uuid = demo.id(%s)"
    module_site.sql(change, digest.hex(), salt.hex(), "SHA-256", person)
    assert try_login(served, person, password).status == 200
    module_site.sql(change, hashlib.md5(b"old").hexdigest(), None, None, person)
    assert try_login(served, person, "old").status == 200
    assert module_site.value("select digest_algorithm from eperson where uuid = demo.id(%s)",
                             person) == "SHA-512"
    assert try_login(served, person, "old").status == 200
    module_site.sql(change, None, None, None, person)
    assert try_login(served, person, "").status == 401


def test_tokens_are_dspaces(served, module_site, person):
    text, _, signature = served.client(person).token.rpartition(".")
    key = SECRET + salt_of(module_site, person)
    assert decode(signature) == hmac.digest(key.encode(), text.encode(), "sha256")
    claims = json.loads(decode(text.split(".")[1]))
    assert claims == claims_of(person, sg=[uid("Logged in")], exp=pytest.approx(time.time() + 1800, abs=120))
    assert served.get(STAFF_ITEM, headers=bearer(sign(claims_of(person), key))).status == 403
    assert served.get(STAFF_ITEM,
                      headers=bearer(sign(claims_of(person, sg=[uid("Librarians")]), key))).status == 200


def test_a_bad_token_counts_as_anonymous(served, module_site, person):
    good = served.client(person).token
    key = SECRET + salt_of(module_site, person)
    header, claims, signature = good.split(".")
    assert is_logged_in(served, sign(claims_of(person), key))
    for token in [sign(claims_of(person, exp=int(time.time()) - 1), key),
                  sign(claims_of(person, exp=None), key),
                  sign(claims_of(person, sg=["'; --"]), key),
                  sign(claims_of(person), SECRET),
                  sign(claims_of("staff"), key),
                  sign(claims_of("nobody"), SECRET),
                  sign(claims_of(person), key, "HS512", "sha512"),
                  sign(claims_of(person), key, "RS256"),
                  f"{encode({'alg': 'none'})}.{claims}.",
                  f"{header}.{encode(claims_of(person, sg=[uid('Staff')]))}.{signature}",
                  f"{header}.{claims}.", good[:-1], good + ".", "nonsense"]:
        assert not is_logged_in(served, token), token
        assert served.get(STAFF_ITEM, headers=bearer(token)).status == 401


def test_a_logout_on_either_server_ends_every_session(served, module_site, person):
    first, second = served.client(person), served.client(person)
    assert is_logged_in(served, first.token) and is_logged_in(served, second.token)
    assert first.post("authn/logout").status == 204
    assert salt_of(module_site, person) == ""
    assert not is_logged_in(served, second.token)
    assert not is_logged_in(served, sign(claims_of(person), SECRET))
    third = served.client(person)
    assert is_logged_in(served, third.token) and not is_logged_in(served, first.token)
    module_site.sql("update eperson set session_salt = '' where uuid = demo.id(%s)", person)
    assert third.get(STAFF_ITEM).status == 401


def test_a_token_is_refreshed_while_its_person_may_log_in(served, module_site, person):
    client = served.client(person)
    assert is_logged_in(served, client.post("authn/login").headers["Authorization"].split()[1])
    module_site.sql("update eperson set can_log_in = false where uuid = demo.id(%s)", person)
    assert client.post("authn/login").status == 401


def test_a_login_after_a_long_pause_has_a_new_salt(served, module_site, person):
    old = served.client(person).token
    module_site.sql("update eperson set last_active = last_active - interval '31 min' "
                    "where uuid = demo.id(%s)", person)
    assert is_logged_in(served, served.client(person).token) and not is_logged_in(served, old)


def test_a_cookie_from_the_java_backend_is_traded_for_a_token(served, module_site, person):
    served.client(person)
    claims = claims_of(person, sg=[uid("Staff")], authenticationMethod="shibboleth")
    client = served.client()
    client.cookies["Authorization-cookie"] = sign(claims, SECRET + salt_of(module_site, person))
    client.token = client.post("authn/login").headers["Authorization"].split()[1]
    assert "Authorization-cookie" not in client.cookies
    assert client.json("authn/status")["authenticationMethod"] == "shibboleth"
    assert client.get(STAFF_ITEM).status == 200


@pytest.mark.parametrize("address, is_inside", [
    ("192.0.2.7", True), ("192.0.2.200", False), ("2001:db8::1", True), ("198.51.100.1", False)])
def test_an_address_gives_groups(served, address, is_inside):
    headers = {"X-Forwarded-For": address}
    public = served.json("core/collections")["page"]["totalElements"]
    assert served.get(STAFF_ITEM, headers=headers).status == (200 if is_inside else 401)
    assert served.get(STAFF_ITEM).status == 401
    groups = served.json("authn/status/specialGroups", headers=headers)["_embedded"]["specialGroups"]
    assert [group["name"] for group in groups] == (["Librarians"] if is_inside else [])
    assert served.json("core/collections", headers=headers)["page"]["totalElements"] == public + is_inside


def test_an_address_gives_nothing_by_hearsay_or_without_its_method(site):
    server = site.serve({"authentication-ip.Staff": "192.0.2",
                         METHODS: "org.dspace.authenticate.IPAuthentication"})
    for peer, status in [("127.0.0.1", 200), ("127.0.0.2", 401)]:
        connection = http.client.HTTPConnection("127.0.0.1", server.port, source_address=(peer, 0))
        connection.request("GET", f"/server/api/{STAFF_ITEM}", headers={"X-Forwarded-For": "192.0.2.7"})
        assert connection.getresponse().status == status
        connection.close()
    assert try_login(server, "reader", PASSWORD).status == 401
    server.stop()
    server = site.serve({"authentication-ip.Staff": "127.0.0.1"})
    assert server.get(STAFF_ITEM).status == 401
    assert "authentication-ip.Staff has no effect" in server.log


def test_guessing_is_slowed_for_one_user_at_one_address(served, person):
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda n: try_login(served, person, f"guess {n}", "198.51.100.9"), range(12)))
    assert sorted(answer.status for answer in answers) == [401] * 5 + [429] * 7
    right = try_login(served, person.upper(), PASSWORD, "198.51.100.9")
    assert right.status == 429 and 0 < int(right.headers["Retry-After"]) <= 3600
    assert try_login(served, person, PASSWORD, "198.51.100.10").status == 200
    assert try_login(served, "reader", PASSWORD, "198.51.100.9").status == 200


def test_a_success_forgives_typing_errors(served, person):
    for _ in range(2):
        assert [try_login(served, person, "typo").status for _ in range(4)] == [401] * 4
        assert try_login(served, person, PASSWORD).status == 200


def test_trying_many_users_from_one_network_is_slowed(served):
    statuses = [try_login(served, f"user{n}", "guess", f"2001:db8:1::{n:x}").status for n in range(102)]
    assert statuses == [401] * 100 + [429] * 2


def test_an_administrator_acts_for_another(served, module_site):
    admin = served.client("admin")
    reader = {"X-On-Behalf-Of": uid("reader")}
    assert admin.get(STAFF_ITEM, headers=reader).status == 403
    assert admin.json("authn/status", headers=reader)["_links"]["eperson"]["href"].endswith(uid("reader"))
    assert served.get("", headers=reader).status == 401
    assert served.client("staff").get("", headers=reader).status == 403
    for other in ["nonsense", uid("nobody"), module_site.id("admin")]:
        assert admin.get(STAFF_ITEM, headers={"X-On-Behalf-Of": other}).status == 400


def test_acting_for_another_is_refused_unless_it_is_turned_on(server):
    answer = server.client("admin").get(STAFF_ITEM, headers={"X-On-Behalf-Of": uid("reader")})
    assert answer.status == 400 and "webui.user.assumelogin" in answer.json["message"]


def test_no_token_or_password_reaches_the_log(served, person):
    client = served.client(person)
    short = client.post("authn/shortlivedtokens").json["token"]
    served.get(STAFF_ITEM, {"authentication-token": short})
    served.client().post("authn/login", {"user": "typed-in-the-wrong-box", "password": "in-the-query"})
    assert "a login from 127.0.0.1 failed" in served.log
    for secret in [client.token, short, PASSWORD, SECRET, "in-the-query"]:
        assert secret not in served.log


def test_a_generated_secret_is_private_and_outlives_a_restart(site):
    server = site.serve({"carrel.login.attempts": 1, "carrel.login.pause": "1s"})
    token = server.client("reader").token
    assert (site.dir / "var/carrel/secret").stat().st_mode & 0o777 == 0o600
    assert not is_logged_in(server, sign(claims_of("reader"), salt_of(site, "reader")))
    eventually(lambda: try_login(server, "staff", "guess").status == 429)
    eventually(lambda: try_login(server, "staff", PASSWORD).status == 200, interval=0.2)
    server.stop()
    broker = site.broker({"carrel.pool.grace": "20s"})
    site.worker("auth", broker)
    eventually(lambda: is_logged_in(broker, token))


def test_a_directory_that_cannot_be_written_still_has_logins(site, tmp_path_factory):
    temporary = tmp_path_factory.mktemp("t")
    server = site.serve({"carrel.login.dir": site.dir / "config/local.cfg/below-a-file"},
                        env={"TMPDIR": str(temporary)})
    assert server.client("staff").get(STAFF_ITEM).status == 200
    assert "set carrel.login.dir" in server.log
    assert [path.parent.stat().st_mode & 0o777 for path in temporary.glob("*/secret")] == [0o700]


def test_a_role_that_may_not_write_logs_in_those_who_have_a_session(site):
    server = site.serve()
    server.client("staff")
    site.sql("revoke update on eperson from dspace")
    staff = server.client("staff")
    assert staff.get(STAFF_ITEM).status == 200
    for answer in [try_login(server, "reader", PASSWORD), staff.post("authn/logout")]:
        assert answer.status == 503 and "eperson" in answer.json["message"]


def test_encrypted_tokens_are_dspaces(site):
    key = "sixteen letters!"
    settings = {"jwt.login.token.secret": SECRET, "jwt.login.encryption.enabled": "true",
                "jwt.login.compression.enabled": "true", "jwt.login.encryption.secret": key,
                "jwt.shortLived.encryption.enabled": "true", "jwt.shortLived.token.expiration": 600000}
    server = site.serve(settings)
    staff = server.client("staff")
    header, _, nonce, content, tag = staff.token.split(".")
    assert json.loads(decode(header)) == {"alg": "dir", "enc": "A128GCM", "cty": "JWT", "zip": "DEF"}
    cipher = AESGCM(key.encode())
    inner = zlib.decompress(cipher.decrypt(decode(nonce), decode(content) + decode(tag), header.encode()),
                            -15)
    assert not is_logged_in(server, inner.decode())
    header, nonce = encode({"alg": "dir", "enc": "A128GCM", "cty": "JWT"}), os.urandom(12)
    sealed = cipher.encrypt(nonce, inner, header.encode())
    assert is_logged_in(server, f"{header}..{encode(nonce)}.{encode(sealed[:-16])}.{encode(sealed[-16:])}")
    assert not is_logged_in(server, f"{header}..{encode(nonce)}.{encode(sealed[:-16])}.{encode(bytes(16))}")
    short = staff.post("authn/shortlivedtokens").json["token"]
    assert server.get(STAFF_ITEM, {"authentication-token": short}).status == 200

    refused = site.serve({**settings, "jwt.login.encryption.secret": "short"}, wait=False)
    refused.wait_for_log("jwt.login.encryption.secret must be exactly 16 bytes")
    assert refused.popen.wait(60) != 0


class JavaBackend(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(204)
        self.send_header("X-Answered-By", "java")
        self.end_headers()


@pytest.fixture
def upstream():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), JavaBackend) as backend:
        threading.Thread(target=backend.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{backend.server_port}/server"
        backend.shutdown()


def test_the_java_backend_answers_what_only_it_can(site, upstream):
    methods = [f"org.dspace.authenticate.{name}Authentication" for name in ("Password", "Shib")]
    server = site.serve({METHODS: methods, "jwt.login.token.secret": SECRET}, "--upstream", upstream)
    assert "jwt.shortLived.token.secret is empty" in server.log
    assert server.get("authn/status").headers["X-Answered-By"] == "java"
    assert server.get(STAFF_ITEM, {"authentication-token": "theirs"}).headers["X-Answered-By"] == "java"
    site.sql("update eperson set session_salt = 'theirs'")
    assert server.json(STAFF_ITEM, headers=bearer(sign(claims_of("staff"), SECRET + "theirs")))["name"]
    server.stop()

    server = site.serve({}, "--upstream", upstream)
    assert server.get(STAFF_ITEM, headers=bearer("theirs")).headers["X-Answered-By"] == "java"
    assert server.get(STAFF_ITEM).status == 401
