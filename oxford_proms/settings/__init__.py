"""One set of settings for every site. What differs between sites comes from its variables."""

from oxford_proms.settings.access import *  # noqa: F403
from oxford_proms.settings.application import *  # noqa: F403
from oxford_proms.settings.database import *  # noqa: F403
from oxford_proms.settings.environment import *  # noqa: F403
from oxford_proms.settings.languages import *  # noqa: F403
from oxford_proms.settings.logs import *  # noqa: F403
from oxford_proms.settings.mail import *  # noqa: F403
from oxford_proms.settings.security import *  # noqa: F403
from oxford_proms.settings.texts import *  # noqa: F403
