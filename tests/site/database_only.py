"""`pytest -p tests.site.database_only` leaves out the tests that use no database, for a run on a second one."""

FIXTURES = {"db", "transactional_db", "live_server"}


def pytest_collection_modifyitems(config, items):
    wanted = {item for item in items if item.get_closest_marker("django_db") or FIXTURES & set(item.fixturenames)}
    config.hook.pytest_deselected(items=[item for item in items if item not in wanted])
    items[:] = [item for item in items if item in wanted]
