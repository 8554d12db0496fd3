from oxford_proms.settings.environment import env

EMAIL_URL = env.str("EMAIL_URL", "")
if EMAIL_URL:
    globals().update(env.email_url_config(EMAIL_URL))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("OXFORD_PROMS_FROM_EMAIL", "oxford-proms@localhost")
