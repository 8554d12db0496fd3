"""The text that has one column per language."""

from modeltranslation.translator import TranslationOptions, register

from questionnaires.models import AnswerOption, Edition, Item


@register(Edition)
class EditionTranslation(TranslationOptions):
    fields = ("title", "instruction", "recall_period", "copyright_line")


@register(Item)
class ItemTranslation(TranslationOptions):
    fields = ("text",)


@register(AnswerOption)
class AnswerOptionTranslation(TranslationOptions):
    fields = ("text",)
