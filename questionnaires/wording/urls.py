from django.urls import include, path

from questionnaires.wording.views import (
    adaptation,
    editing,
    languages,
    loading,
    reading,
    withdrawing,
)

language_patterns = [
    path("", reading.detail, name="wording_detail"),
    path("load/", loading.load, name="wording_load"),
    path("edit/", editing.edit, name="wording_edit"),
    path("review/", editing.review, name="wording_review"),
    path("publish/", editing.publish, name="wording_publish"),
    path("discard/", editing.discard, name="wording_discard"),
    path("withdraw/", withdrawing.withdraw, name="wording_withdraw"),
    path("put-back/", withdrawing.put_back, name="wording_put_back"),
    path("download/<slug:suffix>/", reading.download, name="wording_download"),
    path("editions/<int:number>/", reading.edition, name="wording_edition"),
    path("editions/<int:number>/restore/", editing.restore, name="wording_restore"),
    path("adapt/", adaptation.start, name="adaptation_start"),
]

added_language_patterns = [
    path("", languages.detail, name="language_detail"),
    path("download/<slug:suffix>/", languages.download, name="language_download"),
    path("rename/", languages.rename, name="language_rename"),
    path("remove/", languages.remove, name="language_remove"),
]

urlpatterns = [
    path("", include("questionnaires.wording.defining.urls")),
    path("wording/add-language/", languages.add, name="language_add"),
    path("wording/languages/<slug:language>/", include(added_language_patterns)),
    path("wording/", reading.overview, name="wording_overview"),
    path("wording/adaptations/<int:pk>/", adaptation.overview, name="adaptation"),
    path("wording/adaptations/<int:pk>/dossier/", adaptation.dossier, name="adaptation_dossier"),
    path("wording/adaptations/<int:pk>/<slug:kind>/", adaptation.step, name="adaptation_step"),
    path("wording/<slug:instrument>/<slug:language>/", include(language_patterns)),
    path("back-translation/", adaptation.back_translation, name="back_translation"),
]
