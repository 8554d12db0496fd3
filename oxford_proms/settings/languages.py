from oxford_proms.settings.environment import RESOURCE_DIR

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch"), ("nl", "Nederlands")]
LOCALE_PATHS = [RESOURCE_DIR / "locale"]
FORMAT_MODULE_PATH = "oxford_proms.formats"
TIME_ZONE = "UTC"

# A missing translation must stay missing: English inside a German form would invalidate it.
MODELTRANSLATION_ENABLE_FALLBACKS = False
