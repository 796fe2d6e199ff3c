"""`mrcli review`: the open questions of a season, what each choice would give, and the saving of answers."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from mrcli.analyses.across_years.analysis import by_year, seasons_in
from mrcli.analyses.brood import brood
from mrcli.audit import audit
from mrcli.findings import Choice, DataError, Finding, UsageError, warning
from mrcli.findings.questions import ACCEPT, Question, filled, is_question, questions_of, with_accepted
from mrcli.output.writing import write_study
from mrcli.reading.files.sheets import Sheet
from mrcli.report.analysis import ANALYSES
from mrcli.results.phrases import NO_BREAK, did_you_mean, listing, number, percentage, plural, quoted, row_ranges
from mrcli.results.tables import ALL, Cell, Column, Layout, Result, Table
from mrcli.season.loader import NoForms, PathName, Request, request_for
from mrcli.season.season import Season
from mrcli.season.study_edit import amended, relocated
from mrcli.season.study_file import read_study, study_text

_TRIAL_REPLICATES = 200
"""A choice is priced by its estimate alone, which does not depend on the bootstrap."""
_BAD_EDITS = ("bad-study", "unmatched-edit")
_WHEN_IN_DOUBT = ("missing-form", "missing-column", "species-needed")
"""With these, and no choices, an analysis only says that the forms are not for it."""


# --- What a season gives under one study file.


class Answer(NamedTuple):
    """The one figure by which choices are compared."""

    measure: str
    value: float

    def __str__(self) -> str:
        if self.measure == "share female":
            return f"{percentage(self.value, 0)} female"
        return (
            f"mean {number(self.value)} mm" if self.measure == "mean length" else f"{self.measure} {number(self.value)}"
        )


def _figure(result: Result | None, table: str, key: str, **where: object) -> float | None:
    """From the first row that has these values, and splits on nothing else."""
    rows = next((own.rows for own in result.tables if own.name == table), ()) if result else ()
    whole = dict.fromkeys(("stratum", "sex", "age", "history", "marine_age"), ALL) | where
    values = (row.get(key) for row in rows if all(row.get(name, value) == value for name, value in whole.items()))
    return next((float(value) for value in values if value is not None), None)


def _share_female(asl: Result | None) -> float | None:
    females, males = (_figure(asl, "composition", "proportion", sex=sex) for sex in "FM")
    return 0.0 if females is None and males else females


@dataclass
class State:
    """A season as it stands, or as it would under a change. Each analysis is run once, when it is first needed."""

    request: Request
    years: str | None = None
    _results: dict[tuple[int, str], Result | DataError] = field(default_factory=dict)

    @cached_property
    def loaded(self) -> Season | DataError:
        try:
            return self.request.load()
        except DataError as stopped:
            return stopped

    @cached_property
    def seasons(self) -> list[Season]:
        if isinstance(self.loaded, DataError):
            return []
        try:
            return list(seasons_in(self.loaded, self.years).values()) if self.years else [self.loaded]
        except DataError:
            return [self.loaded]

    @property
    def sheets(self) -> list[Sheet]:
        if isinstance(self.loaded, DataError):
            return list(self.loaded.sheets) if isinstance(self.loaded, NoForms) else []
        return [*self.loaded.archive.sheets.values(), *self.loaded.archive.unread] if self.loaded.archive else []

    def _run(self, place: int, name: str) -> Result | DataError | None:
        season = self.seasons[place]
        for analysis in (own for own in ANALYSES if own.name == name and (place, name) not in self._results):
            if all(any(season.forms.get(form) for form in group) for group in analysis.needs):
                try:
                    self._results[place, name] = analysis.run(season)
                except DataError as stopped:
                    self._results[place, name] = stopped
        return self._results.get((place, name))

    def _result(self, name: str) -> Result | None:
        """The latest season's."""
        done = (self._run(place, name) for place in reversed(range(len(self.seasons))))
        return next((own for own in done if isinstance(own, Result)), None)

    @cached_property
    def of_the_forms(self) -> list[Finding]:
        if isinstance(self.loaded, DataError):
            return self.loaded.findings
        findings = [found for season in self.seasons for found in audit(season, strays_too=True)]
        if (archive := self.loaded.archive) and archive.advised:
            findings.append(warning("unsplit-events", archive.advice.strip(), choices=archive.advised))
        return with_accepted(findings, self.loaded.recorded.accept)

    def _across_years(self, name: str) -> list[Result | DataError]:
        """Some warnings are about how the years compare, or about the brood table that they make."""
        whole = self.loaded
        if not self.years or isinstance(whole, DataError):
            return []
        try:
            if name == "brood" and whole.archive and whole.archive.several and {"weir", "asl"} <= whole.forms.keys():
                return [brood(whole)]
            return [by_year(name, whole, self.years)] if name in ("weir", "asl") and self._result(name) else []
        except DataError as stopped:
            return [stopped] if name == "brood" and any(found.choices for found in stopped.findings) else []

    def of_analysis(self, name: str) -> list[Finding]:
        """Stray cells and failed years are asked about by their causes."""
        done = filter(None, (self._run(place, name) for place in range(len(self.seasons))))
        findings = [
            found
            for own in (*done, *self._across_years(name))
            for found in own.findings
            if found.code not in ("stray-cells", "year-failed")
            and (found.choices or found.code not in _WHEN_IN_DOUBT or found.level != "error")
        ]
        return with_accepted(findings, self.loaded.recorded.accept) if isinstance(self.loaded, Season) else []

    def findings(self, analyses: Iterable[str] | None = None) -> list[Finding]:
        """Abundance comes first, since it says how far each doubt could move its estimate."""
        names = dict.fromkeys(("abundance", *(own.name for own in ANALYSES)) if analyses is None else analyses)
        return [*(found for name in names for found in self.of_analysis(name)), *self.of_the_forms]

    def answer(self, about: Finding) -> Answer | None:
        """Abundance where the forms are for that; otherwise the figure that is nearest to the finding."""
        if about.place.form == "runs":
            run = _figure(self._result("brood"), "forecast", "estimate", selected=True)
            return None if run is None else Answer("forecast", run)
        if self.seasons and isinstance(self._run(len(self.seasons) - 1, "abundance"), Result | DataError):
            estimate = _figure(self._result("abundance"), "abundance", "estimate", selected=True)
            if estimate is None and (result := self._result("abundance")):  # a table with an estimate for each row
                each = [
                    row["estimate"] for row in result.table("abundance").rows if row["selected"] and row["estimate"]
                ]
                return Answer("sum of the rows", sum(each)) if each else None
            return None if estimate is None else Answer("abundance", estimate)
        weir = None if about.place.form in ("asl", "tagging", "ages") else self._result("weir")
        if (count := _figure(weir, "summary", "passage") or _figure(weir, "summary", "count")) is not None:
            return Answer("count", count)
        if (bycatch := _figure(self._result("bycatch"), "bycatch", "estimate", fishery=ALL)) is not None:
            return Answer("bycatch", bycatch)
        asl = self._result("asl")
        figures = {
            "mean length": _figure(asl, "composition", "mean_length"),
            "share female": _share_female(asl),
            "fish sampled": _figure(asl, "composition", "n"),
        }
        of_sex = any(
            form.headings.get("sex") == about.place.column for own in self.seasons for form in own.forms.values()
        )
        order = sorted(figures, key=lambda measure: not (of_sex and about.place.column and measure == "share female"))
        return next((Answer(measure, value) for measure in order if (value := figures[measure]) is not None), None)

    @cached_property
    def records(self) -> set[tuple[str | None, int]]:
        return {(row.file, row.row) for season in self.seasons for form in season.forms.values() for row in form.rows}

    @property
    def counted(self) -> float:
        """The fish seen at the weir, which no estimate of them all can be below."""
        season = self.seasons[-1]
        return 0 if season.study.min_length else sum(day.count or 0 for day in season.days)


