"""`site_urlpatterns` stand at the root. Like every app's, `urlpatterns` stand under `/p/<slug>/`."""

from django.contrib.auth.views import LogoutView
from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import accounts, administration, audit, finding, oidc, projects, sign_in

site_urlpatterns = [
    path("", projects.project_list, name="project-list"),
    path("projects/new/", projects.project_new, name="project-new"),
    path("accounts/login/", sign_in.SignIn.as_view(), name="sign-in"),
    path("accounts/logout/", LogoutView.as_view(), name="sign-out"),
    path("accounts/first/", sign_in.first_account, name="first-account"),
    path("accounts/reset/", sign_in.forgotten_password, name="password-forgotten"),
    path("accounts/reset/<uidb64>/<token>/", sign_in.PasswordLink.as_view(), name="password-link"),
    path("accounts/oidc/", oidc.start, name="oidc-start"),
    path("accounts/oidc/callback/", oidc.callback, name="oidc-callback"),
    path("accounts/me/", accounts.my_account, name="my-account"),
    path("accounts/me/password/", accounts.my_password, name="my-password"),
    path("accounts/me/connect/", oidc.connect, name="oidc-connect"),
    path("accounts/me/tokens/<int:pk>/revoke/", accounts.token_revoke, name="token-revoke"),
    path("accounts/", administration.account_list, name="account-list"),
    path("accounts/new/", administration.account_new, name="account-new"),
    path("accounts/<int:pk>/", administration.account_edit, name="account-edit"),
    path("accounts/<int:pk>/password/", administration.account_password, name="account-password"),
    path("accounts/<int:pk>/unlock/", administration.account_unlock, name="account-unlock"),
    path("accounts/projects/<slug:slug>/manager/", administration.project_adopt, name="project-adopt"),
]

urlpatterns = [
    path("settings/", projects.ProjectPages().settings, name="project-settings"),
    path("audit/", audit.audit_trail, name="audit-trail"),
    path("audit/verify/", audit.audit_verify, name="audit-verify"),
    *audit.urlpatterns,
    path("search/", finding.search, name="search"),
    path("suggest/", finding.suggest, name="suggest"),
    path("go/<path:key>/", finding.go, name="record-go"),
    *projects.ProjectPages().urls(),
    *projects.MemberPages().urls(),
    *projects.ExtraFieldPages().urls(),
    *audit.CommentPages().urls(),
]

add_nav(Section.ASSURANCE, _("Audit trail"), "audit-trail", 90)
add_nav(Section.SETTINGS, _("Project"), "project-settings", 10, also=["projects"])
add_nav(Section.SETTINGS, _("Members"), "member-list", 20)
add_nav(Section.SETTINGS, _("Extra fields"), "extra-field-list", 50)
