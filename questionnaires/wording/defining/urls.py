from django.urls import include, path

from questionnaires.wording.defining import editing, value_sets, views

own = [
    path("", views.detail, name="definition"),
    path("download/", views.download, name="definition_download"),
    path("copy/", views.copy, name="definition_copy"),
    path("edit/", editing.edit, name="definition_edit"),
    path("delete/", editing.delete, name="definition_delete"),
    path("questions/new/<slug:kind>/", editing.add_items, name="item_add"),
    path("questions/<int:number>/", editing.edit_item, name="item_edit"),
    path("questions/<int:number>/remove/", editing.remove_item, name="item_remove"),
    path("scores/new/<slug:kind>/", editing.edit_score, name="score_add"),
    path("scores/<int:number>/", editing.edit_score, name="score_edit"),
    path("scores/<int:number>/remove/", editing.remove_score, name="score_remove"),
    path("<slug:kind>/<int:number>/up/", editing.move_up, name="definition_move"),
]

urlpatterns = [
    path("questionnaires/", views.overview, name="definition_list"),
    path("questionnaires/new/", views.add, name="definition_add"),
    path("questionnaires/upload/", views.upload, name="definition_upload"),
    path("questionnaires/own/<slug:instrument>/", include(own)),
    path("value-sets/", value_sets.overview, name="value_set_list"),
    path("value-sets/new/", value_sets.add, name="value_set_add"),
    path("clinics/<slug:clinic>/settings/eq-5d/", value_sets.choose, name="clinic_value_sets"),
]
