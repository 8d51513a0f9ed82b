"""Makes the large site."""
import time
from pathlib import Path

from harness import Postgres, Site

VOCABULARY = "topics"


def write_vocabulary(site):
    """A tree of 20 branches with 20 leaves each, named after the commonest subjects."""
    words = [word for word, in site.sql("""select text_value from metadatavalue
                                           where metadata_field_id = (select demo.field('dc.subject'))
                                             and text_value ~ '^[a-z]+$'
                                           group by 1 order by count(*) desc, 1 limit 420""")]

    def node(label, children=()):
        inside = f"<isComposedBy>{''.join(children)}</isComposedBy>" if children else ""
        return f'<node id="{label}" label="{label.title()}">{inside}</node>\n'

    branches = [node(words[at], [node(word) for word in words[at + 1:at + 21]])
                for at in range(0, len(words), 21)]
    (site.dir / f"config/controlled-vocabularies/{VOCABULARY}.xml").write_text(node(VOCABULARY, branches))
    site.configure({"carrel.vocabularies.public": VOCABULARY})


def generate(cleanup, items):
    """Returns the attached site, and the seconds that `carrel attach` took."""
    postgres = Postgres(shared_buffers="1GB", max_wal_size="4GB", shared_preload_libraries="")
    cleanup.callback(postgres.remove)
    site = Site(postgres)
    cleanup.callback(site.remove_files)
    site.run("detach")
    script = (Path(__file__).parent / "site.sql").read_text().replace(":items", str(items))
    postgres.sql(script, database=site.database)
    site.store_files()
    site.sql("vacuum analyze")
    write_vocabulary(site)
    began = time.monotonic()
    site.run("attach", timeout=None)
    seconds = time.monotonic() - began
    postgres.sql("checkpoint")
    return site, seconds
