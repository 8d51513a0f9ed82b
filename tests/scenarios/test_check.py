"""`carrel check`: each fault of a set-up is named, with the right weight."""
import pytest

from harness import free_port, uid
from harness.site import set_options

METHODS = "plugin.sequence.org.dspace.authenticate.AuthenticationMethod"
SECRETS = {"jwt.login.token.secret": "a" * 32, "jwt.shortLived.token.secret": "b" * 32}


class Findings:
    def __init__(self, site, settings=None, *arguments):
        result = site.run("check", *set_options(settings or {}), *arguments, check=False)
        self.text = result.stdout + result.stderr
        assert result.returncode == ("problem: " in self.text), self.text

    def has(self, kind, *parts):
        return any(line.startswith(f"{kind}: ") and all(part in line for part in parts)
                   for line in self.text.splitlines())

    def __repr__(self):
        return self.text


def write_beans(site, name, beans):
    path = site.dir / "config/spring" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'<beans xmlns="http://www.springframework.org/schema/beans">\n{beans}</beans>')


def test_the_demo_is_sound_and_stays_unchanged(site):
    files = sorted(site.dir.rglob("*"))
    assert Findings(site).text.splitlines()[-1].startswith("No problems")
    assert sorted(site.dir.rglob("*")) == files


@pytest.mark.parametrize("settings, kind, part", [
    ({"carrel.cach.size": 1}, "problem", "carrel.cach.size"),
    ({"db.password": "wrong"}, "problem", "db.password"),
    ({"carrel.db.replicas": "postgres"}, "problem", "entry 1 of carrel.db.replicas"),
    ({"carrel.keys": "/nonexistent"}, "problem", "/nonexistent"),
    ({"carrel.pool.core.min": 3, "carrel.pool.core.max": 2}, "problem", "carrel.pool.core.max"),
    ({"carrel.pool.core.size": 200, "carrel.pool.auth.size": 200}, "problem", "max_connections"),
    ({"db.schema": "other"}, "problem", "no DSpace schema"),
    ({"assetstore.dir": "/nonexistent"}, "problem", "/nonexistent"),
    ({"proxies.trusted.ipranges": "10.0.0.0/99"}, "problem", "10.0.0.0/99"),
    ({"rest.cors.allowed-origins": "https://example.org"}, "problem", "http://localhost:4000"),
    ({"jwt.login.encryption.enabled": "true", "jwt.login.encryption.secret": "short"}, "problem", "16 bytes"),
    ({"jwt.login.encryption.enabled": "true", "jwt.login.encryption.secret": "x" * 32}, "problem",
     "16 bytes"),
    ({METHODS: "org.dspace.authenticate.LDAPAuthentication"}, "differs", "LDAPAuthentication"),
    ({"citation-page.enabled_collections": "1/2"}, "differs", "cover page"),
    ({"plugin.single.org.dspace.access.status.AccessStatusHelper": "a.B"}, "differs", "a.B"),
    ({"dspace.server.ssr.url": "http://backend:8080/server"}, "differs", "dspace.server.ssr.url"),
    ({"oai.enabled": "yes"}, "differs", "OAI-PMH"),
    ({"event.dispatcher.default.consumers": "discovery, doi"}, "differs", "lists doi"),
    ({"authentication-ip.Staff": "10.1"}, "note", "no effect"),
])
def test_a_setting_is_named(shared_site, settings, kind, part):
    assert Findings(shared_site, settings, "--quick").has(kind, part)


def test_an_encryption_key_that_the_server_takes_is_sound(shared_site):
    settings = {"jwt.login.encryption.enabled": "true", "jwt.login.encryption.secret": "x" * 16}
    assert "encryption" not in shared_site.run("check", "--quick", *set_options(settings)).stdout


