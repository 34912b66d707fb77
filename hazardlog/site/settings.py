"""Settings. Everything an operator may change comes from the environment; docs/operation.md lists it."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.utils.translation import gettext_lazy

import hazardlog
from hazardlog.site import environment
from hazardlog.site.data_folder import data_folder, secret_key

DATA_FOLDER = data_folder()
SECRET_KEY = environment.secret("HAZARDLOG_SECRET_KEY") or secret_key(DATA_FOLDER)
DEBUG = False

SITE_URL = environment.site_url()
NAMED_HOSTS = environment.host_names(SITE_URL)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *NAMED_HOSTS]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if SITE_URL else []
BEHIND_TLS = SITE_URL.startswith("https:")
TRUSTED_PROXY = os.environ.get("HAZARDLOG_PROXY") or ("127.0.0.1" if BEHIND_TLS else "")
if BEHIND_TLS:
    # `serve` drops this header from requests that do not come from the proxy.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_SSL_HOST = SITE_URL.removeprefix("https://")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# In the order in which they may import each other. Each has `urls`, `api` and `services`.
HAZARDLOG_APPS = [
    "hazardlog.core",
    "hazardlog.hazards",
    "hazop",
    "hazop.meetings",
    "fta.parts",
    "fta.studies",
    "fta.redundancy",
    "fta.diagnostics",
    "fta.trees",
    "fta.event_trees",
    "hazardlog.assurance",
    "hazardlog.assurance.baselines",
    "reports",
    "reports.imports",
    "reports.pdf",
    "hazardlog.site.bridges",
]
INSTALLED_APPS = [
    *HAZARDLOG_APPS,
    "hazardlog.site",
    "axes",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_tasks_db",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "hazardlog.site.health.health",
    "hazardlog.site.logs.request_log",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "hazardlog.core.security.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "hazardlog.site.limits.Limits",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "hazardlog.core.access.ProjectMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "hazardlog.site.urls"
WSGI_APPLICATION = "hazardlog.site.wsgi.application"
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "hazardlog.core.templatetags.ui"],
        },
    }
]

DATABASES: dict[str, Any] = {"default": environment.database(environment.secret("DATABASE_URL"), DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name alone: a whole office shares one address, and a guesser can have many.
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_FAILURE_LIMIT = environment.number("HAZARDLOG_LOCKOUT_FAILURES", 5)
AXES_COOLOFF_TIME = timedelta(minutes=environment.number("HAZARDLOG_LOCKOUT_MINUTES", 15))
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
# W002: the forms report a lock-out themselves, and keep what was typed. W006: see the parameters above.
SILENCED_SYSTEM_CHECKS = ["axes.W002", "axes.W006"]
PASSWORD_RESET_TIMEOUT = 24 * 3600
SESSION_COOKIE_AGE = environment.number("HAZARDLOG_SESSION_HOURS", 14 * 24) * 3600
OIDC = environment.oidc(SITE_URL)
# Django's EMAIL_* settings. With an empty EMAIL_HOST, no mail is sent.
globals().update(environment.mail(SITE_URL))
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "project-list"
LOGOUT_REDIRECT_URL = "sign-in"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("ko", "한국어")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
# The catalogues of the packages that are not Django apps.
LOCALE_PATHS = [
    Path(hazardlog.__file__).parent.parent / name / "locale" for name in ("fta", "reports/reading", "fixtures")
]
TIME_ZONE = environment.time_zone()
USE_TZ = True

STATIC_URL = "/static/"
# Served from the installed packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0
MAX_REQUEST_BYTES = 60 * 2**20
MAX_JSON_DEPTH = 200
REQUESTS_PER_MINUTE = environment.number("HAZARDLOG_REQUESTS_PER_MINUTE", 12_000)
SIGN_INS_PER_MINUTE = environment.number("HAZARDLOG_SIGN_INS_PER_MINUTE", 120)
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 40_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "hazardlog.core.api_policy.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "hazardlog.core.api_policy.Pagination",
    "DEFAULT_METADATA_CLASS": "hazardlog.core.api_policy.Metadata",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "hazardlog.core.api_policy.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Hazardlog",
    "DESCRIPTION": "Rates are per hour, times in hours, fractions from 0 to 1.",
    "VERSION": hazardlog.__version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": r"/api/v1(/projects/\{slug\}(?=/.))?",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay beside their fields. Named enums would clash: many records have a `type` or a `status`.
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"docExpansion": "none", "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "filters": {"links": {"()": "hazardlog.site.logs.WithoutLinks"}},
    "handlers": {"main": {"formatter": "plain", "filters": ["links"], **environment.log_handler()}},
    "root": {"handlers": ["main"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        "hazardlog.accounts": {"level": "INFO"},
        # A refused request is the user's business, and a short queue is normal.
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
    },
}
