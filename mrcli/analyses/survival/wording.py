"""Survival in sentences."""

from mrcli.analyses.survival.estimates import Key, Survivals
from mrcli.findings import Finding, warning
from mrcli.prose import SEX_NAMES, listing, number, percentage, plural
from mrcli.results import ALL
from mrcli.season.study import Study

CAVEAT = "This is survival to the weir. It is biased low if fish left before the weir was in, or passed it unseen."


def _fish(count: float) -> str:
    return number(count, 1).removesuffix(".0")


def summary(found: Survivals, study: Study) -> list[str]:
    overall = found.overall
    se = "" if overall["se"] is None else f" (SE {number(overall['se'], 2)})"
    size = f" of {study.min_length:g} mm or more" if study.min_length else ""
    answer = (
        f"Survival to the weir was {number(overall['survival'], 2)}{se}: "
        f"{_fish(overall['recaptured'])} of {_fish(overall['marked'])} marked fish{size}."
    )
    sentences = [answer, CAVEAT]
    if found.uncounted:
        sentences.append(
            f"That includes {plural(found.uncounted, 'mark')} seen among fish that were not counted, which "
            "abundance leaves out of R."
        )
    sentences += [
        f"As in the report's formula, about {number(lacking)} recaptures of unknown {variable} are in no class, so "
        f"survival by {variable} is about {percentage(lacking / (lacking + known), 0)} too low. "
        "--formula shared corrects that."
        for variable, (lacking, known) in found.left_out.items()
    ]
    return sentences


def methods(found: Survivals) -> list[str]:
    sentences = ["Survival to the weir was the share of each class's marked fish that was recaptured (Begich 1997)."]
    if found.shared:
        variables = listing(found.shared, "or")
        sentences.append(f"Recaptures of unknown {variables} were shared among the classes like the others.")
    return sentences


def notes(found: Survivals) -> list[str]:
    sentences = [
        f"No recapture has a known {variable}, so survival by {variable} cannot be estimated."
        for variable in found.unknown
    ]
    sentences += [
        f"{_fish(lacking)} recaptures of unknown {variable} are shared among the classes like the {_fish(known)} of "
        f"known {variable}, and the SEs allow for that."
        for variable, (lacking, known) in found.shared.items()
    ]
    if any(row["se"] is None for row in found.rows):
        sentences.append(
            "A class with one marked fish, with one recapture to go by, or in which none or all survived has no SE. "
            "Go by its limits, where it has them."
        )
    return sentences


def _class_name(key: Key) -> str:
    name = SEX_NAMES.get(key.sex, "fish").lower()
    if key.history != ALL:
        name = f"{key.history} {name}"
    return name if key.marine_age == ALL else f"{name} of marine age {key.marine_age}"


def doubts(found: Survivals, is_survival: bool) -> list[Finding]:
    findings = []
    if not is_survival:
        message = (
            "Survival needs one weir that every survivor passes, with every mark counted. Here it is only the "
            "share of marks that were seen again."
        )
        findings.append(warning("not-survival", message))
    if found.overfull:
        message = (
            "Once recaptures with no tagging record are placed, they outnumber the marks among "
            f"{listing(map(_class_name, found.overfull), most=4)}. "
            "Survival there stops at 1, and a class with no marks is left out."
        )
        findings.append(warning("survival-capped", message))
    return findings
