from tests.assurance.world import edit, signs, world  # noqa: F401
