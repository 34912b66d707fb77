"""Forms for accounts."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.utils.translation import gettext_lazy as _

from hazardlog.core.forms import PageForm
from hazardlog.core.models import User

ADMINISTRATOR_HELP = _("Makes and deactivates accounts. It gives no access to any project.")


class SignInForm(auth.AuthenticationForm, PageForm):
    pass


class PasswordChangeForm(auth.PasswordChangeForm, PageForm):
    pass


class SetPasswordForm(auth.SetPasswordForm, PageForm):
    pass


class FirstAccountForm(auth.UserCreationForm, PageForm):
    class Meta:
        model = User
        fields = ["username", "full_name"]


class NewAccountForm(FirstAccountForm):
    is_superuser = forms.BooleanField(label=_("Administrator"), required=False, help_text=ADMINISTRATOR_HELP)

    class Meta:
        model = User
        fields = ["username", "full_name", "is_superuser"]


class AccountForm(forms.ModelForm, PageForm):
    is_superuser = forms.BooleanField(label=_("Administrator"), required=False, help_text=ADMINISTRATOR_HELP)
    is_active = forms.BooleanField(
        label=_("Active"), required=False, help_text=_("A deactivated account cannot sign in. Its history stays.")
    )

    class Meta:
        model = User
        fields = ["full_name", "is_superuser", "is_active"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=self.instance.pk)
        if not (data.get("is_superuser") and data.get("is_active")) and not others.exists():
            raise forms.ValidationError(_("The site needs an active administrator. Appoint another one first."))
        return data


class TokenForm(PageForm):
    name = forms.CharField(label=_("What the new token is for"), max_length=100)
