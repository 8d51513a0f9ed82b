"""An HTTP client that logs in and passes the CSRF check as DSpace's clients do."""
import contextlib
import http.client
import http.cookies
import json as json_module
import urllib.parse


class Response:
    def __init__(self, reply):
        self.status = reply.status
        self.headers = reply.headers
        self.body = reply.read()

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json_module.loads(self.body)

    def __repr__(self):
        return f"<{self.status} {self.body[:400]!r}>"


class Client:
    """A path is below /api, as "core/items", or from the host's root if it starts with "/", or a whole URL.

    Each request has a connection of its own, and redirects are not followed.
    """

    def __init__(self, url):
        self.url = url
        self.token = None
        self.csrf = None
        self.cookies = {}

    def request(self, method, path, params=None, *, json=None, form=None, body=None, headers=None,
                timeout=60):
        root = self.url + "/api"
        url = urllib.parse.urlsplit(urllib.parse.urljoin(root + "/", path) if path else root)
        query = "&".join(filter(None, [url.query, urllib.parse.urlencode(params or {}, doseq=True)]))
        sent = self._credentials(method)
        if json is not None:
            body, sent["Content-Type"] = json_module.dumps(json), "application/json"
        if form is not None:
            body, sent["Content-Type"] = urllib.parse.urlencode(form), "application/x-www-form-urlencoded"
        sent = {name: value for name, value in {**sent, **(headers or {})}.items() if value is not None}
        connect = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        with contextlib.closing(connect(url.netloc, timeout=timeout)) as connection:
            connection.request(method, url.path + ("?" + query if query else ""),
                               body.encode() if isinstance(body, str) else body, sent)
            response = Response(connection.getresponse())
        self._remember(response)
        return response

    def _credentials(self, method):
        headers = {"Authorization": self.token and f"Bearer {self.token}"}
        if method not in ("GET", "HEAD", "OPTIONS"):
            if not self.csrf:
                self.get("security/csrf")
            headers["X-XSRF-TOKEN"] = self.csrf
        headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in self.cookies.items()) or None
        return headers

    def _remember(self, response):
        self.csrf = response.headers.get("DSPACE-XSRF-TOKEN") or self.csrf
        for line in response.headers.get_all("Set-Cookie", []):
            for name, cookie in http.cookies.SimpleCookie(line).items():
                self.cookies[name] = cookie.value
        self.cookies = {name: value for name, value in self.cookies.items() if value}

    def get(self, path="", params=None, **options):
        return self.request("GET", path, params, **options)

    def head(self, path, params=None, **options):
        return self.request("HEAD", path, params, **options)

    def post(self, path, params=None, **options):
        return self.request("POST", path, params, **options)

    def put(self, path, params=None, **options):
        return self.request("PUT", path, params, **options)

    def patch(self, path, params=None, **options):
        return self.request("PATCH", path, params, **options)

    def delete(self, path, params=None, **options):
        return self.request("DELETE", path, params, **options)

    def json(self, path="", params=None, **options):
        """The body of a GET that must give 200."""
        response = self.get(path, params, **options)
        assert response.status == 200, f"{path}: {response}"
        return response.json

    def login(self, email, password):
        response = self.post("authn/login", form={"user": email, "password": password})
        assert response.status == 200, response
        self.token = response.headers["Authorization"].removeprefix("Bearer ")
        return self
