"""Vocabularies in front of a stand-in for the Java backend."""
import http.server
import threading

import pytest

LIST = "submission/vocabularies"
FROM_UPSTREAM = 418

DISCOVERY = """<beans><bean class="org.dspace.discovery.configuration.DiscoveryConfigurationService">
  <property name="map"><map><entry key="default"><bean><property name="sidebarFacets"><list><bean>
    <property name="indexFieldName" value="subject"/>
    <property name="metadataFields"><list><value>dc.subject.classification</value></list></property>
  </bean></list></property></bean></entry></map></property>
</bean></beans>"""


class Backend(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_error(FROM_UPSTREAM)


@pytest.fixture(scope="module")
def upstream():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Backend) as backend:
        threading.Thread(target=backend.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{backend.server_port}/server"
        backend.shutdown()


@pytest.fixture(scope="module")
def token(module_site):
    """Logins go upstream, so this comes from a server that runs alone."""
    alone = module_site.serve()
    token = alone.client("reader").token
    alone.stop()
    discovery = module_site.dir / "config/spring/api/discovery.xml"
    discovery.parent.mkdir(parents=True, exist_ok=True)
    discovery.write_text(DISCOVERY)
    return token


def front(site, upstream, settings):
    return site.serve({"carrel.upstream": upstream, "carrel.vocabularies.public": "", **settings})


@pytest.mark.parametrize("settings, status", [
    ({}, 200), ({"webui.browse.vocabularies.disabled": "subjects"}, 401),
    ({"carrel.vocabularies.public": "none"}, 401)])
def test_a_tree_that_is_offered_for_browsing_is_public(module_site, upstream, token, settings, status):
    server = front(module_site, upstream, settings)
    assert server.get(f"{LIST}/subjects").status == status
    assert server.get(f"{LIST}/common_types").status == 401
    server.stop()


def test_what_only_dspace_can_serve_goes_upstream(module_site, upstream, token):
    (module_site.dir / "config/submission-forms_de.xml").write_text("<input-forms/>")
    server = front(module_site, upstream, {
        "choices.plugin.dspace.object.owner": "EPersonAuthority",
        "plugin.named.org.dspace.content.authority.ChoiceAuthority":
            "org.dspace.content.authority.SolrAuthority = SolrAuthorAuthority"})
    for server.token in [None, token]:
        for path in [f"{LIST}/EPersonAuthority/entries?filter=a", f"{LIST}/SolrAuthorAuthority",
                     f"{LIST}/common_types/entries", "submission/vocabularyEntryDetails/EPersonAuthority:1",
                     "submission/workspaceitems/1", "submission/cclicenses"]:
            assert server.get(path).status == FROM_UPSTREAM, path
    assert server.get(LIST).status == FROM_UPSTREAM
    assert server.get(f"{LIST}/subjects").status == 200