def test_an_upstream_changes_what_matters(server, shared_site):
    settings = {METHODS: "org.dspace.authenticate.ShibAuthentication", "oai.enabled": "true",
                "citation-page.enable_globally": "true", "carrel.upstream.paths": "/api/core/bitstreams",
                "dspace.server.url": server.url, **SECRETS}
    assert Findings(shared_site, settings, "--upstream", server.url).text == "No problems.\n"
    unshared = Findings(shared_site, {"jwt.login.token.secret": ""}, "--upstream", server.url)
    assert unshared.has("problem", "jwt.login.token.secret is empty")
    assert unshared.has("problem", "the same dspace.server.url")
    down = Findings(shared_site, SECRETS, "--upstream", f"http://127.0.0.1:{free_port()}/server")
    assert down.has("problem", "does not answer")


def test_files_are_compared_with_their_rows(site):
    site.file("origin/chapters.csv").unlink()
    site.file("origin/about.html").write_text("shorter")
    changed = site.file("walden/walden.pdf")
    changed.write_bytes(changed.read_bytes()[::-1])
    (changed.parent / "left\nproblem: over").write_text("stray")
    found = Findings(site)
    assert found.has("problem", uid("origin/chapters.csv"), "is missing")
    assert found.has("problem", uid("origin/about.html"), "wrong size")
    assert found.has("problem", uid("walden/walden.pdf"), "wrong checksum")
    assert found.has("problem", "left\\x0aproblem: over is a stray")
    assert "4 problems" in found.text
    assert "3 problems" in Findings(site, {}, "--quick").text


def test_the_database_is_examined(site):
    site.sql("update bitstream set store_number = 1 where uuid = %s", uid("walden/walden.pdf"))
    site.sql("update epersongroup set name = 'Everyone' where name = 'Anonymous'")
    site.sql("revoke delete on item from dspace")
    found = Findings(site)
    assert found.has("differs", "store 1")
    assert found.has("problem", "no group named Anonymous")
    assert found.has("note", "may not change")
    site.sql("revoke select on handle from dspace")
    assert Findings(site).has("problem", "may not read the tables handle;")


def test_a_site_alone_must_be_attached(site):
    site.sql("alter table item disable trigger user")
    assert Findings(site).has("problem", "carrel attach")
    site.run("detach")
    assert Findings(site).has("problem", "not attached")


def test_spring_files_and_plug_ins_are_read(site):
    write_beans(site, "api/workflow.xml", """
        <bean class="org.dspace.xmlworkflow.XmlWorkflowFactoryImpl"><property name="workflowMapping">
          <map><entry key="1/2" value-ref="theses"/></map></property></bean>
        <bean name="theses"><property name="steps"><list><ref bean="step"/></list></property></bean>
        <bean name="step"><property name="role" ref="examiner"/></bean><bean id="examiner"/>""")
    write_beans(site, "api/bitstore.xml", """
        <bean class="org.dspace.BitstreamStorageServiceImpl"><property name="stores"><map><entry key="0">
          <bean class="org.dspace.DSBitStoreService"><property name="baseDir" value="/mnt/files"/></bean>
        </entry></map></property></bean>""")
    write_beans(site, "api/core-services.xml", '<bean class="org.example.OwnAuthorizeService"/>')
    write_beans(site, "api/identifier-service.xml", '<bean class="org.dspace.DOIIdentifierProvider"/>')
    write_beans(site, "rest/signposting.xml", "")
    write_beans(site, "api/virtual-metadata.xml", "<bean>")
    write_beans(site, "api/discovery.xml", "<bean>")
    write_beans(site, "api/own.xml", "<bean>")
    (site.dir / "plugins").mkdir(exist_ok=True)
    (site.dir / "plugins/broken.so").write_text("no library")
    found = Findings(site)
    for part in ("has the roles examiner", "/mnt/files", "AuthorizeServiceImpl is replaced",
                 "org.example.OwnAuthorizeService", "DOIIdentifierProvider", "/signposting"):
        assert found.has("differs", part)
    for part in ("virtual-metadata.xml, line 2", "discovery.xml, line 2", "own.xml, line 2", "broken.so"):
        assert found.has("problem", part)
