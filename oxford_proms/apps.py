from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "oxford_proms"

    def ready(self) -> None:
        from oxford_proms import checks  # noqa: F401
