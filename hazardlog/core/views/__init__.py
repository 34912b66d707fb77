from hazardlog.core.views.pages import Pages, form_page, next_url, posted, saved

__all__ = ["Pages", "form_page", "next_url", "posted", "saved"]
