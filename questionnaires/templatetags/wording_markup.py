from django import template

from questionnaires.wording import markup

register = template.Library()
register.filter("emphasis", markup.to_html)
register.filter("plain", markup.to_plain)