# --- Trying each choice.


class Offer(NamedTuple):
    """A choice that was tried: what it would give, and how many of the rows now read it would leave out."""

    choice: Choice
    answer: Answer | None = None
    lost: int = 0

    @property
    def label(self) -> str:
        return self.choice.label + (f" ({plural(self.lost, 'row')} left out)" if self.lost else "")


@dataclass
class Review:
    request: Request
    years: str | None = None

    def __post_init__(self) -> None:
        self.state = State(self.request, self.years)
        if isinstance(stopped := self.state.loaded, DataError) and not any(map(is_question, stopped.findings)):
            raise stopped

    def questions(self) -> list[Question]:
        return questions_of(self.state.findings())

    def _text_with(self, change: Mapping[str, Any]) -> str:
        file = self.request.study_file
        return amended(study_text(file), relocated(change, self.state.sheets, file.parent))

    def _under(self, change: Mapping[str, Any]) -> State:
        settings = {**self.request.settings, "replicates": _TRIAL_REPLICATES}
        return State(replace(self.request, text=self._text_with(change), settings=settings), self.years)

    def _faults(self, trial: State) -> list[Finding]:
        """The errors that a change itself has."""
        known = set(self.state.of_the_forms)
        return [
            found
            for found in trial.of_the_forms
            if found.code in _BAD_EDITS and found.level == "error" and found not in known
        ]

    def _tried(self, question: Question, choice: Choice) -> Offer | None:
        """None for a choice that does not settle its question, that spoils the season, or that the data rule out."""
        now = self.state.answer(question.first)
        if choice.key == ACCEPT and not self.state.seasons:
            return None
        if choice.key == ACCEPT or choice.takes:
            return Offer(choice, now if choice.key == ACCEPT else None)
        trial = self._under(choice.change)
        raised_by = (
            []
            if question.first in self.state.of_the_forms
            else [own.name for own in ANALYSES if question.first in self.state.of_analysis(own.name)]
        )
        answer = trial.answer(question.first)
        still = [
            found for own in questions_of(trial.findings(raised_by)) if own.id == question.id for found in own.findings
        ]
        if self._faults(trial) or any(not question.in_part or found.place.row in question.rows for found in still):
            return None
        if now and not answer and not any(found.level == "error" and found.choices for found in trial.of_the_forms):
            return None
        if (
            answer
            and answer.measure == "abundance"
            and answer.value < trial.counted
            and (not now or answer.value < now.value)
        ):
            return None
        return Offer(choice, answer, len(self.state.records - trial.records))

    def offers(self, question: Question) -> list[Offer]:
        return list(filter(None, (self._tried(question, choice) for choice in question.choices)))

    def _effect(self, question: Question, offers: Sequence[Offer]) -> float:
        """How far, as a share, the other answer would move the result."""
        now = self.state.answer(question.first)
        answers = [
            offer.answer
            for offer in offers
            if now and now.value and offer.answer and offer.answer.measure == now.measure
        ]
        sized = [found.facts["change"] for found in question.findings if "change" in found.facts]
        unsized = 0.0 if sized or question.rows else _UNSIZED
        return max(*(abs(answer.value / now.value - 1) for answer in answers if now), sum(sized), unsized)

    def in_order(self) -> list[tuple[Question, list[Offer]]]:
        """Errors first, and then by effect. How a column is read comes before any one row, which that may settle."""

        def rank(question: Question, offers: Sequence[Offer]) -> tuple[bool, bool, float]:
            of_a_column = bool(question.first.place.column) and not question.rows and len(offers) > 1
            return question.first.level != "error", not of_a_column, -self._effect(question, offers)

        asked = [(question, self.offers(question)) for question in self.questions()]
        return sorted((own for own in asked if own[1]), key=lambda own: rank(*own))

    def settle(self, question: Question, key: str, value: str | None, reason: str | None) -> str:
        """Save an answer at once. Raises UsageError, with nothing saved, if it cannot be used."""
        takes = next((choice.takes for choice in question.choices if choice.key == key), None)
        if value and not takes:
            if key == ACCEPT and not reason and not re.fullmatch(r"[\d, ]+", value):
                value, reason = None, value
            else:
                question = _of_rows(question, value)
        choice = next((choice for choice in question.choices if choice.key == key), None)
        if choice is None or not self._tried(question, choice):
            keys = [offer.choice.key for offer in self.offers(question)]
            raise UsageError(f"{question.id} has no choice {quoted(key)}. Its choices: {listing(keys, 'or', 30)}.")
        if choice.takes and not value:
            raise UsageError(f"That choice needs {choice.takes}: give {question.id}={key}:VALUE.")
        if key == ACCEPT and not (reason and reason.strip()):
            raise UsageError("Say why a warning is accepted, with --reason. The report prints it.")
        change = _with_reason(filled(choice.change, (reason if key == ACCEPT else value) or ""), reason)
        if faults := self._faults(self._under(change)):
            raise UsageError(f"{quoted(value or key)} cannot be used. {faults[0]}")
        file, text = self.request.study_file, self._text_with(change)
        read_study(file, text)
        write_study(file, text)
        self.state = State(self.request, self.years)
        return f"Saved in {file}: {question.id}={key}{f':{value}' if value else ''}."


