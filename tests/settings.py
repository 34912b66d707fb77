import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("HAZARDLOG_") and name != "HAZARDLOG_BROWSER"]:
    del os.environ[name]
os.environ["HAZARDLOG_DATA"] = tempfile.mkdtemp(prefix="hazardlog-tests-")
# Playwright's synchronous API runs an event loop in the test's own thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
atexit.register(shutil.rmtree, os.environ["HAZARDLOG_DATA"], ignore_errors=True)

from hazardlog.site.settings import *  # noqa: F403
from hazardlog.site.settings import DATA_FOLDER, DATABASES

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Finds a static file when it is asked for, instead of scanning them all for every test client.
WHITENOISE_AUTOREFRESH = True
# The live server's threads would keep the test database in use.
DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that the live server's threads have connections of their own, as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": DATA_FOLDER / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
