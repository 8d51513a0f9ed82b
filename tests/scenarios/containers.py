"""Runs the services of a Compose file without Docker: each in network, mount and UTS namespaces of its own.

The namespaces are joined by a bridge in one more, so nothing touches the network of the machine.
"""
import contextlib
import ctypes
import ipaddress
import os
import re
import shlex
import subprocess

import yaml
from harness import CARREL, Postgres, Process, eventually

CLONE_NEWNET = 0x40000000


def are_namespaces_allowed():
    return subprocess.run(["unshare", "--net", "--mount", "--uts", "true"]).returncode == 0


def enter_network(file):
    if ctypes.CDLL(None, use_errno=True).setns(file.fileno(), CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")


class Host:
    """A network namespace, which lasts as long as a process that does nothing."""

    def __init__(self, hub=None, address=None):
        self.pid = Process(["unshare", "--net", "sleep", "infinity"]).pid
        self.network = f"/proc/{self.pid}/ns/net"
        eventually(lambda: open(f"/proc/{self.pid}/comm").read() == "sleep\n", interval=0.002)
        self.ip("link set lo up")
        if hub:
            self.address = address.ip
            hub.ip(f"link add v{self.pid} up master hub type veth peer name eth0 netns {self.pid}")
            self.ip(f"address add {address} dev eth0", "link set eth0 up")
        else:
            self.ip("link add hub up type bridge")

    def run(self, *command, **options):
        subprocess.run(["nsenter", f"--net={self.network}", *command], check=True, text=True, **options)

    def ip(self, *commands):
        self.run("ip", "-batch", "-", input="\n".join(commands) + "\n")

    @contextlib.contextmanager
    def entered(self):
        """This thread, and the threads and processes that it starts meanwhile, are on this host."""
        with open("/proc/thread-self/ns/net") as home, open(self.network) as there:
            enter_network(there)
            try:
                yield
            finally:
                enter_network(home)

    @contextlib.contextmanager
    def cut_off_from(self, *others):
        """Packets vanish in both directions, as when a switch fails."""
        addresses = ", ".join(str(other.address) for other in others)
        self.run("nft", "-f", "-", input=f"""table ip cut {{
            chain from {{ type filter hook input priority 0; ip saddr {{ {addresses} }} drop; }}
            chain towards {{ type filter hook output priority 0; ip daddr {{ {addresses} }} drop; }}
        }}""")
        try:
            yield
        finally:
            self.run("nft", "delete table ip cut")


class Compose:
    def __init__(self, file, folder, variables):
        def value(found):
            return variables.get(found[1], found[3]) if found[2] == "-" else variables[found[1]]
        text = re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, file.read_text())
        self.file, self.folder, self.model = file, folder, yaml.safe_load(text)
        self.user = re.search(r"^USER (\d+)", file.with_name("Dockerfile").read_text(), re.M)[1]
        [addressing] = self.model["networks"]["default"]["ipam"]["config"]
        self.prefix = ipaddress.ip_network(addressing["subnet"]).prefixlen
        self.free_addresses = ipaddress.ip_network(addressing["ip_range"]).hosts()
        self.hub = Host()
        self.hosts = {name: [self.add_host(name) for _ in range(service.get("deploy", {}).get("replicas", 1))]
                      for name, service in self.model["services"].items()}
        (folder / "hosts").write_text("127.0.0.1 localhost\n" + "".join(
            f"{host.address} {name}\n" for name, hosts in self.hosts.items() for host in hosts))
        for volume in self.model["volumes"]:
            (folder / volume).mkdir(0o700)
            os.chown(folder / volume, int(self.user), int(self.user))

    def add_host(self, service=None):
        networks = self.model["services"].get(service, {}).get("networks")
        fixed = networks and networks["default"]["ipv4_address"]
        return Host(self.hub, ipaddress.ip_interface(f"{fixed or next(self.free_addresses)}/{self.prefix}"))

    def start_database(self):
        """Does what the image of PostgreSQL does with its variables. The caller must remove() the result."""
        environment = self.model["services"]["db"]["environment"]
        user = environment["POSTGRES_USER"]
        with self.hosts["db"][0].entered():
            postgres = Postgres(listen_addresses="*")
            postgres.sql(f"alter role {user} password %s", environment["POSTGRES_PASSWORD"])
            postgres.sql(f"create database {user} owner {user}")
            postgres.sql("alter system set port = 5432")
            postgres.stop()
            with open(postgres.dir / "pg_hba.conf", "a") as rules:
                rules.write("host all all all md5\n")
            postgres.port = 5432
            postgres.start()
        return postgres

    def _mounts(self, service):
        yield self.folder / "hosts", "/etc/hosts", "ro"
        yield CARREL, "/srv/bin/carrel", "ro"
        yield self.file.with_name("carrel-setup"), "/srv/bin/carrel-setup", "ro"
        for volume in service["volumes"]:
            source, target, mode = f"{volume}:rw".split(":")[:3]
            yield (self.file.parent if source.startswith(".") else self.folder) / source, target, mode

    def start(self, name, host=None):
        """Runs the service's command as the image's user, with its variables and volumes."""
        service, host = self.model["services"][name], host or self.hosts[name][0]
        steps = [f"hostname {name}-{host.pid}", "mount -t tmpfs none /srv", "mkdir /srv/bin"]
        for source, target, mode in self._mounts(service):
            if target.startswith("/srv/"):
                steps.append(f"{'mkdir' if source.is_dir() else 'touch'} {target}")
            steps.append(f"mount --bind -o {mode} {shlex.quote(str(source))} {target}")
        steps += ["mount -t tmpfs none /tmp", "cd /",
                  f"exec setpriv --reuid {self.user} --regid {self.user} --clear-groups {service['command']}"]
        environment = {key: str(value) for key, value in service.get("environment", {}).items()}
        script = "\n".join(steps)
        host.process = Process(
            ["nsenter", f"--net={host.network}", "unshare", "--mount", "--uts", "sh", "-ec", script],
            env={**environment, "PATH": "/srv/bin:/usr/sbin:/usr/bin", "HOME": "/srv/data", "TMPDIR": "/tmp"})
        return host.process
