"""The usual English, Dutch, Danish, German and French words for columns, sexes and the like."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

from longevity.core.arrays import SEXES, Sex


@lru_cache(maxsize=4096)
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
    "year": "calendar_year yr jaar kalenderjaar år kalenderår årstal jahr kalenderjahr année"
    " time_period | period periode perioden periods t tid years time zeit ref_date",
    "age": "leeftijd lft alder age_last_birthday current_age alter lebensalter altersjahre"
    " âge_révolu | x ages age_group age_band leeftijdsgroep aldersgruppe age/year age/sex"
    " leeftijd/jaar alder/år age_x alter_x attained_age age_class anb alb",
    "sex": "gender geslacht sekse køn geschlecht sexe | m/f m/v m/k m/w h/f",
    "deaths": "death death_count number_of_deaths sterfte sterfgevallen overledenen overlijdens"
    " doden aantal_overledenen aantal_sterfgevallen døde dødsfald antal_døde antal_dødsfald döda"
    " gestorbene sterbefälle todesfälle décès nombre_de_décès | dx d",
    "exposure": "exposures exposure_to_risk exposed_to_risk central_exposure person_years"
    " blootstelling expositie persoonsjaren risicojaren eksponering risikotid personår risikoår"
    " exposition personenjahre | ex e exp etr population pop bevolking populatie befolkning"
    " folketal middelfolketal folkmängd medelfolkmängd bevölkerung durchschnittsbevölkerung",
    "deaths_amount": "deaths_amounts death_amount amount_deaths deaths_by_amount sterfte_bedrag"
    " bedrag_sterfte overledenen_bedrag døde_beløb dødsfald_beløb beløb_døde",
    "exposure_amount": "exposure_amounts amount_exposure exposure_by_amount blootstelling_bedrag"
    " expositie_bedrag exposure_bedrag eksponering_beløb risikotid_beløb",
    "value": "obs_value count number aantal antal waarde værdi indhold anzahl wert valeur nombre",
    "group": "groep gruppe groupe socio_economic_group | decile deciel decil quintile",
    "segment": "| line_of_business lob",
    "amount": "pension annual_pension yearly_pension annual_amount yearly_amount pension_amount"
    " old_age_pension bedrag jaarbedrag pensioen pensioenbedrag jaarpensioen ouderdomspensioen"
    " uitkering jaaruitkering beløb årligt_beløb årsbeløb ydelse årlig_ydelse årlig_pension"
    " alderspension pensionsbeløb betrag jahresrente altersrente rentenbetrag montant"
    " rente_annuelle | amounts benefit annuity aanspraak op rente arrérages",
    "partner_amount": "partner_pension partners_pension spouse_pension spouses_pension"
    " spouse_amount survivor_pension survivors_pension partnerpensioen nabestaandenpensioen"
    " partnerbedrag bedrag_partner ægtefællepension ægtefællebeløb ægtefælleydelse partnerbeløb"
    " partnerydelse samleverpension dependant_pension dependants_pension dependent_pension"
    " hinterbliebenenrente witwenrente partnerrente pension_de_réversion rente_de_réversion"
    " | np pp",
    "partner_share": "spouse_share spouse_fraction spouse_proportion partner_fraction"
    " survivor_share survivor_fraction dependant_share dependant_fraction dependant_proportion"
    " partner_pct spouse_pct dependant_pct dependent_pct survivor_pct reversion_pct"
    " partner_percentage spouse_percentage dependant_percentage reversion_rate partnerpercentage"
    " taux_de_réversion ægtefælleandel hinterbliebenensatz | reversion reversionary",
    "partner_birth_date": "partner_dob spouse_dob partner_date_of_birth spouse_date_of_birth"
    " spouse_birth_date dependant_dob geboortedatum_partner partner_fødselsdato"
    " ægtefælle_fødselsdato geburtsdatum_partner date_de_naissance_conjoint",
    "partner_age": "spouse_age dependant_age leeftijd_partner partner_alder ægtefælle_alder"
    " alter_partner âge_conjoint",
    "partner_sex": "partner_gender spouse_sex spouse_gender dependant_sex geslacht_partner"
    " partner_køn ægtefælle_køn geschlecht_partner sexe_conjoint",
    "lives": "number_of_lives headcount aantal_deelnemers aantal_levens levens antal_personer"
    " antal_liv anzahl_personen effectif | count members policies aantal deelnemers antal personer"
    " anzahl nombre",
    "retirement_age": "pension_age retire_age normal_retirement_age pensioenleeftijd"
    " pensioenrichtleeftijd pensionsalder pensioneringsalder rentenalter renteneintrittsalter"
    " pensionsalter âge_de_retraite âge_de_départ | nra ingangsleeftijd",
    "retirement_date": "normal_retirement_date pension_date pensioendatum pensionsdato"
    " pensioneringsdato rentenbeginn date_de_retraite | nrd",
    "end_age": "cease_age ceasing_age expiry_age eindleeftijd udløbsalder ophørsalder slutalder"
    " endalter âge_de_fin âge_terme",
    "end_date": "cease_date expiry_date einddatum udløbsdato ophørsdato enddatum date_de_fin",
    "remaining_term": "term_remaining term_left years_left resterende_looptijd restlaufzeit",
    "guarantee": "guarantee_left guarantee_remaining remaining_guarantee guarantee_years_left"
    " | guarantee_period guarantee_term guaranteed_years garantie garantieperiode garanti"
    " garantiperiode garantiezeit rentengarantiezeit",
    "indexation": "indexation_rate escalation escalation_rate pension_increase indexatie"
    " indeksering dynamik rentendynamik revalorisation",
    "deferred_indexation": "indexation_in_deferment revaluation revaluation_rate",
    "frequency": "payment_frequency payments_per_year frequentie betaalfrequentie"
    " betalingstermijn frekvens udbetalingsfrekvens zahlweise zahlungsweise fréquence périodicité"
    " fractionnement | freq",
    "timing": "payment_timing | terme",
    "birth_date": "date_of_birth dob birthday geboortedatum gebdatum fødselsdato fødselsdag"
    " geburtsdatum date_de_naissance date_naissance | born geboren født",
    "birth_year": "year_of_birth yob geburtsjahr jahrgang geburtsjahrgang geboortejaar fødselsår"
    " année_de_naissance | cohort generation",
    "entry_date": "date_of_entry entry start_date commencement_date inception_date ingangsdatum"
    " datum_ingang begindatum intrededatum startdato indtrædelsesdato eintrittsdatum | start",
    "exit_date": "date_of_exit exit termination_date end_date einddatum datum_einde uittrededatum"
    " slutdato udtrædelsesdato austrittsdatum | end",
    "death_date": "date_of_death dod overlijdensdatum datum_overlijden sterfdatum dødsdato"
    " todesdatum sterbedatum date_de_décès date_décès died_on",
    "exit_cause": "cause_of_exit exit_reason reason_for_exit termination_reason reden_einde"
    " uittredereden afgangsårsag abgangsgrund | cause reason reden oorzaak årsag status",
    "entry_age": "age_at_entry",
    "exit_age": "age_at_exit",
    "in_payment": "ingegaan uitkerend in_uitkering under_udbetaling aktuel",
    "status": "| member_status policy_status deelnemerstatus statut",
    "currency": "| valuta munt währung devise",
    "id": "person_id member_id policy_id persoon_id | person persoon member policy policy_number"
    " polis polisnummer deelnemer deelnemernummer police policenummer løbenummer",
    "died": "dead deceased overleden gestorven død verstorben décédé | death deaths event døde",
    "q": "qx qxt death_probability probability_of_death sterftekans sterftekansen"
    " dødssandsynlighed | probability mortality mortality_rate",
    "mx": "mu death_rate hazard force_of_mortality sterfte-intensiteit intensitet dødsintensitet",
    "lx": "survivors overlevenden overlevende | l",
    "factor": "factors correction_factor experience_factor ervaringsfactor ervaringssterfte"
    " correctiefactor faktor | ratio multiplier",
    "improvement": "improvements improvement_rate mortality_improvement initial_rate verbetering"
    " forbedring | rate scale",
    "trend": "trend_function trendfunktion start_trend starttrend"
    " jährliche_sterblichkeitsverbesserung lambda | fx",
    "long_term": "long_term_rate ltr target_trend zieltrend",
    "shift": "age_shift altersverschiebung leeftijdscorrectie leeftijdsverschuiving | av",
    "maturity": "maturities term tenor looptijd termijn løbetid laufzeit restlaufzeit maturité"
    " échéance | year years jaar jaren år t time jahre months days",
    "rate": "spot spot_rate zero_rate zero_coupon_rate interest_rate swap_rate par_rate rente"
    " rentevoet spotrente rentesats nulkuponrente zins zinssatz taux | rates zero yield interest"
    " discount_rate r forward forward_rate fwd par swap forwardrente swaprente",
    "discount_factor": "discount_factors disconteringsfactor verdisconteringsfactor"
    " discontofactor disconteringsfaktor diskonteringsfaktor diskontfaktor abzinsungsfaktor"
    " facteur_d'actualisation | df discount",
    "date": "curve_date | datum dato",
    "qb": "",
    "parameter": "| term name naam",
    "bc": "covid_b b_covid excess_b",
}
_RANKS = {
    name: dict.fromkeys(_keys(words.partition("|")[2]), 2)
    | dict.fromkeys(_keys(words.partition("|")[0]), 1)
    | {key(name): 0}
    for name, words in _COLUMNS.items()
}
MALE = _keys(
    "m h male males man men mannen mannelijk heer mand mænd mandlig mann männer männlich"
    " männliches maenner maennlich homme hommes masculin"
)
FEMALE = _keys(
    "f v k w female females woman women vrouw vrouwen vrouwelijk kvinde kvinder kvindelig kvinnor"
    " frau frauen weiblich weibliches femme femmes féminin"
)
BOTH_SEXES = _keys(
    "t b tot total totaal totalt both persons unisex insgesamt zusammen gesamt ensemble ialt"
)
YES = _keys("1 yes y true ja j waar sand wahr oui vrai")
NO = _keys("0 no n false nee nej onwaar falsk nein falsch non faux")
IN_PAYMENT = _keys(
    "in_payment retired retiree pensioner widow widower widowed survivor surviving_partner"
    " surviving_spouse partner_in_payment ingegaan gepensioneerd gepensioneerde weduwe weduwnaar"
    " nabestaande aktuel pensioneret pensionist enke enkemand efterladt efterlevende orphan wees"
    " rentner rentnerin witwe witwer waise retraité retraitée veuve veuf orphelin annuitant"
)
NOT_IN_PAYMENT = _keys(
    "active deferred paid_up disabled actief slaper premievrij arbeidsongeschikt aktiv eventuel"
    " hvilende fripolice alive in_force anwärter beitragsfrei actif différé"
)
DEAD = _keys(
    "dead deceased died death overleden gestorven død afdød verstorben gestorben tot décédé décédée"
)
ENDED = _keys(
    "surrendered commuted transferred_out lapsed expired cancelled afgekocht vervallen geroyeerd"
    " genkøbt udløbet storniert abgefunden racheté résilié"
)
FREQUENCIES = {
    word: count
    for count, words in {
        1.0: "1 a y annual annually yearly year jaar jaarlijks per_jaar årlig jährlich annuel",
        2.0: "2 half-yearly semiannual semiannually halfjaarlijks halvårlig halbjährlich"
        " semestriel",
        4.0: "4 q quarterly quarter kwartaal per_kwartaal kvartalsvis vierteljährlich trimestriel",
        12.0: "12 m monthly month maand maandelijks per_maand månedlig monatlich mensuel mensuelle",
        float("inf"): "continuous continuously continu",
    }.items()
    for word in _keys(words)
}
"""Payments a year."""
TIMINGS = {
    word: share
    for share, words in {
        1.0: "advance in_advance due vooraf prenumerando forud vorschüssig à_échoir avance",
        0.0: "arrears in_arrears achteraf postnumerando bagud nachschüssig échu à_terme_échu",
        0.5: "average mean gemiddeld",
    }.items()
    for word in _keys(words)
}
"""The share of a pension that is paid in advance."""
TOTAL = (
    r"^((grand|sub|eind)[ -]?)?(totals?|totaal|totalt|totalen|sum|som|i ?alt|samlet|summe"
    r"|insgesamt|gesamt|zusammen|ensemble)\b"
    r"|^(all|both|alle|beide|begge)( (ages|sexes|groups|leeftijden|aldre|køn))?$"
    r"|\b(total|totaal|i alt|insgesamt):?$"
)
"""A cell that labels a row of totals."""
_LEVELS = (
    "lowest laagste laveste very_low",
    "low lower laag lav",
    "middle medium mid midden middel gemiddeld mellem",
    "high higher hoog høj",
    "highest hoogste højeste very_high",
)


def rank_in_any_order(words: str, column: str) -> int | None:
    """As `rank`, for a few words that may stand in another order: `pension spouse`."""
    return min(
        (_RANKS[column][word] for word in _orders(words) & _RANKS[column].keys()), default=None
    )


@lru_cache(maxsize=1024)
def _orders(words: str) -> frozenset[str]:
    parts = re.findall(r"[^\W_]+", words)
    return frozenset(map(key, map("".join, permutations(parts) if len(parts) <= 3 else [parts])))


def rank(header: str, column: str) -> int | None:
    """How well the key of a header names our column: 0 for our own word, None for not at all."""
    return _RANKS[column].get(header)


def names_for(column: str) -> frozenset[str]:
    """The keys of the words that surely name a column."""
    return frozenset(word for word, rank in _RANKS[column].items() if rank < 2)


def sex_of(word: str) -> Sex | None:
    """The sex that a word means."""
    return "male" if key(word) in MALE else "female" if key(word) in FEMALE else None


def sexes_in(name: str) -> list[Sex]:
    """The sexes that a name has a whole word for."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", name))
    found = {sex_of(word) for word in re.findall(r"[^\W\d_]{3,}", name)}
    return [sex for sex in SEXES if sex in found]


def sex_in(name: str) -> Sex | None:
    """The sex that a name leaves no doubt about: a whole word, and none for the other sex.

    >>> sex_in("AG2024_female.csv"), sex_in("table_m.csv"), sex_in("men and women")
    ('female', None, None)
    """
    sexes = sexes_in(name)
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
