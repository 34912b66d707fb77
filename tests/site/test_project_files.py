"""What must stay in step with the code."""

import pytest
from django.core.management import call_command
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema


@pytest.mark.django_db
def test_the_migrations_match_the_models(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_the_openapi_schema_is_valid_and_made_without_warnings(capsys):
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert "/api/v1/projects/{slug}/hazards/{id}/" in schema["paths"]
    assert capsys.readouterr().err == ""
