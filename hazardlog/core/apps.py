from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "hazardlog.core"

    def ready(self) -> None:
        # Rules must be in force for commands and workers too, which never load the URLs.
        autodiscover_modules("services")
