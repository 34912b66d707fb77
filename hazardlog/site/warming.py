"""What a process does once, before it serves pages."""

import gc

from django.urls import reverse


def warm_up() -> None:
    """Load every page's code, and exempt it from garbage collection, which otherwise walks it on each large page."""
    reverse("project-list")
    gc.collect()
    gc.freeze()
