import signal
import sys
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.management import CommandParser, call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse
from waitress.server import create_server

from hazardlog.core.models import User
from hazardlog.core.services.accounts import setup_key
from hazardlog.site.demo import load_demo, sign_in_table
from hazardlog.site.management.base import DatabaseCommand, bad_input
from hazardlog.site.management.supervisor import supervised_worker
from hazardlog.site.warming import warm_up

EVERY_ADDRESS = ("0.0.0.0", "::")


def _proxy_options() -> dict[str, Any]:
    if settings.TRUSTED_PROXY:
        return {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    # The headers are not trusted either way. Kept, they show that a request did not start on this machine.
    return {"clear_untrusted_proxy_headers": False}


def _settle_database_file() -> None:
    """People copy a stopped server's SQLite file by itself, so no edit may be left only in its write-ahead log."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            # Another process may be writing. Then it is not stopped, and that is no reason to wait.
            cursor.execute("PRAGMA busy_timeout=2000")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


class Command(DatabaseCommand):
    help = "Serve the site, and print its address and how to sign in."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="load the example projects first")
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: 8000)")
        parser.add_argument("--no-worker", action="store_true", help="for when `hazardlog worker` runs by itself")

    def handle(self, **options: Any) -> None:
        host, port = options["host"], options["port"]
        name = "127.0.0.1" if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        accounts = load_demo() if options["demo"] else []
        warm_up()
        server = self._listen(host, port)
        self._allow(host, name)
        address = f"http://{name}:{getattr(server, 'effective_port', None) or server.effective_listen[0][1]}"
        if settings.SITE_URL:
            self.stdout.write(f"Listening on {address}/")
            address = settings.SITE_URL
        self.stdout.write(f"Hazardlog is at {address}/\nIts data is in {settings.DATA_FOLDER}\n\n")
        if accounts:
            self.stdout.write(sign_in_table(accounts))
        elif User.objects.exists():
            self.stdout.write("Sign in with your account.")
        else:
            self.stdout.write(f"Make the first account at {address}{reverse('first-account')}?key={setup_key()}")
        self.stdout.write("\nCtrl+C stops it.")
        self.stdout.flush()
        call_command("clearsessions")
        connection.close()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        with nullcontext() if options["no_worker"] else supervised_worker():
            server.run()
        _settle_database_file()

    def _listen(self, host: str, port: int) -> Any:
        if not 0 <= port <= 65535:
            raise bad_input(f"--port {port}: a port is a number from 0 to 65535.")
        try:
            return create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=8,
                max_request_body_size=settings.MAX_REQUEST_BYTES,
                # A browser holds up to six. Windows can watch 512 sockets.
                connection_limit=480,
                asyncore_use_poll=True,
                ident="Hazardlog",
                **_proxy_options(),
            )
        except (OSError, ValueError) as error:
            raise bad_input(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from error

    def _allow(self, host: str, name: str) -> None:
        """Whoever opens the site to a network without naming its hosts means "by any name"."""
        settings.ALLOWED_HOSTS.append("*" if host in EVERY_ADDRESS and not settings.NAMED_HOSTS else name)
