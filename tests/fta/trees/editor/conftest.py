from tests.fta.trees.editor.plant import plant  # noqa: F401
