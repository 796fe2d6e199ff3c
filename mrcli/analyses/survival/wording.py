"""Survival in sentences."""

from mrcli.analyses.survival.estimates import Key, Survivals
from mrcli.findings import Finding, warning
from mrcli.prose import SEX_NAMES, listing, number
from mrcli.results import ALL

CAVEAT = "This is survival to the weir. It is biased low if fish left before the weir was in, or passed it unseen."


def summary(found: Survivals) -> str:
    overall = found.overall
    se = "" if overall["se"] is None else f" (SE {number(overall['se'], 2)})"
    return (
        f"Survival to the weir was {number(overall['survival'], 2)}{se}: "
        f"{number(overall['recaptured'])} of {number(overall['marked'])} marked fish."
    )


def methods(found: Survivals) -> list[str]:
    sentences = ["Survival to the weir was the share of each class's marked fish that was recaptured (Begich 1997)."]
    if found.shared:
        sentences.append("Recaptures with no record of their own were shared among classes like those with one.")
    return sentences


def notes(found: Survivals) -> list[str]:
    total, with_record = found.overall["recaptured"], found.overall["recaptured_known"]
    sentences = [CAVEAT]
    if total and not with_record:
        sentences.append("No recapture has a record of its own, so survival by class cannot be estimated.")
    if found.shared:
        sentences.append(
            f"{number(total - with_record)} of the {number(total)} recaptures have no record of their own. They are "
            f"shared among the classes like the {number(with_record)} that do, and the SEs allow for that."
        )
    if any(row["se"] is None for row in found.rows):
        sentences.append("A class with one marked fish, or with one recapture to go by, has no SE.")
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
