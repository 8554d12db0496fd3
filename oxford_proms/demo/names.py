"""Common names, from which the demo makes people up."""

GIVEN_NAMES = {
    ("en", "female"): "Margaret Susan Patricia Christine Linda Janet Carol Elizabeth Ann Sheila "
    "Maureen Pauline Gillian Wendy Priya Grace Siobhán Hilary",
    ("en", "male"): "David John Michael Peter Robert Alan Brian Keith Graham Colin Stephen "
    "Malcolm Trevor Ian Rajesh Winston Gareth Nigel",
    ("de", "female"): "Ursula Monika Renate Helga Brigitte Karin Ingrid Gisela Bärbel Christa",
    ("de", "male"): "Jürgen Günter Klaus Wolfgang Manfred Dieter Uwe Horst Rüdiger Bernd",
    ("nl", "female"): "Anneke Marijke Wilma Ria Joke Els Ineke Tineke Corrie Renée",
    ("nl", "male"): "Jan Henk Piet Kees Willem Gerrit Joop Wim Bert André",
}

FAMILY_NAMES = {
    "en": "Abbott, Ahmed, Atkinson, Bailey, Barker, Bennett, Campbell, Carter, Chapman, Clarke, "
    "Cooper, Davies, Dixon, Edwards, Ellis, Evans, Fletcher, Foster, Gibson, Griffiths, Harris, "
    "Holmes, Hughes, Jenkins, Kaur, Knight, Lloyd, Marshall, Morgan, Murray, O’Brien, Owen, "
    "Palmer, Patel, Pearson, Reid, Robinson, Shaw, Simpson, Taylor, Turner, Walker, Webb, Wright",
    "de": "Bauer, Becker, Böhm, Fischer, Groß, Hartmann, Hoffmann, Jäger, Koch, König, Krüger, "
    "Lehmann, Müller, Neumann, Richter, Schäfer, Schneider, Schröder, Wagner, Weiß, Zimmermann",
    "nl": "Bakker, Bos, Brouwer, de Boer, de Groot, de Jong, de Vries, Dekker, Dijkstra, Hendriks, "
    "Jansen, Kuiper, Meijer, Mulder, Smit, van den Berg, van Dijk, van Leeuwen, Vermeulen, Visser",
}
