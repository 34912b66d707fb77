"""Forms for accounts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from hazardlog.core.errors import by_field
from hazardlog.core.forms import PageForm
from hazardlog.core.models import User
from hazardlog.core.services import passwords


def _password(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, strip=False, widget=forms.PasswordInput({"autocomplete": autocomplete}), **options
    )


class _InOurWords(PageForm):
    """Django's own forms name the same boxes otherwise than the rest of the site does."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        words = {
            "username": (_("User name"), ""),
            "password2": (_("Password again"), ""),
            "new_password2": (_("Password again"), ""),
        }
        for name in words.keys() & self.fields.keys():
            self.fields[name].label, self.fields[name].help_text = words[name]


class SignInForm(auth.AuthenticationForm, _InOurWords):
    def clean_username(self) -> str:
        name: str = self.cleaned_data["username"]
        if len(name) > self.fields["username"].widget.attrs["maxlength"]:
            raise self.get_invalid_login_error()
        return name

    def get_invalid_login_error(self) -> ValidationError:
        if self.cleaned_data.get("username") in passwords.locked_names():
            return ValidationError(passwords.lock_out_message())
        return ValidationError(_("The user name or the password is wrong. Capitals count in both."), "invalid_login")

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        if not user.signs_in_by_password:
            raise ValidationError(
                _("This account signs in through your organisation. Its password is only for signing.")
            )


class SetPasswordForm(auth.SetPasswordForm, _InOurWords):
    def save(self, commit: bool = True) -> Any:
        self.user.set_password(self.cleaned_data["new_password1"])
        self.user.save(update_fields=["password"])
        passwords.password_was_set(self.user)
        return self.user


class PresentPasswordForm(PageForm):
    old_password = _password(_("Your present password"), "current-password")

    def __init__(self, *args: Any, request: HttpRequest, **kwargs: Any) -> None:
        self.request = request
        super().__init__(*args, **kwargs)

    def clean_old_password(self) -> str:
        try:
            passwords.require_password(self.request, self.cleaned_data["old_password"], "")
        except ValidationError as error:
            raise ValidationError(error.messages) from error
        return ""


class PasswordChangeForm(PresentPasswordForm, SetPasswordForm):
    field_order = ["old_password"]
    groups = [("", ["old_password"])]


class ForgottenPasswordForm(PageForm):
    email = forms.EmailField(label=_("E-mail address"), max_length=254)


class FirstAccountForm(auth.UserCreationForm, _InOurWords):
    class Meta:
        model = User
        fields = ["username", "full_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = _("It can never be changed.")


class _AccountFields(PageForm):
    full_name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    email = forms.EmailField(
        label=_("E-mail address"), max_length=254, required=False, help_text=_("Only for a forgotten password.")
    )
    oidc_subject = forms.CharField(
        label=_("Identifier at your organisation"),
        max_length=255,
        required=False,
        help_text=_("People are shown theirs when they first try to sign in through the organisation."),
    )
    is_superuser = forms.BooleanField(
        label=_("Administrator"),
        required=False,
        help_text=_("Makes and deactivates accounts. It gives no access to any project."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.OIDC:
            del self.fields["oidc_subject"]

    def submit(self, service: Callable[..., Any], *given: Any) -> bool:
        if self.is_valid():
            try:
                service(*given, **self.cleaned_data)
            except ValidationError as error:
                self.show_refusal(error)
        return self.is_valid()


class NewAccountForm(_AccountFields):
    username = auth.UsernameField(label=_("User name"), max_length=150, help_text=_("It can never be changed."))
    password1 = _password(
        _("Password"),
        "new-password",
        required=False,
        help_text=_("Leave empty to get a link with which they choose it."),
    )
    password2 = _password(_("Password again"), "new-password", required=False)
    field_order = ["username", "full_name", "password1", "password2"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["password"] = data.pop("password1", "")
        if data["password"] != data.pop("password2", ""):
            self.add_error("password2", _("The two passwords differ."))
        return data

    def show_refusal(self, error: Any) -> None:
        super().show_refusal(
            ValidationError({"password1" if k == "password" else k: v for k, v in by_field(error).items()})
        )


class AccountForm(_AccountFields):
    is_active = forms.BooleanField(
        label=_("Active"), required=False, help_text=_("A deactivated account cannot sign in. Its history stays.")
    )


class TokenForm(PageForm):
    name = forms.CharField(label=_("What the new token is for"), max_length=100)
