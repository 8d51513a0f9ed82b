"""`carrel import` and `carrel export`."""
import csv
import io
import zipfile

import pytest
from harness import Site, eventually, uid
from harness.process import run
from harness.site import set_options
from writing import assert_whole, stored_files

SHEET = 'id,dc.title[fi],dc.contributor.author,dc.date.issued\n+,Jää ja yö,"Mäki, Aino||Öberg, Åsa",2020\n'
TITLE = '<dublin_core><dcvalue element="title" qualifier="none" language="">Boxed</dcvalue></dublin_core>'


@pytest.fixture
def empty_site(postgres, site):
    """`site`, made again by `carrel init` without the demo's content."""
    postgres.sql(f"drop database {site.database} with (force)")
    postgres.sql(f"create database {site.database} owner dspace")
    site.dir = site.folder / "empty"
    run("init", site.dir, *set_options({"db.url": postgres.url(site.database), "db.password": "dspace"}))
    return site


def saved(folder, content, name="in.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(folder, files):
    with zipfile.ZipFile(folder / "in.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return folder / "in.zip"


def exported(site, *options):
    return list(csv.DictReader(io.StringIO(site.run("export", "-", *options).stdout, newline="")))


def as_sheet(rows):
    out = io.StringIO()
    writer = csv.DictWriter(out, list({key: None for row in rows for key in row}))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def fingerprint(site):
    tables = ["metadatavalue", "item", "collection", "collection2item", "handle", "relationship", "bitstream"]
    return [
        site.value(f"select md5(string_agg(t::text, '' order by t::text)) from {table} t") for table in tables
    ], stored_files(site)


def refusal(site, *arguments):
    before = fingerprint(site)
    result = site.run("import", *arguments, check=False)
    assert (result.returncode, fingerprint(site)) == (1, before), result
    return result.stderr


def test_a_spreadsheet_becomes_a_searchable_repository(empty_site, tmp_path):
    sheet = saved(tmp_path, SHEET)
    assert "--collection" in refusal(empty_site, sheet)
    before = fingerprint(empty_site)
    plan = empty_site.run("import", sheet, "--collection", "Theses", "--dry-run").stdout
    assert 'create the collection "Theses"' in plan and "+ dc.contributor.author: Öberg, Åsa" in plan
    assert fingerprint(empty_site) == before
    for _ in range(2):
        assert "1 item added" in empty_site.run("import", sheet, "--collection", "Theses").stdout
    assert sheet.read_text() == SHEET
    assert_whole(empty_site)
    server = empty_site.serve()
    assert server.json("core/collections")["page"]["totalElements"] == 1
    eventually(
        lambda: server.json("discover/search/objects", {"query": "Mäki"})["_embedded"]["searchResult"][
            "page"
        ]["totalElements"]
        == 2
    )


@pytest.mark.parametrize(
    "content, options",
    [
        (b"\xef\xbb\xbf" + SHEET.replace("\n", "\r\n").encode(), []),
        (SHEET.encode("utf-16"), []),
        (SHEET.encode("cp1252"), ["--encoding", "windows-1252"]),
        (
            "Theses;;\n\nID; DC.Title[FI] ;dc.contributor.author;dc.date.issued;\n;;;\n"
            "+;Jää ja yö\u00a0;Mäki, Aino || Öberg, Åsa;2020\n",
            [],
        ),
        ("dc.title[fi]\tdc.contributor.author\tdc.date.issued\nJää ja yö\tMäki, Aino||Öberg, Åsa\t2020", []),
    ],
    ids=["bom", "utf-16", "code page", "by hand", "tabs"],
)
def test_each_way_of_saving_gives_the_same_item(shared_site, tmp_path, content, options):
    def plan(path, *more):
        return shared_site.run("import", path, "--collection", uid("novels"), "--dry-run", *more).stdout

    assert plan(saved(tmp_path, content), *options) == plan(saved(tmp_path, SHEET))


def test_all_problems_are_named_in_one_run(site, tmp_path):
    sheet = f"""id,collection,dc.title,dc.title[*],dc.title,Author,dc.date.issued
+,{uid('novels')},Good,,,,2020
7,{uid('novels')},Bad id,,,,
+,1/99999,Bad collection,,,,
+,{uid('novels')},Bad date,,,,3/4/2021
+,{uid('novels')},Too,,,,,many
{uid('novels')},,Not an item,,,,
"""
    problems = refusal(site, saved(tmp_path, sheet))
    for place in (
        "1, column D (dc.title[*]): [*]",
        "1, column E (dc.title): this repeats column C",
        "1, column F (Author)",
        "3, column A (id)",
        "4, column B (collection)",
        "5, column G (dc.date.issued)",
        "6, column H",
        "7, column A (id)",
    ):
        assert f"in.csv, row {place}" in problems
    assert "--encoding" in refusal(site, saved(tmp_path, SHEET.encode("cp1252")))
    assert "carrel.import.text" in refusal(
        site, saved(tmp_path, SHEET * 50), "--set", "carrel.import.text=1K"
    )


def test_an_export_runs_no_formula_and_imports_as_no_change(site, tmp_path):
    awkward = ["=SUM(1+1)", "'@guarded", "a||b", "Law::Tax::600", 'two\r\nlines "quoted"', " padded "]
    for place, text in enumerate(awkward):
        site.sql(
            "insert into metadatavalue (dspace_object_id, metadata_field_id, text_value, text_lang, place)"
            " select %s, metadata_field_id, %s, %s, %s"
            " from metadatafieldregistry where qualifier = 'tableofcontents'",
            uid("walden"),
            text,
            [None, "EN", "*", "", "en", "a,b"][place],
            place,
        )
    site.run("export", tmp_path / "all.csv")
    assert "already" in site.run("export", tmp_path / "all.csv", check=False).stderr
    assert not [cell for row in exported(site) for cell in row.values() if cell.startswith(tuple("=+-@"))]
    before = fingerprint(site)
    assert site.run("import", tmp_path / "all.csv").stdout.startswith("No changes")
    assert fingerprint(site) == before


def test_a_column_replaces_only_its_own_values(site, tmp_path):
    walden = exported(site, "--from", uid("walden"))[0]
    collections = f"{site.handle('poetry')}||{site.handle('novels')}"
    report = site.run(
        "import",
        saved(
            tmp_path,
            as_sheet(
                [
                    {
                        "id": uid("walden"),
                        "collection": collections,
                        "dc.subject[fi]": "A::B::key::500||C::D",
                    },
                    {"id": uid("dracula"), "action": "withdraw"},
                ]
            ),
        ),
    ).stdout
    assert "+ dc.subject[fi]: A::B (authority key, confidence 500)" in report and "2 changed" in report
    assert exported(site, "--from", uid("walden")) == [
        {**walden, "collection": collections, "dc.subject[fi]": "A::B::key::500||C::D"}
    ]
    assert site.value("select withdrawn from item where uuid = %s", uid("dracula"))
    expunge = saved(tmp_path, f"id,action\n{uid('walden')},expunge")
    assert "allowexpunge" in refusal(site, expunge)
    assert "1 deleted" in site.run("import", expunge, "--set", "bulkedit.allowexpunge=true").stdout
    assert_whole(site)


def test_rows_are_related(site, tmp_path):
    relation = "relation.isAuthorOfPublication"
    site.run(
        "import",
        "--collection",
        "Papers",
        saved(
            tmp_path,
            as_sheet(
                [
                    {
                        "dc.title": "Paper",
                        "dspace.entity.type": "Publication",
                        relation: f"rowName:p||{uid('darwin')}",
                    },
                    {"rowName": "p", "dspace.entity.type": "Person", "person.familyName": "Newcomer"},
                ]
            ),
        ),
    )
    paper = exported(site, "--from", "Papers")[0]
    assert [name[:6] for name in paper["dc.contributor.author"].split("||")] == ["Newcom", "Darwin"]
    site.run("import", saved(tmp_path, as_sheet([{**paper, relation: paper[relation].split("||")[1]}])))
    assert exported(site, "--from", paper["id"])[0]["dc.contributor.author"].startswith("Darwin")
    wrong = as_sheet([{"id": paper["id"], relation: uid("walden")}])
    assert "no relationship" in refusal(site, saved(tmp_path, wrong))


FILES = """
    select h.handle, kind.text_value, name.text_value, f.checksum, filed.bitstream_order,
           b.primary_bitstream_id = f.uuid
    from item i join handle h on h.resource_id = i.uuid join item2bundle held on held.item_id = i.uuid
         join bundle b on b.uuid = held.bundle_id join bundle2bitstream filed on filed.bundle_id = b.uuid
         join bitstream f on f.uuid = filed.bitstream_id
         join metadatavalue kind on kind.dspace_object_id = b.uuid
         join metadatavalue name on name.dspace_object_id = f.uuid
                                and name.metadata_field_id = kind.metadata_field_id
    where i.in_archive order by 1, 2, 5"""

READERS_OF_FILE = """
    select g.name from metadatavalue v join resourcepolicy p on p.dspace_object = v.dspace_object_id
         join epersongroup g on g.uuid = p.epersongroup_id where v.text_value = %s"""


@pytest.mark.parametrize("name", ["out.zip", "out"])
def test_an_archive_carries_items_to_a_new_site(postgres, template_site, request, tmp_path, name):
    source = Site(postgres, template_site)
    try:
        source.sql("update metadatavalue set text_value = '../contents' where text_value = 'walden.pdf'")
        assert "restricted" in source.run("export", tmp_path / name).stderr
        assert "already taken" in refusal(source, tmp_path / name)
        files, links = source.sql(FILES), source.value("select count(*) from relationship")
    finally:
        source.remove()
    site = request.getfixturevalue("empty_site")
    assert 'no group "Staff"' in refusal(site, tmp_path / name, "--collection", "All")
    site.sql(
        "with made as (insert into dspaceobject values (gen_random_uuid()) returning uuid)"
        " insert into epersongroup (uuid, name) select uuid, 'Staff' from made"
    )
    site.run("import", tmp_path / name, "--collection", "All")
    assert (site.sql(FILES), site.value("select count(*) from relationship")) == (files, links)
    assert site.sql(READERS_OF_FILE, "time-machine.pdf") == [("Administrator",)]
    site.run("import", tmp_path / name, "--collection", "Again", "--new-handles")
    assert len(site.sql(FILES)) == 2 * len(files)
    assert_whole(site)


def test_names_are_found_as_other_systems_write_them(site, tmp_path):
    path = zipped(
        tmp_path,
        {
            "box/1/dublin_core.xml": TITLE,
            "box/1/Contents": "příloha.txt\r\ncafé.TXT\r\ncafé.TXT\tbundle:B",
            "box/1/pXXloha.txt": "a",
            "box/1/cafe\u0301.txt": "b",
            "__MACOSX/box/1/._contents": "",
        },
    )
    path.write_bytes(path.read_bytes().replace(b"pXXloha", "příloha".encode("cp852")))
    before = site.sql(FILES)
    site.run("import", path, "--collection", uid("novels"))
    assert [row[1:3] for row in site.sql(FILES) if row not in before] == [
        ("B", "café.TXT"),
        ("ORIGINAL", "příloha.txt"),
        ("ORIGINAL", "café.TXT"),
    ]
    assert site.value("select count(distinct internal_id) = count(*) from bitstream")


def test_a_faulty_archive_is_refused(site, tmp_path):
    def refused(files, *options):
        return refusal(
            site, zipped(tmp_path, {"1/dublin_core.xml": TITLE, **files}), "--collection", "New", *options
        )

    assert "leads out of the archive" in refused({"../outside": "x"})
    assert 'contents, line 2: "../2/a" leads out' in refused({"1/contents": "\n../2/a", "2/a": "x"})
    assert "backslash and a t" in refused({"1/contents": "a\\tbundle:LICENSE", "1/a": "x"})
    assert 'no file named "contents"' in refused({"1/a": "x"})
    assert "metadata_dc.xml" in refused({"1/metadata_dc.xml": "<dublin_core>&</dublin_core>"})
    assert "carrel.import.expansion" in refused({"1/contents": "a\n" * 300, "1/a": bytes(1 << 20)})

    path = zipped(tmp_path, {"1/dublin_core.xml": TITLE, "1/contents": "a\nb", "1/a": "x"})
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("1/b", "sound bytes")
    path.write_bytes(path.read_bytes().replace(b"sound bytes", b"other bytes"))
    assert "in.zip/1/b: this cannot be read" in refusal(site, path, "--collection", "New")

    folder = tmp_path / "folder"
    folder.mkdir()
    saved(folder, TITLE, "dublin_core.xml")
    saved(folder, "secret", "contents")
    (folder / "secret").symlink_to(saved(tmp_path, "x", "secret"))
    assert "is a link" in refusal(site, folder, "--collection", "New")


def test_a_failure_in_the_database_undoes_rows_and_files(site, tmp_path):
    site.sql("alter table metadatavalue add check (text_value <> 'Boxed')")
    path = zipped(tmp_path, {"1/dublin_core.xml": TITLE, "1/contents": "a", "1/a": "x"})
    assert "nothing was imported" in refusal(site, path, "--collection", "New")