_UNSIZED = 0.01
"""A doubt about a whole form, whose effect is not known, ranks as if it moved the answer by this share."""


def _of_rows(question: Question, text: str) -> Question:
    rows = [int(row) if row.isdecimal() else 0 for row in text.replace(",", " ").split()]
    if not rows or not set(rows) <= set(question.rows):
        some = f"some of its rows, which are {row_ranges(question.rows, 12)}" if len(question.rows) > 1 else "no value"
        raise UsageError(f"That choice of {question.id} takes {some}; not {quoted(text)}.")
    return question.only(rows)


def _with_reason(change: Mapping[str, Any], reason: str | None) -> Mapping[str, Any]:
    edits = (table for table in ("exclude", "correct") if reason and table in change)
    return {**change, **{table: [entry | {"reason": reason} for entry in change[table]] for table in edits}}


# --- The list of questions.

_KEYS = ("id", "code", "level", "question", "choice", "label", "estimate", "takes_value", "measure")


def wording_of(question: Question) -> str:
    others = question.findings[1:]
    rows = [found.place.row for found in others if found.place.row and found.place.file == question.first.place.file]
    where = f", in row{'s' * (len(rows) > 1)} {row_ranges(rows, 8)}" if len(rows) == len(others) else ""
    return str(question.first) + (
        f" There {'is' if len(others) == 1 else 'are'} {len(others):,} more like this{where}." if others else ""
    )


