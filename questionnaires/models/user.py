from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """A member of staff. A superuser is a site administrator; clinic roles are memberships."""

    is_translator = models.BooleanField(_("Translator"), default=False)
    scale = models.CharField(max_length=10, default="current")

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def can_edit_wording(self) -> bool:
        return self.is_translator or self.is_superuser

    @property
    def can_publish_wording(self) -> bool:
        return self.is_superuser
