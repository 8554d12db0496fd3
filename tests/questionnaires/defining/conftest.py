from tests.questionnaires.wording.conftest import admin, translator  # noqa: F401
