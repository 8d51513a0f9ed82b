"""Measures a server with wrk, the two yardsticks, and memory."""
import contextlib
import json
import re
import subprocess
import tempfile
from pathlib import Path

from harness import Client, Process, eventually, free_port

NGINX_CONFIG = """
daemon off; worker_processes 1; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off; sendfile on; keepalive_requests 1000000000; default_type application/hal+json;
    client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp;
    uwsgi_temp_path tmp; scgi_temp_path tmp;
    server {{ listen 127.0.0.1:{port}; root .; }}
}}
"""


def wrk(url, paths, seconds, connections):
    with tempfile.NamedTemporaryFile("w") as file:
        print(*paths, sep="\n", file=file, flush=True)
        report = subprocess.check_output(
            ["wrk", "--threads", "1", "--connections", str(connections), "--duration", str(seconds),
             "--timeout", "120", "--script", Path(__file__).parent / "paths.lua", url, "--", file.name])
    return json.loads(report.splitlines()[-1])


def pgbench(site, seconds, connections):
    """The rate of one prepared statement that reads an object's metadata: a bound for any uncached server."""
    script = site.folder / "yardstick.sql"
    script.write_text(f"""\\set id random(1, {site.value("select max(handle_id) from handle")})
                          select metadata_field_id, text_value, text_lang, authority, confidence, place
                          from metadatavalue join handle on resource_id = dspace_object_id
                          where handle_id = :id;\n""")
    database = f"host=127.0.0.1 port={site.postgres.port} dbname={site.database} user=dspace password=dspace"
    report = subprocess.check_output(["pgbench", "--no-vacuum", "--protocol=prepared", f"--time={seconds}",
                                      f"--client={connections}", f"--file={script}", database], text=True)
    return round(float(re.search(r"tps = ([\d.]+)", report)[1]))


def in_turns(contenders, seconds, connections):
    """Runs each pair of URL and paths for a second at a time, so that a slow spell of the machine hits all.

    Gives each one's run with the median rate, and with the errors of all its runs.
    """
    turns = [[wrk(url, paths, 1, connections) for url, paths in contenders] for _ in range(seconds)]
    return [{**sorted(runs, key=lambda run: run["rate"])[len(runs) // 2],
             "errors": sum(run["errors"] for run in runs)} for runs in zip(*turns)]


@contextlib.contextmanager
def nginx(client, paths):
    """One nginx process sending the server's answers to these paths from files: a bound for any cache.

    Yields its URL, and its own paths for the same answers in the same order.
    """
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        folder.chmod(0o755)
        files = {path: f"/{number}" for number, path in enumerate(set(paths))}
        for path, file in files.items():
            (folder / file[1:]).write_bytes(client.get(path).body)
        (folder / "nginx.conf").write_text(NGINX_CONFIG.format(port=port))
        process = Process(["/usr/sbin/nginx", "-e", "stderr", "-p", folder, "-c", "nginx.conf"])
        try:
            url = f"http://127.0.0.1:{port}"
            eventually(lambda: Client(url).get("/0").status == 200)
            yield url, [files[path] for path in paths]
        finally:
            process.stop()


def pss_megabytes(server):
    kilobytes = [int(re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M)[1])
                 for pid in server.family()]
    return round(sum(kilobytes) / 1024)
