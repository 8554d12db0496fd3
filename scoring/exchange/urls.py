from django.urls import include, path

urlpatterns = [
    path("", include("scoring.exchange.exporting.urls")),
    path("", include("scoring.exchange.importing.urls")),
]
