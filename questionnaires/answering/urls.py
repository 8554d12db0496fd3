from django.urls import re_path

from questionnaires.answering import views

# Anything after /q/ gets a patient's page, however the link was mangled.
urlpatterns = [re_path(r"^[qQ]/(?P<token>.*)$", views.answer, name="answer")]
