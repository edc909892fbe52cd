"""The usual English, Dutch and Danish words for columns, sexes and the like."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from longevity.core.arrays import SEXES, Sex


def key(text: str) -> str:
    """A word without its case, accents, spaces and punctuation.

    >>> key("Årligt beløb") == key("AARLIGT_BELOEB")
    True
    """
    letters = unicodedata.normalize("NFKD", text).casefold().replace("æ", "ae").replace("ø", "o")
    return "".join(filter(str.isalnum, letters)).replace("aa", "a").replace("oe", "o")


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(key, words.split()))


# After a bar come words that name the column only if no better one does.
_COLUMNS = {
    "year": "calendar_year yr jaar kalenderjaar år kalenderår årstal | period periode perioden t"
    " tid years",
    "age": "leeftijd lft alder age_last_birthday current_age | x ages age_group age_band"
    " leeftijdsgroep aldersgruppe age/year age/sex leeftijd/jaar alder/år",
    "sex": "gender geslacht sekse køn | m/f m/v m/k",
    "deaths": "death death_count number_of_deaths sterfte sterfgevallen overledenen overlijdens"
    " doden aantal_overledenen aantal_sterfgevallen døde dødsfald antal_døde antal_dødsfald"
    " | dx d",
    "exposure": "exposures exposure_to_risk exposed_to_risk central_exposure person_years"
    " blootstelling expositie persoonsjaren risicojaren eksponering risikotid personår risikoår"
    " | ex e exp etr population pop bevolking populatie befolkning folketal middelfolketal",
    "deaths_amount": "deaths_amounts death_amount amount_deaths deaths_by_amount sterfte_bedrag"
    " bedrag_sterfte overledenen_bedrag døde_beløb dødsfald_beløb beløb_døde",
    "exposure_amount": "exposure_amounts amount_exposure exposure_by_amount blootstelling_bedrag"
    " expositie_bedrag exposure_bedrag eksponering_beløb risikotid_beløb",
    "value": "count number aantal antal waarde værdi indhold",
    "group": "groep gruppe socio_economic_group | decile deciel decil quintile",
    "amount": "pension annual_pension yearly_pension annual_amount yearly_amount pension_amount"
    " old_age_pension bedrag jaarbedrag pensioen pensioenbedrag jaarpensioen ouderdomspensioen"
    " uitkering jaaruitkering beløb årligt_beløb årsbeløb ydelse årlig_ydelse årlig_pension"
    " alderspension pensionsbeløb | amounts benefit annuity aanspraak op",
    "partner_amount": "partner_pension partners_pension spouse_pension spouses_pension"
    " spouse_amount survivor_pension survivors_pension partnerpensioen nabestaandenpensioen"
    " partnerbedrag bedrag_partner ægtefællepension ægtefællebeløb ægtefælleydelse partnerbeløb"
    " partnerydelse samleverpension | np pp",
    "lives": "number_of_lives headcount aantal_deelnemers aantal_levens levens antal_personer"
    " antal_liv | count members policies aantal deelnemers antal personer",
    "retirement_age": "pension_age retire_age normal_retirement_age pensioenleeftijd"
    " pensioenrichtleeftijd pensionsalder pensioneringsalder | nra ingangsleeftijd",
    "birth_date": "date_of_birth dob birthday geboortedatum gebdatum fødselsdato fødselsdag"
    " | born geboren født",
    "in_payment": "ingegaan uitkerend in_uitkering under_udbetaling aktuel",
    "status": "| member_status deelnemerstatus",
    "currency": "| valuta munt",
    "id": "person_id member_id policy_id persoon_id | person persoon member policy policy_number"
    " polis polisnummer deelnemer deelnemernummer police policenummer løbenummer",
    "died": "dead deceased overleden gestorven død | death deaths event døde",
    "q": "qx qxt death_probability probability_of_death sterftekans sterftekansen"
    " dødssandsynlighed | probability mortality mortality_rate",
    "mx": "mu death_rate hazard force_of_mortality sterfte-intensiteit intensitet dødsintensitet",
    "lx": "survivors overlevenden overlevende | l",
    "maturity": "maturities term tenor looptijd termijn løbetid | year years jaar jaren år t time",
    "rate": "spot spot_rate zero_rate zero_coupon_rate interest_rate swap_rate par_rate rente"
    " rentevoet spotrente rentesats nulkuponrente | rates zero yield interest discount_rate r",
    "discount_factor": "discount_factors disconteringsfactor verdisconteringsfactor"
    " discontofactor disconteringsfaktor diskonteringsfaktor | df discount",
    "date": "curve_date | datum dato",
    "qb": "",
}
_RANKS = {
    name: dict.fromkeys(_keys(words.partition("|")[2]), 2)
    | dict.fromkeys(_keys(words.partition("|")[0]), 1)
    | {key(name): 0}
    for name, words in _COLUMNS.items()
}
MALE = _keys("m male males man men mannen mannelijk heer mand mænd mandlig")
FEMALE = _keys(
    "f v k w female females woman women vrouw vrouwen vrouwelijk kvinde kvinder kvindelig"
)
YES = _keys("1 yes y true ja j waar sand")
NO = _keys("0 no n false nee nej onwaar falsk")
IN_PAYMENT = _keys(
    "in_payment retired retiree pensioner widow widower widowed survivor surviving_partner"
    " surviving_spouse partner_in_payment ingegaan gepensioneerd gepensioneerde weduwe weduwnaar"
    " nabestaande aktuel pensioneret pensionist enke enkemand efterladt efterlevende"
)
NOT_IN_PAYMENT = _keys(
    "active deferred paid_up disabled actief slaper premievrij arbeidsongeschikt aktiv eventuel"
    " hvilende fripolice"
)
TOTAL = (
    r"^((grand|sub|eind)[ -]?)?(totals?|totaal|totalt|totalen|sum|som|i ?alt|samlet)\b"
    r"|^(all|both|alle|beide|begge)( (ages|sexes|groups|leeftijden|aldre|køn))?$"
    r"|\b(total|totaal|i alt):?$"
)
"""A cell that labels a row of totals."""
_LEVELS = (
    "lowest laagste laveste very_low",
    "low lower laag lav",
    "middle medium mid midden middel gemiddeld mellem",
    "high higher hoog høj",
    "highest hoogste højeste very_high",
)


def rank(header: str, column: str) -> int | None:
    """How well the key of a header names our column: 0 for our own word, None for not at all."""
    return _RANKS[column].get(header)


def names_for(column: str) -> frozenset[str]:
    """The keys of the words that surely name a column."""
    return frozenset(word for word, rank in _RANKS[column].items() if rank < 2)


def sex_of(word: str) -> Sex | None:
    """The sex that a word means."""
    return "male" if key(word) in MALE else "female" if key(word) in FEMALE else None


def sex_in(name: str) -> Sex | None:
    """The sex that a name leaves no doubt about: a whole word, and none for the other sex.

    >>> sex_in("AG2024_female.csv"), sex_in("table_m.csv"), sex_in("men and women")
    ('female', None, None)
    """
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", name))
    found = {sex_of(word) for word in re.findall(r"[^\W\d_]{3,}", name)}
    sexes = [sex for sex in SEXES if sex in found]
    return sexes[0] if len(sexes) == 1 else None


def natural_order(labels: Sequence[str]) -> list[str]:
    """Labels from low to high, or by their numbers, or else by the alphabet.

    >>> natural_order(["Q10", "Q9"]), natural_order(["High", "Low", "Middle"])
    (['Q9', 'Q10'], ['Low', 'Middle', 'High'])
    """
    levels = {word: n for n, words in enumerate(_LEVELS) for word in _keys(words)}

    def level(label: str) -> int | None:
        return levels.get(key(label), levels.get(key(label.partition(" ")[0])))

    def by_numbers(label: str) -> tuple[object, ...]:
        parts = re.findall(r"(\D*)(\d{0,15})", label.casefold().lstrip("<>=≤≥ "))
        first, *others = [(word, int(digits or -1)) for word, digits in parts]
        return first, not label.startswith(("<", "≤")), others, label

    if all(level(label) is not None for label in labels):
        return sorted(labels, key=lambda label: (level(label), label))
    return sorted(labels, key=by_numbers)
