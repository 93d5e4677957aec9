"""The names of months and weekdays in the main European languages."""

import unicodedata
from functools import cache

# A slash parts the forms of one name. Where two languages share an abbreviation, the earlier has it.
_MONTHS = {
    "English": "january february march april may june july august september october november december",
    "German": "januar/janner februar/feber marz/maerz/mrz april mai juni juli august september oktober "
    "november dezember",
    "Dutch": "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "French": "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "Portuguese": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "Scandinavian": "januari februari mars/marts april maj juni juli augusti september oktober november desember",
    "Polish": "styczen/stycznia luty/lutego marzec/marca kwiecien/kwietnia maja czerwiec/czerwca lipiec/lipca "
    "sierpien/sierpnia wrzesien/wrzesnia pazdziernika listopada grudzien/grudnia",
    "Czech": "leden/ledna unora/uno brezen/brezna duben/dubna kveten/kvetna cerven/cervna/cvn cervenec/cervence/cvc "
    "srpen/srpna zari rijen/rijna listopadu prosinec/prosince",
    "Finnish": "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta "
    "lokakuuta marraskuuta joulukuuta",
    "Hungarian": "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
    "Romanian": "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "Turkish": "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "Russian": "январь/января февраль/февраля марта апрель/апреля маи/мая июнь/июня июль/июля августа "
    "сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_WEEKDAYS = """
    monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag
    sonnabend sonntag maandag dinsdag woensdag donderdag vrijdag zaterdag zondag lundi mardi mercredi jeudi vendredi
    samedi dimanche lunes martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi
    sabato domenica segunda terca quarta quinta sexta mandag tisdag tirsdag onsdag torsdag fredag lordag sondag
    poniedzialek wtorek sroda czwartek piatek sobota niedziela
"""
# What stands between the parts of a date: "1st of", "1er", "3 de marzo del", "2019 r."
FILLERS = frozenset(("st", "nd", "rd", "th", "of", "the", "er", "o", "de", "del", "den", "le", "feira", "r", "\u0433"))
_UNDECOMPOSED = str.maketrans("\u0131\xf8\u0142", "iol")


def plain(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.lower()).translate(_UNDECOMPOSED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def month_number(word: str) -> int | None:
    """Of a plain word that is a month's name, or three letters or more that start the name of one month only."""
    if len(word) < 3:
        return None
    for names in _MONTHS.values():
        forms = {form: number for number, name in enumerate(names.split(), 1) for form in name.split("/")}
        if word in forms:
            return forms[word]
        if len(started := {number for form, number in forms.items() if form.startswith(word)}) == 1:
            return started.pop()
    return None


def roman_month(word: str) -> int | None:
    return _ROMAN.index(word) + 1 if word in _ROMAN else None


def is_weekday(word: str) -> bool:
    return len(word) > 1 and any(name.startswith(word) for name in _WEEKDAYS.split())
