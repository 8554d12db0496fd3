"""Limits on how often something may be tried, shared by all servers."""

import ipaddress
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from questionnaires.models import RateCount


def client_address(request: HttpRequest) -> str:
    """The caller's address. A client can forge X-Forwarded-For, but not what our proxies append."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    if 0 < settings.PROXY_COUNT <= len(forwarded):
        try:
            return str(ipaddress.ip_address(forwarded[-settings.PROXY_COUNT].strip()))
        except ValueError:
            pass
    return str(request.META.get("REMOTE_ADDR", ""))


@dataclass(frozen=True)
class RateLimit:
    name: str
    attempts: int
    period: timedelta

    def is_reached(self, who: str) -> bool:
        return RateCount.objects.filter(
            key=self._key(who), count__gte=self.attempts, expires_at__gt=timezone.now()
        ).exists()

    def allow(self, who: str) -> bool:
        """Count one attempt, unless the limit is reached. A refusal writes nothing."""
        if self.is_reached(who):
            return False
        now, key = timezone.now(), self._key(who)
        with transaction.atomic():
            RateCount.objects.filter(expires_at__lte=now).delete()
            RateCount.objects.get_or_create(key=key, defaults={"expires_at": now + self.period})
            below_limit = RateCount.objects.filter(key=key, count__lt=self.attempts)
            return bool(below_limit.update(count=F("count") + 1))

    def _key(self, who: str) -> str:
        # Keyed, so that the table holds no readable address.
        return salted_hmac(self.name, who, algorithm="sha256").hexdigest()
