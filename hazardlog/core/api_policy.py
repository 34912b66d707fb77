"""How the API signs people in, pages its lists and reports refusals. The settings name these."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions, metadata, pagination
from rest_framework.response import Response

from hazardlog.core.errors import Conflict, by_field
from hazardlog.core.messages import InputError
from hazardlog.core.models import User
from hazardlog.core.services.accounts import user_of_token
from hazardlog.core.translation import say


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        user = user_of_token(key)
        if user is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown or revoked."))
        return user, None


class HashedTokenScheme(TokenScheme):
    target_class = "hazardlog.core.api_policy.TokenAuthentication"
    match_subclasses = False
    priority = 1


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Metadata(metadata.SimpleMetadata):
    """The answer to OPTIONS."""

    def determine_actions(self, request: Any, view: Any) -> dict[str, Any]:
        """An endpoint whose actions each read their own body has no one form to describe. The schema has them all."""
        if "POST" not in view.allowed_methods or view.serializer_class is None:
            return {}
        return {"POST": self.get_serializer_info(view.get_serializer())}


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # Importing this module's own settings at the top would be circular.
    from rest_framework.views import exception_handler

    if isinstance(error, Conflict):
        body = {
            "detail": _("{user} has changed the same field since that version.").format(user=error.changed_by),
            "id": error.record.pk,
            "version": error.record.version,
            "changed_by": error.changed_by,
            "conflicts": [asdict(clash) for clash in error.clashes],
        }
        return Response(body, status=409)
    if isinstance(error, InputError):
        error = ValidationError({error.field or NON_FIELD_ERRORS: say(error.message)})
    if isinstance(error, ValidationError):
        fields = by_field(error).items()
        error = exceptions.ValidationError({k.replace(NON_FIELD_ERRORS, "non_field_errors"): v for k, v in fields})
    if isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(*error.args)
    return exception_handler(error, context)