def _listed(asked: Sequence[tuple[Question, list[Offer]]]) -> Table:
    rows, layouts = [], []
    for question, offers in asked:
        about = (question.id, question.first.code, question.first.level, wording_of(question))
        for offer in offers:
            measure, estimate = offer.answer or (None, None)
            own = (offer.choice.key, offer.label, estimate, bool(offer.choice.takes), measure)
            rows.append(dict(zip(_KEYS, (*about, *own), strict=True)))
        body = [
            [
                Cell(o.choice.key + ":VALUE" * bool(o.choice.takes)),
                Cell(o.label),
                Cell(o.answer and str(o.answer).replace(" ", NO_BREAK)),
            ]
            for o in offers
        ]
        title = f"{question.id} ({question.first.level})"
        layouts.append(Layout(title, ["Choice", "What it does", "Gives"], body, lead=wording_of(question)))
    return Table("questions", "Open questions", [Column(key) for key in _KEYS], rows, layouts=layouts)


def _parsed(answers: Mapping[str, str] | Collection[str]) -> list[tuple[str, str, str | None]]:
    parsed = []
    for text in (f"{id}={own}" for id, own in answers.items()) if isinstance(answers, Mapping) else answers:
        if not (parts := re.fullmatch(r"([^=]+)=([^:]+)(?::(.*))?", text, re.DOTALL)):
            raise UsageError(f"--answer takes ID=CHOICE or ID=CHOICE:VALUE; not {quoted(text)}.")
        parsed.append((parts[1].strip(), parts[2].strip(), parts[3]))
    return parsed


def listed(session: Review, actions: Sequence[str] = ()) -> Result:
    """The questions that are open. Its findings are the errors that no choice can settle."""
    asked = session.in_order()
    ids = {found.identity for question, _ in asked for found in question.findings}
    stuck = [
        found
        for found in dict.fromkeys(session.state.findings())
        if found.level == "error" and found.identity not in ids
    ]
    summary = [f"{plural(len(asked), 'question')} open." if asked else "No question is open."]
    summary += [f"{plural(len(stuck), 'error')} must be mended in the forms or in study.toml."] if stuck else []
    how = (
        ["Answer with --answer ID=CHOICE, and --reason TEXT for accept; or leave out --list at a terminal."]
        if asked
        else []
    )
    title = session.state.loaded.name if isinstance(session.state.loaded, Season) else "Questions"
    return Result("review", title, [_listed(asked)], summary, findings=stuck, actions=[*actions, *how])


def answered(session: Review, answers: Mapping[str, str] | Collection[str], reason: str | None) -> list[str]:
    saved: list[str] = []
    for id, key, value in _parsed(answers):
        questions = {question.id: question for question in session.questions()}
        try:
            if id not in questions:
                raise UsageError(f"No question {quoted(id)} is open.{did_you_mean(id, questions)} --list shows them.")
            saved.append(session.settle(questions[id], key, value, reason))
        except UsageError as refused:
            raise UsageError(" ".join([str(refused), *saved])) from None
    return saved


def review(
    season: Season | PathName | None = None,
    answers: Mapping[str, str] | Collection[str] = (),
    *,
    reason: str | None = None,
    years: str | None = None,
    **arguments: Any,
) -> Result:
    """Save any `answers` in the study file, and list the questions that are still open.

    `season` is one that is loaded, or a path with the other `arguments` of `load_season`. An answer is
    "ID=CHOICE" or "ID=CHOICE:VALUE", or an item of a mapping from each ID. Load the season again to use them.
    """
    session = Review(request_for(season, **arguments), years)
    return listed(session, answered(session, answers, reason))
