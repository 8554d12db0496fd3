"""The gateway for text messages. With no SMS_URL there is none."""

import os

from django.core.exceptions import ImproperlyConfigured

import oxford_proms.settings.environment  # noqa: F401  (It loads the settings file.)
from questionnaires.access.sms.gateways import check_endpoint, gateway_at

SMS_URL = os.environ.get("SMS_URL", "").strip()
SMS_ENDPOINT = os.environ.get("OXFORD_PROMS_SMS_ENDPOINT", "").strip()
# For each step of a request. A page must answer before its proxy gives up.
SMS_TIMEOUT = 20
try:
    if SMS_URL:
        gateway_at(SMS_URL)
    if SMS_ENDPOINT:
        check_endpoint(SMS_ENDPOINT)
except ValueError as _error:
    raise ImproperlyConfigured(str(_error)) from None
