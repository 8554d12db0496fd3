"""The report's explanations, and the labels that it uses more than once."""

from questionnaires.phrases import gettext_noop

TITLE = gettext_noop("Validation report")
COMPLETE = gettext_noop("Complete forms")
ALPHA = gettext_noop("Cronbach’s alpha")
ICC = "ICC(2,1)"
INTERVAL_OF_ICC = gettext_noop("95 percent interval of the ICC")
BIAS = gettext_noop("Bias: retest minus first")
INTERVAL_OF_BIAS = gettext_noop("95 percent interval of the bias")
RANDOM_ERROR = gettext_noop("Random error in points")
LIMITS = gettext_noop("Limits of agreement")
SPAN = gettext_noop("%(low)s to %(high)s")
PLOT = gettext_noop("Bland-Altman plot")
PLOTTED = (
    gettext_noop("Mean of the two totals"),
    gettext_noop("Retest minus first"),
    gettext_noop("Patients"),
)
SEXES = {
    "female": gettext_noop("Female"),
    "male": gettext_noop("Male"),
    "other": gettext_noop("Other"),
}

SAMPLE_WORDING = gettext_noop(
    "This is sample wording. The figures say nothing about the licensed questionnaire."
)
METHOD = gettext_noop(
    "The methods follow Naal et al. 2009 (Osteoarthritis and Cartilage 17:49–52). Only complete "
    "forms have a total here, and nothing is imputed. Totals: %(scale)s. SD is the standard "
    "deviation, and P values are two-sided."
)
SAMPLE = gettext_noop(
    "Oxford’s rule can score a form with at most two gaps. Sex and age are shown where known."
)
CONSISTENCY = gettext_noop(
    "Totals: %(scale)s. A small P says that they are not normally distributed. Alpha nears 1 as "
    "the questions measure one thing."
)
GAPS = gettext_noop(
    "The forms that leave each question open. One that stands out may be hard to understand."
)
ENDS = gettext_noop(
    "Patients at an end of the scale cannot show a further change in that direction."
)
RELIABILITY = gettext_noop(
    "Totals: %(scale)s. The ICC is two-way random, for absolute agreement of a single measure. "
    "The random error is 1.96 SD of the differences. Heteroscedasticity is Pearson’s correlation "
    "between the size of a difference and the mean of its pair."
)
VALIDITY = gettext_noop(
    "Spearman’s rank correlation r with the total (%(scale)s). A measure that runs the other way "
    "has a negative r."
)
