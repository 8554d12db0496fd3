"""Headers, cookies, the TLS proxy and request sizes."""

from urllib.parse import urlsplit

from csp.constants import NONE, SELF

from oxford_proms.settings.environment import BASE_URL, whole_number

_address = urlsplit(BASE_URL)
_https = _address.scheme == "https"

ALLOWED_HOSTS = [_address.hostname or "", "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [f"{_address.scheme}://{_address.netloc}"]

# How many proxies of ours stand in front; only what they add to X-Forwarded-For is believed.
PROXY_COUNT = whole_number("OXFORD_PROMS_PROXY_COUNT", 1 if _https else 0)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if PROXY_COUNT else None

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = _https
SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}

MAX_UPLOAD_BYTES = 50 * 1024 * 1024
MAX_PATIENT_REQUEST_BYTES = 16 * 1024
