"""An outsider's worker type and projection, built against an installed Carrel and nothing else."""
import os
import re
import shutil
import subprocess

import pytest
from harness import CARREL, ROOT, Process, eventually, uid

# A program that loads a sanitized library must be sanitized itself.
SANITIZED = b"__asan_init" in open(CARREL, "rb").read()
FLAGS = "-fsanitize=address,undefined" if SANITIZED else ""


def shell(command, folder):
    subprocess.run(command, shell=True, check=True, cwd=folder, stdout=subprocess.DEVNULL)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outsider")
    shell(f"cmake --install {os.path.dirname(CARREL)} --prefix first && mv first prefix", folder)
    shutil.copytree(ROOT / "workers/examples", folder / "examples")
    shell(
        f"cmake -S examples -B . -DCMAKE_PREFIX_PATH={folder}/prefix -DCMAKE_C_FLAGS='{FLAGS}'"
        " && cmake --build .",
        folder,
    )
    return folder


def compile_with_pkg_config(built, arguments):
    shell(
        f"cc {FLAGS} {arguments} "
        f"$(PKG_CONFIG_PATH={built}/prefix/lib/pkgconfig pkg-config --cflags --libs carrel)",
        built,
    )


@pytest.fixture(scope="module")
def live(module_site, built):
    plugins = module_site.dir / "plugins"
    plugins.mkdir()
    shutil.copy(built / "summary.so", plugins)
    shutil.copy(built / "summary.so", plugins / "twin.so")
    (plugins / "broken.so").write_text("not a library")
    (built / "old.c").write_text(
        '#include <carrel/projection.h>\nconst carrel_projection_t carrel_projection = {0, "old"};'
    )
    compile_with_pkg_config(built, f"-shared -fPIC old.c -o {plugins}/old.so")
    return module_site.serve({"carrel.broker.bind": module_site.endpoint})


def join(site, server, program, rel):
    assert rel not in server.json("")["_links"]
    worker = Process(
        [
            program,
            "--dspace",
            site.dir,
            "--connect",
            site.endpoint,
            "--set",
            f"dspace.server.url={server.url}",
        ]
    )
    eventually(lambda: rel in server.json("")["_links"])
    return worker


def test_a_new_worker_type_goes_live_without_a_restart(module_site, built, live):
    broker = live.family("broker")
    worker = join(module_site, live, built / "citations", "citations")
    page = live.json("citations?size=100&embed=item/owningCollection")
    listed = {citation["id"]: citation for citation in page["_embedded"]["citations"]}
    assert uid("prince") not in listed and page["page"]["totalElements"] == len(listed)
    assert listed[uid("origin")]["_embedded"]["item"]["_embedded"]["owningCollection"]["uuid"] == uid(
        "biology"
    )
    assert "/api/citations/{id}/{format}" in live.json("openapi.json")["paths"]

    assert re.search(
        r"author = \{Darwin, [^}]+ and Wallace, ", live.get(f"citations/{uid('tendency')}/bibtex").text
    )
    assert live.get(f"citations/{uid('origin')}/ris").text.splitlines()[2].startswith("AU  - Darwin")
    assert live.json(f"citations/{uid('origin')}/csl")["author"][0]["family"] == "Darwin"
    assert live.get(f"citations/{uid('origin')}/word").status == 404
    assert live.get(f"citations/{uid('prince')}/ris").status == 401
    assert live.client("staff").get(f"citations/{uid('prince')}/ris").status == 200

    odd = module_site.make("add_item", "odd", "50% of }\\input{x}\nER  - ", "poetry")
    assert (
        "title = {50\\% of {\\char125}{\\char92}input{\\char123}x{\\char125} ER"
        in live.get(f"citations/{odd}/bibtex").text
    )
    assert live.get(f"citations/{odd}/ris").text.count("\nER  - ") == 1

    worker.stop()
    eventually(lambda: "citations" not in live.json("")["_links"])
    assert live.family("broker") == broker


def test_the_tutorials_worker_runs_as_printed(module_site, built, live):
    (built / "changes.c").write_text(
        re.search(r"```c\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.S)[1]
    )
    compile_with_pkg_config(built, "changes.c -o changes")
    join(module_site, live, built / "changes", "changes")
    module_site.sql(
        "update item set last_modified = now() where uuid in (%s, %s)", uid("walden"), uid("prince")
    )
    changes = live.json("changes?size=3&embed=item/thumbnail")["_embedded"]["changes"]
    assert changes[0]["_embedded"]["item"]["uuid"] == uid("walden") and uid("prince") not in str(changes)


def test_a_plug_in_changes_primary_and_embedded_items(live):
    item = live.json(f"core/items/{uid('origin')}?projection=summary")
    assert (item["year"], item["files"], item["authors"][0][:6]) == ("1859", 3, "Darwin")
    assert "metadata" not in item and item["_embedded"]["thumbnail"]["type"] == "bitstream"
    assert item["_links"]["self"]["href"].endswith("?projection=summary")
    bundle = live.json(f"core/bundles/{uid('origin/ORIGINAL')}?embed=item&projection=summary")
    assert bundle["_embedded"]["item"] == item and "metadata" in bundle
    assert live.json(f"core/items/{uid('time-machine')}?projection=summary")["files"] == 0


def test_a_wrong_plug_in_is_refused_by_name(live):
    for refusal in (
        r"old\.so was built for interface version 0",
        r'"summary" of the projection in \S+twin\.so',
        r"broken\.so is refused",
    ):
        live.wait_for_log(refusal)
    assert live.get("core/sites?projection=old").json["message"].endswith("summary")
