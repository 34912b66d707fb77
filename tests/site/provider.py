"""An OpenID Connect provider on loopback. It checks what a real one checks, and can be told to answer wrongly."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
CLIENT, SECRET = "hazardlog", "for tests only"


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.claims, self.signer, self.discovery, self.asked = {"sub": "id-1"}, (KEY, "RS256"), {}, {}

    def authorize(self, url):
        """The address that the browser is sent back to."""
        query = dict(parse_qsl(urlsplit(url).query))
        assert (query["client_id"], query["response_type"], query["code_challenge_method"]) == (CLIENT, "code", "S256")
        self.asked[code := secrets.token_hex()] = query
        return f"{query['redirect_uri']}?{urlencode({'code': code, 'state': query['state']})}"

    def token(self, form, authorization):
        asked = self.asked.pop(form["code"], {})
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        basic = "Basic " + base64.b64encode(b"hazardlog:for%20tests%20only").decode()
        client = authorization == basic or (form.get("client_id"), form.get("client_secret")) == (CLIENT, SECRET)
        if not client or (challenge.decode(), form["redirect_uri"]) != (
            asked.get("code_challenge"),
            asked.get("redirect_uri"),
        ):
            return None
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT, "iat": now, "exp": now + 600, "nonce": asked["nonce"]}
        claims["auth_time"] = now if asked.get("prompt") == "login" else now - 3600
        return {"id_token": jwt.encode(claims | self.claims, *self.signer, headers={"kid": "one"})}


class _Handler(BaseHTTPRequestHandler):
    def answer(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        issuer = self.server.issuer
        if self.path.startswith("/authorize"):
            self.answer({}, 302, Location=self.server.authorize(self.path))
        elif self.path == "/keys":
            self.answer({"keys": [jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True) | {"kid": "one"}]})
        else:
            paths = {
                "issuer": "",
                "authorization_endpoint": "/authorize",
                "token_endpoint": "/token",
                "jwks_uri": "/keys",
            }
            self.answer({name: issuer + path for name, path in paths.items()} | self.server.discovery)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        found = self.server.token(form, self.headers["Authorization"])
        self.answer(found or {"error": "invalid_grant"}, 200 if found else 400)

    def log_message(self, *_details):
        pass


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Provider() as provider:
        threading.Thread(target=provider.serve_forever, args=[0.02], daemon=True).start()
        settings.SITE_URL = "http://testserver"
        settings.OIDC = {
            "issuer": provider.issuer,
            "client_id": CLIENT,
            "client_secret": SECRET,
            "create_accounts": False,
        }
        yield provider
        provider.shutdown()
