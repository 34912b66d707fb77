"""People's accounts and their API tokens. These belong to the installation, not to a project."""

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """The user name never changes, because audit entries cite it. `is_superuser` means "manages accounts"."""

    full_name = models.CharField(_("full name"), max_length=150, blank=True)
    is_example = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return f"{self.full_name} ({self.username})" if self.full_name else self.username


class ApiToken(models.Model):
    """Only the token's SHA-256 is kept, so a copy of the database gives no access."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name
