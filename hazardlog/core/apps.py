from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "hazardlog.core"

    def ready(self) -> None:
        from hazardlog.core.trigrams import build_trigram_index

        post_migrate.connect(build_trigram_index, sender=self)
        # Rules must be in force for commands and workers too, which never load the URLs.
        autodiscover_modules("services")
