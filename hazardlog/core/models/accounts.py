"""People's accounts and their API tokens. These belong to the installation, not to a project."""

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """The user name never changes, because audit entries cite it. `is_superuser` means "manages accounts"."""

    full_name = models.CharField(_("full name"), max_length=150, blank=True)
    is_example = models.BooleanField(default=False, editable=False)
    #: Who this is at an OpenID Connect provider. Names and e-mail addresses there can change hands; this pair cannot.
    oidc_issuer = models.CharField(max_length=500, blank=True, editable=False)
    oidc_subject = models.CharField(_("identifier at your organisation"), max_length=255, blank=True)

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                fields=["oidc_issuer", "oidc_subject"], condition=~models.Q(oidc_subject=""), name="one_per_identity"
            )
        ]

    def __str__(self) -> str:
        return f"{self.full_name} ({self.username})" if self.full_name else self.username

    @property
    def uses_provider(self) -> bool:
        return bool(self.oidc_subject) and self.oidc_issuer == settings.OIDC.get("issuer")

    @property
    def signs_in_by_password(self) -> bool:
        """Whom the organisation shuts out must stay out. Administrators keep a way in for when the provider is down."""
        return self.is_superuser or not self.uses_provider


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
