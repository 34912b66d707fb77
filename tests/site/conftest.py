from tests.site.provider import provider  # noqa: F401
