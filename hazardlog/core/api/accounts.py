"""Accounts and API tokens. They belong to the installation, so they stand outside any project and have no version."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.contrib import auth
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.models import ApiToken, Project, User
from hazardlog.core.services import accounts, passwords
from hazardlog.core.services.projects import appoint_manager


def _read(request: Any, shape: type[serializers.Serializer], partial: bool = False) -> dict[str, Any]:
    body = shape(data=request.data, partial=partial)
    body.is_valid(raise_exception=True)
    return dict(body.validated_data)


def _password(**options: Any) -> serializers.CharField:
    return serializers.CharField(write_only=True, trim_whitespace=False, **options)


class AccountChangeSerializer(StrictSerializer):
    full_name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    email = serializers.EmailField(max_length=254, required=False, allow_blank=True)
    is_administrator = serializers.BooleanField(source="is_superuser", required=False)
    is_active = serializers.BooleanField(required=False)
    oidc_subject = serializers.CharField(max_length=255, required=False, allow_blank=True)


class NewAccountSerializer(AccountChangeSerializer):
    username = serializers.CharField(max_length=150)
    password = _password(required=False, help_text="Without one, ask for a password link.")


class AccountSerializer(AccountChangeSerializer):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(read_only=True)
    last_login = serializers.DateTimeField(read_only=True, allow_null=True)
    locked = serializers.SerializerMethodField()

    @cached_property
    def _locked(self) -> set[str]:
        return passwords.locked_names()

    def get_locked(self, user: User) -> bool:
        return user.username in self._locked


class PasswordChangeSerializer(StrictSerializer):
    old_password = _password()
    new_password = _password()


class PasswordLinkSerializer(serializers.Serializer):
    link = serializers.CharField(help_text="It works once, for 24 hours.")


class UnmanagedProjectSerializer(serializers.Serializer):
    slug = serializers.CharField()
    name = serializers.CharField()


class AppointmentSerializer(StrictSerializer):
    project = serializers.SlugField(help_text="A project that has no active manager.")


class AccountViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, GenericViewSet):
    """For administrators, except `me`. An account is deactivated, never deleted."""

    serializer_class = AccountSerializer
    queryset = User.objects.all()
    lookup_value_regex = "[0-9]+"
    request: Any

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.action not in ("me", "my_password"):
            accounts.require_administrator(request.user)

    @extend_schema(request=NewAccountSerializer)
    def create(self, request: Any) -> Response:
        user = accounts.create_account(request.user, **_read(request, NewAccountSerializer))
        return Response(AccountSerializer(user).data, status=201)

    @extend_schema(request=AccountChangeSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        user = self.get_object()
        accounts.change_account(request.user, user, **_read(request, AccountChangeSerializer, partial=True))
        return Response(AccountSerializer(user).data)

    @action(detail=False)
    def me(self, request: Any) -> Response:
        """The account that is asking."""
        return Response(AccountSerializer(request.user).data)

    @extend_schema(request=PasswordChangeSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="me/password")
    def my_password(self, request: Any) -> Response:
        """Change your password. Your other browsers are signed out; tokens go on working."""
        body, user = _read(request, PasswordChangeSerializer), request.user
        passwords.require_password(request, body["old_password"], "old_password")
        accounts.set_password(user, body["new_password"], "new_password")
        user.save(update_fields=["password"])
        passwords.password_was_set(user)
        if request.session.session_key:
            auth.update_session_auth_hash(request, user)
        return Response(status=204)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def unlock(self, request: Any, pk: str) -> Response:
        """Forget the account's wrong passwords."""
        passwords.unlock(request.user, user := self.get_object())
        return Response(AccountSerializer(user).data)

    @extend_schema(request=None, responses=PasswordLinkSerializer)
    @action(detail=True, methods=["post"], url_path="password-link")
    def password_link(self, request: Any, pk: str) -> Response:
        """A link at which the person sets a new password."""
        return Response({"link": passwords.full_link(request, self.get_object())})

    @extend_schema(responses=UnmanagedProjectSerializer(many=True))
    @action(detail=False, url_path="unmanaged-projects")
    def unmanaged_projects(self, request: Any) -> Response:
        """Projects that have no active manager."""
        page = self.paginate_queryset(accounts.unmanaged_projects())
        return self.get_paginated_response(UnmanagedProjectSerializer(page, many=True).data)

    @extend_schema(request=AppointmentSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def appoint(self, request: Any, pk: str) -> Response:
        """Make this account the manager of a project that has none."""
        user = get_object_or_404(User, pk=pk, is_active=True)
        appoint_manager(
            request.user, get_object_or_404(Project, slug=_read(request, AppointmentSerializer)["project"]), user
        )
        return Response(status=204)


class TokenSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    created_at = serializers.DateTimeField(read_only=True)
    revoked_at = serializers.DateTimeField(read_only=True, allow_null=True)


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="It is not shown again.")


class TokenViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, GenericViewSet):
    """Your own API tokens."""

    serializer_class = TokenSerializer
    queryset = ApiToken.objects.none()
    lookup_value_regex = "[0-9]+"
    request: Any

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.objects.filter(user=getattr(self.request.user, "pk", None))

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Any) -> Response:
        secret = accounts.issue_token(request.user, _read(request, TokenSerializer)["name"])
        token = ApiToken.objects.get(digest=accounts.token_digest(secret))
        return Response({**TokenSerializer(token).data, "token": secret}, 201, headers={"Cache-Control": "no-store"})

    def destroy(self, request: Any, pk: str) -> Response:
        """Revoke it."""
        accounts.revoke_token(self.get_object())
        return Response(status=204)
